"""Branch and bound over the directions u and v, for small frames and any N.

Cover the half-spheres of u and of v with simplicial cones. A unit u in a cone with centre c lies
on a ray through the simplex whose corners are uₖ / (c·uₖ), and no further out than that simplex,
which is in the tangent plane at c. As f(u, v) = Σ |uᵀXᵢv| is convex and homogeneous in each
argument, its largest value over pairs of such corners bounds a pair of cones.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver._checks import Floats
from solver._linalg import may_exceed, normalised, sign_of
from solver.search.frames import Frames
from solver.search.ledger import Ledger, Steps

_MOST_WAITING_BYTES = 100_000_000
_BATCH_FLOPS = 100_000_000
_BATCH_ENTRIES = 150_000
# Scores are summed in pieces that stay in the processor's cache.
_SCORES_AT_ONCE = 40_000


class _Cones(NamedTuple):
    """Pairs of cones: unit corners as rows, f at each pair of corners, and the bound."""

    lefts: Floats
    rights: Floats
    values: Floats
    bounds: Floats

    def take(self, index: NDArray[np.intp]) -> "_Cones":
        return _Cones(*(part[index] for part in self))


def freedom(frames: Frames) -> int:
    """Return the number of angles that fix u and v."""
    return frames.rows + frames.cols - 2


def log2_seconds(frames: Frames) -> float:
    """Return a hopeful guess at the running time, as a power of 2."""
    return 4.0 * freedom(frames) + math.log2(1e-6 + 3e-9 * frames.count)


def fits(frames: Frames) -> bool:
    """Whether a path from the first cones down to the tolerance fits in memory."""
    return frames.rows + frames.cols <= 64


def search(ledger: Ledger) -> Steps:
    frames = ledger.frames
    entries = frames.rows**2 + frames.cols**2 + frames.entries
    flops = frames.count * frames.entries * max(frames.rows, frames.cols)
    batch = max(1, min(_BATCH_ENTRIES // entries, _BATCH_FLOPS // flops))
    roots = _orthants(frames, batch)
    upcoming = next(roots, None)
    waiting: list[_Cones] = []
    tops: list[float] = []
    held = 0
    while waiting or upcoming is not None:
        roomy = 8 * entries * held + 1000 * len(waiting) < _MOST_WAITING_BYTES
        if upcoming is not None and (not waiting or (roomy and len(waiting) < 64)):
            cones, upcoming = upcoming, next(roots, None)
        else:
            if upcoming is None:
                ledger.tighten(float(np.max(tops)))
            taken: list[_Cones] = []
            while waiting and sum(len(part.bounds) for part in taken) < (batch + 1) // 2:
                # Highest bound first makes the proved bound fall. Newest first frees memory.
                index = int(np.argmax(tops)) if roomy else -1
                tops.pop(index)
                taken.append(waiting.pop(index))
                held -= len(taken[-1].bounds)
            cones = _Cones(*map(np.concatenate, zip(*taken, strict=True)))
            cones = cones.take(np.flatnonzero(may_exceed(cones.bounds, ledger.cutoff)))
            cones = _halve(frames, cones)
        ledger.evaluations += len(cones.bounds)
        yield from _offer_best_corner(ledger, cones)
        alive = np.flatnonzero(may_exceed(cones.bounds, ledger.cutoff))
        alive = alive[np.argsort(cones.bounds[alive])]
        for start in range(0, len(alive), batch):
            waiting.append(cones.take(alive[start : start + batch]))
            tops.append(float(waiting[-1].bounds[-1]))
        held += len(alive)
        yield


def _orthants(frames: Frames, batch: int) -> Iterator[_Cones]:
    """Yield the first cones: the orthants with a positive first coordinate, of u and of v."""
    rows, cols = frames.rows, frames.cols
    values = sum(np.abs(part).sum(axis=0) for _, part in frames.chunks())
    choices = itertools.product((1.0, -1.0), repeat=freedom(frames))
    while chunk := list(itertools.islice(choices, batch)):
        signs = np.insert(np.reshape(chunk, (len(chunk), -1)), [0, rows - 1], 1.0, axis=1)
        yield _bounded(
            signs[:, :rows, None] * np.eye(rows),
            signs[:, rows:, None] * np.eye(cols),
            np.broadcast_to(np.reshape(values, (rows, cols)), (len(chunk), rows, cols)),
        )


def _bounded(lefts: Floats, rights: Floats, values: Floats) -> _Cones:
    left, right = (
        np.einsum("kij,kj->ki", corners, normalised(np.einsum("kij->kj", corners)))
        for corners in (lefts, rights)
    )
    scaled = values / (left[:, :, None] * right[:, None, :])
    return _Cones(lefts, rights, values, scaled.max(axis=(1, 2)))


def _halve(frames: Frames, cones: _Cones) -> _Cones:
    """Cut each pair at the middle of its longest edge. Only the new corner needs evaluating."""
    left_cosines, left_ends = _longest_edges(cones.lefts)
    right_cosines, right_ends = _longest_edges(cones.rights)
    on_left = left_cosines <= right_cosines
    lefts, rights, values = (np.stack([part, part]) for part in cones[:3])

    index = np.flatnonzero(on_left)
    ends = left_ends[:, index]
    middles = normalised(cones.lefts[index, ends].sum(axis=0))
    fresh = _objective(frames, middles[:, None], cones.rights[index])
    for half in (0, 1):
        lefts[half, index, ends[half]], values[half, index, ends[half]] = middles, fresh

    index = np.flatnonzero(~on_left)
    ends = right_ends[:, index]
    middles = normalised(cones.rights[index, ends].sum(axis=0))
    fresh = _objective(frames, cones.lefts[index], middles[:, None])
    for half in (0, 1):
        rights[half, index, ends[half]], values[half, index, :, ends[half]] = middles, fresh

    return _bounded(*(part.reshape(-1, *part.shape[2:]) for part in (lefts, rights, values)))


def _longest_edges(corners: Floats) -> tuple[Floats, NDArray[np.intp]]:
    size = corners.shape[1]
    if size == 1:
        return np.full(len(corners), np.inf), np.zeros((2, len(corners)), dtype=np.intp)
    edges = np.array(np.triu_indices(size, 1))
    cosines = np.einsum("kej,kej->ke", corners[:, edges[0]], corners[:, edges[1]])
    longest = cosines.argmin(axis=1)
    return cosines[np.arange(len(corners)), longest], edges[:, longest]


def _objective(frames: Frames, lefts: Floats, rights: Floats) -> Floats:
    """Return f(u, v) for batches of vectors that broadcast against each other."""
    outer = lefts[..., :, None] * rights[..., None, :]
    points = outer.reshape(-1, frames.entries)
    totals = np.zeros(len(points))
    for _, part in frames.chunks(2500 * frames.entries):
        columns, ones = np.ascontiguousarray(part.T), np.ones(len(part))
        size = _SCORES_AT_ONCE // len(part)
        for start in range(0, len(points), size):
            scores = points[start : start + size] @ columns
            totals[start : start + size] += np.abs(scores, out=scores) @ ones
    return totals.reshape(outer.shape[:-2])


def _offer_best_corner(ledger: Ledger, cones: _Cones) -> Steps:
    if cones.values.max(initial=0) > ledger.best.value * (1 + 1e-13):
        pair, row, col = np.unravel_index(np.argmax(cones.values), cones.values.shape)
        scores = ledger.frames.scores(cones.lefts[pair, row], cones.rights[pair, col])
        yield from ledger.offer(sign_of(scores))
