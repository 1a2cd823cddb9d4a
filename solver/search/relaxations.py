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


def relax(ledger: Ledger, cautions: tuple[float, ...] = (1.0, 0.1, 0.01, 0.001)) -> Steps:
    frames = ledger.frames
    # Weights near |uᵀXᵢv| are tight at the best answer, and weights near ‖Xᵢ‖ safer elsewhere.
    for caution in cautions:
        weights = np.sqrt(ledger.best.scores**2 + caution * frames.norms**2) + 1e-100
        for form in (_by_entries, _by_frames, _by_sides):
            matrix = yield from form(frames, weights)
            if matrix is not None:
                largest = max(np.linalg.eigvalsh(matrix)[-1], 0)
                ledger.tighten(float(np.sqrt(weights.sum() * largest)))
                yield


def refine(ledger: Ledger, steps: int = 300) -> Steps:
    """Lower the bound of `_by_entries` step by step, down a smoothed largest eigenvalue.

    Two things are free: the weights, and an added matrix that the swap negates, since such a
    matrix is zero on every u ⊗ v. Each step's bound is valid however poor the step was.
    """
    frames = ledger.frames
    weights = np.sqrt(ledger.best.scores**2 + 0.1 * frames.norms**2) + 1e-100
    added = np.zeros((1, 1))
    for step in range(steps):
        form = yield from _by_entries(frames, weights)
        if form is None:
            return
        values, vectors = np.linalg.eigh(form + added)
        if values[-1] <= 0:
            return
        ledger.tighten(float(np.sqrt(weights.sum() * values[-1])))
        yield
        softness = 0.1 * values[-1] / (1 + step / 5) ** 0.7
        emphasis = np.exp((values - values[-1]) / softness)
        density = (vectors * emphasis) @ vectors.T
        even = _swap_averaged(density, frames)
        added = added - softness * (density - even)
        pulls = np.concatenate([np.vecdot(rows @ even, rows) for _, rows in frames.chunks()])
        wanted = np.sqrt(np.maximum(pulls, 1e-6 * pulls.max()))
        if not wanted.all():
            return
        pace = min(0.5, 3 * softness / values[-1])
        weights += pace * (wanted * weights.sum() / wanted.sum() - weights)


def _by_entries(frames: Frames, weights: Floats) -> Generator[None, None, Floats | None]:
    if frames.entries > _LARGEST_EIGENPROBLEM:
        return None
    form = np.zeros((frames.entries, frames.entries))
    for span, rows in frames.chunks():
        form += rows.T @ (rows / weights[span, None])
        yield
    return _swap_averaged(form, frames)


def _swap_averaged(form: Floats, frames: Frames) -> Floats:
    """Swapping the two copies of v leaves a form as it was on u ⊗ v, but not on other vectors."""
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
