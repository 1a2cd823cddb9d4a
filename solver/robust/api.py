"""`robust_tucker2` and its result."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver._checks import Floats, Rank, checked_rank, checked_stack
from solver._linalg import in_units, unit_scaled, with_fixed_signs
from solver._results import Status, TuckerResult, matching_stack
from solver.baselines.common import Sweeps, Watcher, l1_objective
from solver.robust.rounds import fit_cores, fit_model


@dataclass(frozen=True, eq=False)
class RobustResult(TuckerResult):
    """A `TuckerResult` whose `core` and `reconstruct` fit each frame instead of projecting it.

    `outliers` has the stack's shape, and marks the entries that the fit left out. Missing entries
    are not marked; `objective` counts them at the model's value.
    """

    outliers: NDArray[np.bool_]

    def core(self, stack: ArrayLike) -> Floats:
        """Return the cores Cᵢ, (N, r, s), for which UCᵢVᵀ fits Xᵢ apart from its outliers.

        NaN means missing. A frame that is missing whole has a core of zeros.
        """
        shape = len(self.left), len(self.right)
        frames, exponent = unit_scaled(matching_stack(stack, shape, missing=True))
        return np.ldexp(fit_cores(frames, self.left, self.right), exponent)


def robust_tucker2(
    stack: ArrayLike, rank: Rank = 1, *, progress: Watcher | None = None
) -> RobustResult:
    """Fit Xᵢ ≈ UCᵢVᵀ by least squares on the entries that are not outliers. The result is local.

    The other methods project, Cᵢ = UᵀXᵢV, which lets every outlier back in however good U and V
    are. Here an entry is left out of factors and cores alike when the model misses it by far more
    than it misses the rest of the frame and the entry's neighbours. Nothing is proved.

    `stack` is (N, D, M), in any units, and NaN in it means missing. `rank` and `progress` are as
    for `hooi`.

    >>> from solver import Model
    >>> observed, clean, outliers = Model(corruption_db=40).draw(seed=0)
    >>> fit = robust_tucker2(observed)
    >>> print(fit.status, fit.outliers[outliers].mean() > 0.9)
    local True
    >>> bool(np.square(fit.reconstruct(observed) - clean).sum() < 100)
    True
    """
    started = time.perf_counter()
    array = checked_stack(stack, missing=True)
    ranks = checked_rank(rank, array)
    frames, exponent = unit_scaled(array)
    sweeps = Sweeps(progress, started)
    left, right, model, outliers = fit_model(frames, ranks, sweeps.report)
    filled = np.where(np.isnan(frames), model, frames)
    return RobustResult(
        left=with_fixed_signs(left),
        right=with_fixed_signs(right),
        objective=in_units(l1_objective(filled, left, right), exponent),
        status=Status.STOPPED if sweeps.stopped else Status.LOCAL,
        method="robust_tucker2",
        seconds=time.perf_counter() - started,
        outliers=outliers,
    )
