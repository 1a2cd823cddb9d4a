"""TPCA-L1, the local L1 method that came before the exact solution."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solver._checks import Floats, Rank
from solver._linalg import sign_of
from solver._results import TuckerResult
from solver.baselines.common import Factors, Sweeps, Watcher, decompose, l1_objective
from solver.baselines.hosvd import hosvd_factors

_MOST_STEPS = 100


def tpca_l1(stack: ArrayLike, rank: Rank = 1, *, progress: Watcher | None = None) -> TuckerResult:
    """Climb Σ ‖UᵀXᵢV‖₁ from the HOSVD, one column at a time. The result is local.

    With V held, each column of U goes to a fixed point of u ← normalise(Σ sgn(uᵀXᵢv) Xᵢv), and
    is then projected out of the data. V follows likewise. Arguments are as for `hooi`.
    """
    return decompose("tpca_l1", _tpca_factors, stack, rank, progress)


def _tpca_factors(frames: Floats, ranks: tuple[int, int], sweeps: Sweeps) -> Factors:
    _, rows, cols = frames.shape
    best = left, right = hosvd_factors(frames, ranks)
    best_value = l1_objective(frames, left, right)
    settled = sweeps.begin()
    while True:
        left = _greedy_columns((frames @ right).transpose(0, 2, 1).reshape(-1, rows), left)
        right = _greedy_columns((left.T @ frames).reshape(-1, cols), right)
        value = l1_objective(frames, left, right)
        # Above rank 1 a greedy sweep can lose ground.
        if value > best_value:
            best, best_value = (left, right), value
        if settled(value):
            return best


def _greedy_columns(points: Floats, start: Floats) -> Floats:
    columns = start.copy()
    for index in range(columns.shape[1]):
        direction = columns[:, index]
        previous = b""
        for _ in range(_MOST_STEPS):
            signs = sign_of(points @ direction)
            if signs.tobytes() == previous:
                break
            previous, pull = signs.tobytes(), signs @ points
            if (length := math.sqrt(pull @ pull)) == 0:
                break
            direction = pull / length
        columns[:, index] = direction
        if index + 1 < columns.shape[1]:
            points = points - np.outer(points @ direction, direction)
    # Where the points run out of dimensions, what is left of them is rounding error.
    return columns if columns.shape[1] == 1 else np.linalg.qr(columns).Q
