"""A good first answer. Where one pattern stands out it is usually the optimum."""

import numpy as np

from solver._checks import Floats
from solver._linalg import normalised, sign_of
from solver.search.frames import Frames
from solver.search.ledger import Ledger, Steps
from solver.search.screen import examine

_ENTRIES_AT_ONCE = 40_000_000
_SQUARES_SWEEPS = 4
_FLIPS = 32


def climb_from_many(ledger: Ledger, starts: int, sweeps: int) -> Steps:
    """Climb from random directions, all in one batch, with a power step in place of each SVD."""
    frames = ledger.frames
    # Each start keeps several scores for every frame, which is what counts when frames are tiny.
    starts = int(np.clip(_ENTRIES_AT_ONCE // (frames.count * max(frames.entries, 20)), 2, starts))
    right, scores = random_directions(frames, starts, np.random.default_rng(0))
    values = np.zeros(starts)
    for done in range(sweeps):
        weights = np.sign(scores)
        if done < _SQUARES_SWEEPS:
            # Half of the starts first follow least squares, which finds a faint pattern sooner.
            weights[::2] = scores[::2]
        left, right, scores = sweep(frames, weights, right)
        previous, values = values, np.abs(scores).sum(axis=1)
        leader = np.argmax(values)
        ledger.record(left[leader], right[leader], scores[leader])
        yield
        if done > _SQUARES_SWEEPS and np.all(values <= previous * (1 + 1e-4)):
            break
    yield from ledger.offer(sign_of(ledger.best.scores))


def random_directions(
    frames: Frames, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return v and the frames' scores, for `count` random pairs of u and v."""
    left = normalised(rng.standard_normal((count, frames.rows)))
    right = normalised(rng.standard_normal((count, frames.cols)))
    return right, frames.scores(left, right)


def sweep(frames: Frames, weights: Floats, right: Floats) -> tuple[Floats, Floats, Floats]:
    """Take a power step on each Σ weightsᵢXᵢ, and return the new u, v and scores."""
    sums = frames.combine(weights)
    left = normalised(np.matvec(sums, right))
    right = normalised(np.vecmat(left, sums))
    return left, right, frames.scores(left, right)


def flip_single_signs(ledger: Ledger) -> Steps:
    """Try reversing each of the frames with the least scores, while that gains."""
    value = 0.0
    while ledger.best.value > value * (1 + 1e-12):
        value = ledger.best.value
        doubtful = np.argsort(np.abs(ledger.best.scores) / np.maximum(ledger.frames.norms, 1e-300))
        doubtful = doubtful[: max(2, min(_FLIPS, _ENTRIES_AT_ONCE // 4 // ledger.frames.count))]
        flipped = np.tile(ledger.best.signs, (len(doubtful), 1))
        flipped[np.arange(len(doubtful)), doubtful] *= -1
        yield from examine(ledger, flipped)
