"""The decompositions that the pages compare, by their names in `solver`, in the pages' order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

import solver
from explorer.ui.style import Look

Result = solver.TuckerResult | solver.PcaResult

# The one method that is not the paper's. Pages set it apart.
ROBUST = "robust_tucker2"
BEYOND = "beyond the paper"
# The share of the time limit for a method that the visitor did not come to watch.
SIDE_SHARE = 0.2


@dataclass(frozen=True)
class Task:
    """What a page asks of every method. Each takes the parts that apply to it."""

    stack: ArrayLike
    rank: int = 1
    search: str = "auto"
    time_limit: float = 10.0
    progress: Callable[[Any], object] | None = None


@dataclass(frozen=True)
class Method:
    """`first_look_seconds` marks a search, and is the time that it gets before a page is drawn."""

    label: str
    summary: str
    look: Look
    run: Callable[[Task], Result]
    least_squares: bool = False
    ranks: Literal["any", "one", "higher"] = "any"
    first_look_seconds: float | None = None


# After Okabe and Ito's palette for colour-blind eyes: cool for L1, warm for least squares.
METHODS = {
    "exact": Method(
        "L1-TUCKER2",
        "Maximises Σ|uᵀXᵢv| by a search that can prove it.",
        Look("#0b84d8", "circle", "solid"),
        lambda task: solver.exact(task.stack, task.search, task.time_limit, task.progress),
        ranks="one",
        first_look_seconds=0.18,
    ),
    "l1_tucker2": Method(
        "L1-TUCKER2",
        "Climbs the L1 objective to a local peak.",
        Look("#0b84d8", "circle", "solid"),
        lambda task: solver.l1_tucker2(task.stack, task.rank, progress=task.progress),
        ranks="higher",
    ),
    "hooi": Method(
        "HOOI",
        "Least squares, alternating from the HOSVD.",
        Look("#d55e00", "square", "dash"),
        lambda task: solver.hooi(task.stack, task.rank, progress=task.progress),
        least_squares=True,
    ),
    "tpca_l1": Method(
        "TPCA-L1",
        "Climbs the L1 objective, a column at a time.",
        Look("#009e73", "diamond", "solid"),
        lambda task: solver.tpca_l1(task.stack, task.rank, progress=task.progress),
    ),
    "hosvd": Method(
        "HOSVD",
        "Least squares, with one SVD for each side.",
        Look("#e69f00", "triangle-up", "dash"),
        lambda task: solver.hosvd(task.stack, task.rank),
        least_squares=True,
    ),
    "glram": Method(
        "GLRAM",
        "Least squares, alternating from a fixed start.",
        Look("#cc79a7", "triangle-down", "dash"),
        lambda task: solver.glram(task.stack, task.rank, progress=task.progress),
        least_squares=True,
    ),
    "l1_pca": Method(
        "L1-PCA",
        "The L1 objective, with each frame as one long vector.",
        Look("#56b4e9", "star", "solid"),
        lambda task: solver.l1_pca(task.stack, "auto", task.time_limit * SIDE_SHARE, task.progress),
        ranks="one",
        first_look_seconds=0.05,
    ),
    "pca": Method(
        "PCA",
        "Least squares, with each frame as one long vector.",
        Look("#a08468", "x", "dash"),
        lambda task: solver.pca(task.stack),
        least_squares=True,
        ranks="one",
    ),
    ROBUST: Method(
        "Robust fit",
        "Beyond the paper: finds the outliers, and fits the rest. Nothing is proved.",
        Look("#8b5cf6", "hexagram", "dashdot"),
        lambda task: solver.robust_tucker2(task.stack, task.rank, progress=task.progress),
    ),
}


def methods_at(rank: int) -> dict[str, Method]:
    """Return the paper's methods that work at a rank. The first is L1-TUCKER2."""
    fitting = ("any", "one" if rank == 1 else "higher")
    return {
        name: each for name, each in METHODS.items() if each.ranks in fitting and name != ROBUST
    }
