"""What the Compare page says about a comparison. Every claim is read off the results."""

import math

import numpy as np

import solver
from explorer.pages.compare.model.running import Comparison
from explorer.ui.methods import METHODS, Result

SEARCH_LABELS = {
    "auto": "Choose for me",
    "exhaustive": "Exhaustive (Algorithm 1)",
    "polynomial": "Polynomial (Algorithm 2)",
    "signs": "Branch and bound on signs",
    "directions": "Branch and bound on directions",
    "quadratic": "Sphere decoding",
    "lifted": "Lifted sphere decoding",
    "atoms": "Bounds from earlier candidates",
}
# Errors closer than this are called level.
_LEVEL = 1.02


def number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.{int(seconds < 0.01)}f} ms"


def within(value: float, bound: float) -> str:
    """Word a proved gap, rounded up so that it never claims too much."""
    percent = max(100 * (1 - value / bound) if bound > 0 else 0, 1e-3)
    step = 10.0 ** (math.floor(math.log10(percent)) - 1)
    return f"within {math.ceil(percent / step - 1e-9) * step:.3g}% of the optimum"


def sign_vector_count(frames: int) -> str:
    """Word 2^(N−1)."""
    if frames <= 30:
        return f"{2 ** (frames - 1):,}"
    power, fraction = divmod((frames - 1) * math.log10(2), 1)
    raised = str(int(power)).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{10**fraction:.1f} × 10{raised}"


def badge(result: Result) -> str:
    bound = getattr(result, "upper_bound", None)
    if result.status is solver.Status.OPTIMAL:
        return "proved" if bound is not None else "proved for L2"
    if bound is not None:
        return within(result.objective, bound)
    return "local" if result.status is solver.Status.LOCAL else "stopped early"


def verdict(comparison: Comparison) -> str:
    """Return the page's one sentence, in Markdown."""
    errors, main, sample = comparison.errors, comparison.main_name, comparison.sample
    if errors is None or sample.clean is None:
        return _unscored_verdict(comparison)
    winner = comparison.ranking()[0]
    rival = min((name for name in errors if METHODS[name].least_squares), key=errors.__getitem__)
    energy = float(np.square(sample.clean).sum())
    if errors[winner] <= 1e-20 * energy and errors[main] <= 1e-20 * energy:
        return "**L1-TUCKER2 rebuilds this stack to within rounding.** Add noise or outliers."
    if not sample.is_images and errors[winner] >= energy:
        return (
            "**No method recovers this signal:** each is further from the clean stack than a blank "
            f"would be. {METHODS[winner].label} errs least."
        )
    if errors[main] > _LEVEL * errors[winner]:
        return (
            f"**{METHODS[winner].label} wins on this stack**, with an error of "
            f"{number(errors[winner])} against L1-TUCKER2's {number(errors[main])}."
        )
    if errors[rival] > _LEVEL * errors[main]:
        return (
            f"**L1-TUCKER2 resists the outliers.** The best least-squares method on this stack, "
            f"{METHODS[rival].label}, has {errors[rival] / errors[main]:.3g} times its error."
            if sample.corrupted
            else f"**L1-TUCKER2 beats least squares on this stack**, with an error of "
            f"{number(errors[main])} against {METHODS[rival].label}'s {number(errors[rival])}."
        )
    return (
        f"**Little to choose here:** L1-TUCKER2's error is {number(errors[main])}, and "
        f"{METHODS[winner if winner != main else rival].label}'s is "
        f"{number(errors[winner if winner != main else rival])}."
    )


def _unscored_verdict(comparison: Comparison) -> str:
    main, rank = comparison.main, comparison.recipe.rank
    leader = comparison.ranking()[0]
    state = "the proved optimum" if main.status is solver.Status.OPTIMAL else badge(main)
    beaten = "" if leader == comparison.main_name else f" {METHODS[leader].label} gets higher."
    return (
        f"**At rank {rank}, L1-TUCKER2 reaches an L1 objective of {number(main.objective)}** "
        f"({state}).{beaten} The clean images are unknown, so no errors are scored."
    )


def search_note(comparison: Comparison) -> str:
    """Return what has to be said of the search right beside the pictures, if anything."""
    main = comparison.main
    if main.method == "one-sign" and comparison.sample.is_images and main.objective > 0:
        return (
            "That was instant because no frame mixes positive and negative values, so the best "
            "signs are known. **Subtract the mean frame** makes it a real search, and a higher "
            "**Rank** keeps more of the picture."
        )
    if isinstance(main, solver.ExactResult) and main.status is not solver.Status.OPTIMAL:
        return search_account(comparison)
    return ""


def search_account(comparison: Comparison) -> str:
    """Say how the main answer was found, and what is proved of it."""
    main = comparison.main
    if not isinstance(main, solver.ExactResult):
        return (
            "No exact method is known above rank 1. L1-TUCKER2 climbed from the HOSVD, and "
            "**a better answer may exist**. Choose rank 1 for a proof."
        )
    if main.method == "one-sign":
        return "**Proved with no search:** each frame's entries share a sign, which is its best."
    search = SEARCH_LABELS[main.method]
    if main.status is solver.Status.OPTIMAL:
        return f"**Proved optimal** in {duration(main.seconds)}. Search: {search}."
    cause = "Stopped" if main.status is solver.Status.STOPPED else "The time ran out"
    return (
        f"{cause} after {duration(main.seconds)}. The best answer found is "
        f"**{within(main.objective, main.upper_bound)}**. Search: {search}."
    )
