"""The baselines that take each frame as one long vector."""

import time

import numpy as np
from numpy.typing import ArrayLike

from solver._checks import checked_stack
from solver._leading import leading_pair
from solver._linalg import in_units, unit_scaled, with_fixed_signs
from solver._results import PcaResult, Status
from solver.search.driver import ProgressCallback
from solver.search.exact import exact


def pca(stack: ArrayLike) -> PcaResult:
    """Maximise Σ ⟨Q, Xᵢ⟩² over patterns Q of unit norm, by an SVD. No mean is subtracted.

    `stack` is (N, D, M). The status is "optimal", for this least-squares objective.
    """
    started = time.perf_counter()
    frames, exponent = unit_scaled(checked_stack(stack))
    vectors = frames.reshape(len(frames), -1)
    _, component, _ = leading_pair(vectors)
    return PcaResult(
        component=with_fixed_signs(component[:, None]).reshape(frames.shape[1:]),
        objective=in_units(float(np.abs(vectors @ component).sum()), exponent),
        upper_bound=None,
        status=Status.OPTIMAL,
        method="pca",
        seconds=time.perf_counter() - started,
    )


def l1_pca(
    stack: ArrayLike,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> PcaResult:
    """Maximise Σ |⟨Q, Xᵢ⟩| over patterns Q of unit norm, with a proof.

    This is `exact` on frames of one column, and takes the same arguments.
    """
    array = checked_stack(stack)
    found = exact(array.reshape(len(array), -1, 1), method, time_limit, progress)
    return PcaResult(
        component=found.left.reshape(array.shape[1:]),
        objective=found.objective,
        upper_bound=found.upper_bound,
        status=found.status,
        method="l1_pca",
        seconds=found.seconds,
    )
