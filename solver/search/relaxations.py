"""Quick upper bounds on the optimum, for a search that is cut short.

For any weights wᵢ > 0, Cauchy and Schwarz give f² ≤ (Σ wᵢ) · Σ (uᵀXᵢv)² / wᵢ. The last sum is a
quadratic form in u ⊗ v, and each bound here is an eigenvalue that it cannot exceed.
"""

from collections.abc import Generator

import numpy as np

from solver._checks import Floats
from solver.search.frames import Frames
from solver.search.ledger import Ledger, Steps

_LARGEST_EIGENPROBLEM = 700
_LARGEST_SIDE = 2100


def relax(ledger: Ledger) -> Steps:
    frames = ledger.frames
    # Weights near |uᵀXᵢv| are tight at the best answer, and weights near ‖Xᵢ‖ safer elsewhere.
    for caution in (1.0, 0.1, 0.01, 0.001):
        weights = np.sqrt(ledger.best.scores**2 + caution * frames.norms**2) + 1e-100
        for form in (_by_entries, _by_frames, _by_sides):
            matrix = yield from form(frames, weights)
            if matrix is not None:
                largest = max(np.linalg.eigvalsh(matrix)[-1], 0)
                ledger.tighten(float(np.sqrt(weights.sum() * largest)))
                yield


def _by_entries(frames: Frames, weights: Floats) -> Generator[None, None, Floats | None]:
    if frames.entries > _LARGEST_EIGENPROBLEM:
        return None
    form = np.zeros((frames.entries, frames.entries))
    for span, rows in frames.chunks():
        form += rows.T @ (rows / weights[span, None])
        yield
    # Swapping the two copies of v leaves the form unchanged on u ⊗ v. Averaging the two versions
    # cancels much of what it does on other vectors.
    tensor = form.reshape(frames.rows, frames.cols, frames.rows, frames.cols)
    return (form + tensor.transpose(0, 3, 2, 1).reshape(form.shape)) / 2


def _by_frames(frames: Frames, weights: Floats) -> Generator[None, None, Floats | None]:
    if frames.count > min(_LARGEST_EIGENPROBLEM, frames.entries):
        return None
    gram = yield from frames.gram()
    return gram / np.sqrt(np.outer(weights, weights))


def _by_sides(frames: Frames, weights: Floats) -> Generator[None, None, Floats | None]:
    """(uᵀXv)² ≤ ‖Xᵀu‖², or its twin for v if that side is the shorter."""
    side = min(frames.rows, frames.cols)
    if not 1 < side <= _LARGEST_SIDE:
        return None
    form = np.zeros((side, side))
    for span, rows in frames.chunks():
        part = np.reshape(rows / np.sqrt(weights[span, None]), (-1, frames.rows, frames.cols))
        vectors = (part if frames.cols == side else part.transpose(0, 2, 1)).reshape(-1, side)
        form += vectors.T @ vectors
        yield
    return form
