"""The Compare page's one sentence, in Markdown. Every claim is read off the results."""

import numpy as np

from explorer.pages.compare.model.comparison import Comparison
from explorer.pages.compare.model.wording import number, percent
from explorer.ui.methods import METHODS, ROBUST

# Errors closer than this are called level.
_LEVEL = 1.02
_MOST_NAMED = 4


def verdict(comparison: Comparison) -> str:
    errors, sample = comparison.errors, comparison.sample
    if errors is None or sample.clean is None:
        findings = _worst_frames(comparison) + _left_out(comparison)
        return f"{findings} With no truth, no errors are scored."
    if len(sample.strays) == len(sample.observed):
        return "**Every frame is a stray**, so there is nothing to score. Ask for fewer."
    papers = {name: error for name, error in errors.items() if name != ROBUST}
    best, robust = min(papers.values()), errors.get(ROBUST, np.inf)
    energy = float(np.square(sample.clean).sum())
    if errors[comparison.main_name] <= 1e-20 * energy:
        return "**L1-TUCKER2 rebuilds this stack to within rounding.** Add noise or outliers."
    if not sample.is_images and min(errors.values()) >= energy:
        return (
            "**No method recovers this signal:** each is further from the clean stack than a blank "
            f"would be. {METHODS[comparison.ranking()[0]].label} errs least."
        )
    if _LEVEL * robust >= best:
        return _among_the_papers(comparison, papers)
    if sample.is_images:
        return (
            f"**The unproved robust fit wins**, with an error of {number(robust)} against "
            f"{number(best)} for the best of the paper's methods.{_undamaged(comparison)}"
        )
    return (
        f"{_among_the_papers(comparison, papers, 'among the seven')} The unproved robust fit "
        f"does better still: {number(robust)} against {number(best)}."
    )


def _among_the_papers(
    comparison: Comparison, errors: dict[str, float], scope: str = "on this stack"
) -> str:
    main, winner = comparison.main_name, min(errors, key=errors.__getitem__)
    rival = _best_least_squares(errors)
    if errors[main] > _LEVEL * errors[winner]:
        return (
            f"**{METHODS[winner].label} wins {scope}**, with an error of "
            f"{number(errors[winner])} against L1-TUCKER2's {number(errors[main])}."
        )
    if errors[rival] > _LEVEL * errors[main]:
        return (
            f"**L1-TUCKER2 resists the outliers.** The best least-squares method here, "
            f"{METHODS[rival].label}, has {errors[rival] / errors[main]:.3g} times its error."
            if comparison.sample.corrupted
            else f"**L1-TUCKER2 beats least squares on this stack**, with an error of "
            f"{number(errors[main])} against {METHODS[rival].label}'s {number(errors[rival])}."
        )
    other = winner if winner != main else rival
    return (
        f"**Little to choose here:** L1-TUCKER2's error is {number(errors[main])}, and "
        f"{METHODS[other].label}'s is {number(errors[other])}."
    )


def _best_least_squares(errors: dict[str, float]) -> str:
    return min((name for name in errors if METHODS[name].least_squares), key=errors.__getitem__)


def _undamaged(comparison: Comparison) -> str:
    """Factors that resist outliers show in the frames whose own cores are free of them."""
    if (errors := comparison.undamaged_errors) is None:
        return ""
    main, rival = errors[comparison.main_name], errors[_best_least_squares(errors)]
    if max(main, rival) <= _LEVEL * min(main, rival):
        return ""
    outcome = "beats" if main < rival else "trails"
    return (
        f" On the undamaged frames, L1-TUCKER2 {outcome} least squares: {number(main)} "
        f"against {number(rival)}."
    )


def _worst_frames(comparison: Comparison) -> str:
    misfits, worst = comparison.misfits, comparison.worst_frames()
    typical = float(np.median(misfits))
    if not worst:
        if len(misfits) == 1:
            return f"**The model misses this picture by {number(typical)} a pixel.**"
        return (
            f"**No frame stands out.** Frame {np.argmax(misfits) + 1} fits worst, and is missed by "
            f"{number(misfits.max())} a pixel, against {number(typical)} for the typical one."
        )
    *first, last = (str(frame + 1) for frame in sorted(worst[:_MOST_NAMED]))
    if len(worst) > _MOST_NAMED:
        first, last = [*first, last], f"{len(worst) - _MOST_NAMED} more"
    frames = f"Frames {', '.join(first)} and {last} fit" if first else f"Frame {last} fits"
    return (
        f"**{frames} worst**, missed by {number(misfits[worst].mean())} a pixel against "
        f"{number(typical)} for the typical frame."
    )


def _left_out(comparison: Comparison) -> str:
    if (outliers := comparison.outliers) is None:
        return ""
    share = f"{percent(outliers.mean())} of the pixels" if outliers.any() else "no pixel"
    return f" The robust fit sets aside {share}."
