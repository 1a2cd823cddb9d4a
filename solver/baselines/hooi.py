"""Alternating least squares. HOOI and GLRAM are this one iteration from two starts."""

import numpy as np
from numpy.typing import ArrayLike

from solver._checks import Floats, Rank
from solver._linalg import leading_vectors
from solver._results import TuckerResult
from solver.baselines.common import Factors, Sweeps, Watcher, decompose, side_by_side
from solver.baselines.hosvd import hosvd_factors


def hooi(stack: ArrayLike, rank: Rank = 1, *, progress: Watcher | None = None) -> TuckerResult:
    """Climb to a local maximum of Σ ‖UᵀXᵢV‖², from the HOSVD.

    `stack` is (N, D, M), and `rank` an int or a pair. `progress` is called after each sweep with
    the seconds so far; raising StopIteration in it gives the current factors, as "stopped".
    """
    return decompose("hooi", _hooi_factors, stack, rank, progress)


def glram(stack: ArrayLike, rank: Rank = 1, *, progress: Watcher | None = None) -> TuckerResult:
    """Climb to a local maximum of Σ ‖UᵀXᵢV‖², from U = [I; 0]. Arguments are as for `hooi`."""
    return decompose("glram", _glram_factors, stack, rank, progress)


def _hooi_factors(frames: Floats, ranks: tuple[int, int], sweeps: Sweeps) -> Factors:
    return _alternate(frames, hosvd_factors(frames, ranks)[1], ranks[0], sweeps)


def _glram_factors(frames: Floats, ranks: tuple[int, int], sweeps: Sweeps) -> Factors:
    # GLRAM updates V first, which is the same iteration on the transposed frames.
    start = np.eye(frames.shape[1], ranks[0])
    right, left = _alternate(frames.transpose(0, 2, 1), start, ranks[1], sweeps)
    return left, right


def _alternate(frames: Floats, right: Floats, left_rank: int, sweeps: Sweeps) -> Factors:
    settled = sweeps.begin()
    _, rows, cols = frames.shape
    # In this layout each projection is one product, not one for every frame.
    wide = side_by_side(frames)
    tall = wide.reshape(-1, cols)
    while True:
        left = leading_vectors((tall @ right).reshape(rows, -1), left_rank)
        projected = (left.T @ wide).reshape(-1, cols)
        right = leading_vectors(projected.T, right.shape[1])
        cores = projected @ right
        if settled(float(np.vdot(cores, cores))):
            return left, right
