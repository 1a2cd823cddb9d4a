"""L1-TUCKER2 at any rank, by alternating Procrustes steps."""

import numpy as np
from numpy.typing import ArrayLike

from solver._checks import Floats, Rank
from solver._linalg import sign_of
from solver._results import TuckerResult
from solver.baselines.common import Factors, Sweeps, Watcher, decompose, side_by_side
from solver.baselines.hosvd import hosvd_factors


def l1_tucker2(
    stack: ArrayLike, rank: Rank = 1, *, progress: Watcher | None = None
) -> TuckerResult:
    """Climb to a local maximum of Σ ‖UᵀXᵢV‖₁ over orthonormal U and V, from the HOSVD.

    Each step takes U ← polar(Σ XᵢV sgn(UᵀXᵢV)ᵀ), and likewise V, so the objective never falls.
    No exact method is known above rank 1; at rank 1, `exact` proves the optimum. Arguments are as
    for `hooi`.
    """
    return decompose("l1_tucker2", _procrustes_factors, stack, rank, progress)


def _procrustes_factors(frames: Floats, ranks: tuple[int, int], sweeps: Sweeps) -> Factors:
    left, right = hosvd_factors(frames, ranks)
    settled = sweeps.begin()
    while True:
        left = _step(side_by_side(frames @ right), left)
        projected = (left.T @ frames).reshape(-1, frames.shape[2])
        right = _step(projected.T, right)
        if settled(float(np.abs(projected @ right).sum())):
            return left, right


def _step(columns: Floats, basis: Floats) -> Floats:
    pull = columns @ sign_of(columns.T @ basis).astype(np.float64)
    outer, _, inner = np.linalg.svd(pull, full_matrices=False)
    polar: Floats = outer @ inner
    return polar
