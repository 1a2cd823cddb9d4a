"""Say in words what a trial found."""

import math
from collections.abc import Sequence

from explorer.pages.denoise.model.scores import Score
from explorer.pages.denoise.model.settings import METHOD_NAMES
from explorer.pages.denoise.model.trial import Outcome, Trial

# A smaller lead than this, in dB, cannot be seen.
_TIE = 0.1


def decibels(psnr: float) -> str:
    return f"{psnr:.1f} dB" if math.isfinite(psnr) else "no error"


def score_text(score: Score | None) -> str:
    if score is None:
        return ""
    return decibels(score.psnr) + ("" if score.ssim is None else f" · SSIM {score.ssim:.2f}")


def amount_text(amount: float) -> str:
    """Two or three figures, without an exponent for the sizes that pixels usually have."""
    return f"{amount:,.0f}" if 10 <= amount < 1e7 else f"{amount:.2g}"


def share_text(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def ranked(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Best first. Without scores, in the page's usual order."""
    usual = list(METHOD_NAMES)
    return sorted(outcomes, key=lambda each: (-_psnr(each), usual.index(each.method)))


def _psnr(outcome: Outcome) -> float:
    return outcome.score.psnr if outcome.score else 0.0


def verdict(trial: Trial, outcomes: Sequence[Outcome]) -> str:
    """One sentence of Markdown. It names a winner only where the truth is known."""
    if trial.noisy_score is None:
        return (
            f"Robust tiles measured noise of about **{amount_text(trial.noise)}** and took "
            f"**{share_text(float(trial.outliers.mean()))}** of the entries for outliers. With no "
            "truth there is no score, so check that what was removed looks like static, not like "
            "the picture."
        )
    before = trial.noisy_score.psnr
    best, *others = ranked(outcomes)
    if math.isinf(before):
        return "Nothing was added, so there is nothing to win: any change here is damage."
    if _psnr(best) <= before:
        return f"**No method helps here:** the noisy frames, at {decibels(before)}, are the best."

    won_by_tiles = best.method == "tiles"
    rival = others[0] if won_by_tiles else next(each for each in others if each.method == "tiles")
    name, rival_name = METHOD_NAMES[best.method], METHOD_NAMES[rival.method]
    change = f"from {decibels(before)} to {decibels(_psnr(best))}"
    lead = _psnr(best) - _psnr(rival)
    if not lead >= _TIE:
        return f"**{name} and {rival_name} tie**, taking the frames {change}."
    margin = f"{lead:.1f} dB ahead" if math.isfinite(lead) else "ahead"
    if won_by_tiles:
        return f"**{name} win:** {change}, {margin} of the next best, {rival_name}."
    return f"**{name} wins here:** {change}, {margin} of robust tiles."
