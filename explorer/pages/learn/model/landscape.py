"""Step 4: Σ|uᵀXᵢv| for 2×2 frames, over the angles of u and v, and a climber on it.

The climber takes the signs where it stands, jumps to the best u and v for them, and repeats.
Where it lands depends on the signs alone, so one table holds every climb.
"""

import itertools
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import solver
from explorer.pages.learn.model.signs import best_pairs, number_of

Floats = NDArray[np.float64]

# Each has six frames, row by row and in tenths. They were picked from random stacks for having
# valleys between their peaks that the eye can see. Links name them, so they must never change.
_STACKS = (
    "-26 -24 -8 6, 2 -1 5 -17, 4 -3 3 -20, -2 -1 0 -8, -8 3 22 5, 1 -6 26 -10",
    "11 0 -2 9, -4 6 3 -10, -1 0 20 4, 0 6 12 8, 9 -10 -4 15, 9 1 13 -9",
    "0 -2 -2 -14, 13 1 1 21, 8 -17 0 -1, 4 -1 5 3, 0 -2 -14 4, -10 -7 -18 -2",
    "17 -5 11 -26, -6 -3 29 -16, -16 -2 -1 2, -2 -8 -4 -14, -1 9 -6 -8, -1 28 -23 -11",
    "-24 24 11 14, 0 4 -28 9, 3 -5 3 19, -2 11 -2 -4, -3 -8 -1 -17, 5 9 8 5",
    "2 -1 -7 10, -12 29 18 9, 16 -3 -4 8, 6 -6 1 12, 8 10 10 -13, -5 -1 -10 -3",
)
_GRID = np.arange(0.5, 180)


@dataclass(frozen=True, eq=False)
class Landscape:
    """For each sign vector, by its number: the angles that it `jumps` to, and the sign vector
    that `follows` there. `peaks` are the sign vectors at which climbs end, highest first."""

    frames: Floats
    jumps: Floats
    follows: NDArray[np.int64]
    ends: NDArray[np.int64]
    peaks: list[int]
    heights: Floats
    shares: Floats

    def peak_from(self, start: tuple[float, float]) -> int:
        """Return the place, in `peaks`, of the one that a climb from these angles ends on."""
        return self.peaks.index(int(self.ends[number_of(_scores(self.frames, *start))]))


def _unit(degrees: ArrayLike) -> Floats:
    return np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], axis=-1)


def _angle(vectors: Floats) -> Floats:
    return np.asarray(np.degrees(np.arctan2(vectors[:, 1], vectors[:, 0])) % 180)


def _scores(frames: Floats, u: ArrayLike, v: ArrayLike) -> Floats:
    return np.asarray(np.einsum("...d,idm,...m->...i", _unit(u), frames, _unit(v)))


@lru_cache(maxsize=len(_STACKS))
def landscape(number: int) -> Landscape:
    """Return one of the landscapes, counting from 1."""
    entries = _STACKS[number - 1].replace(",", "").split()
    frames = np.array(entries, dtype=np.float64).reshape(-1, 2, 2) / 10
    left, right, scores = best_pairs(frames)
    # b and −b are the same place, so each goes by the lower of their two numbers.
    follows = np.minimum(number_of(scores), number_of(-scores))
    ends = follows
    # Each round doubles the length of the climbs, and none can outlast the 2^N sign vectors.
    for _ in range(len(frames)):
        ends = ends[ends]
    heights = np.abs(scores).sum(axis=1)
    peaks = sorted(set(ends.tolist()), key=lambda peak: -heights[peak])
    reached = ends[number_of(_unit(_GRID) @ frames @ _unit(_GRID).T, axis=0)]
    shares = np.array([np.mean(reached == peak) for peak in peaks])
    jumps = np.column_stack([_angle(left), _angle(right)])
    return Landscape(frames, jumps, follows, ends, peaks, heights[peaks], shares)


def telling_start(land: Landscape) -> tuple[float, float]:
    """Return a start from which a long climb, within the map, ends on the second peak."""
    starts = np.array(list(itertools.product(np.arange(15.0, 170, 5), repeat=2)))
    numbers = number_of(_scores(land.frames, *starts.T))
    goal = land.peaks[1]
    offsets = np.abs(starts - land.jumps[goal])
    merit = offsets.sum(axis=1) + 60 * (land.follows[numbers] != goal)
    merit[offsets.max(axis=1) > 70] = 0
    u, v = starts[np.argmax(np.where(land.ends[numbers] == goal, merit, -1))]
    return float(u), float(v)


def picture(land: Landscape, start: tuple[float, float]) -> dict[str, Any]:
    """Return the model for static/learn_landscape.js."""
    result = solver.exact(land.frames)
    return {
        "frames": land.frames,
        "jumps": land.jumps.round(3),
        "follows": land.follows,
        "ends": land.ends,
        "peaks": land.peaks,
        "heights": land.heights,
        "summit": [_angle(result.left.T)[0], _angle(result.right.T)[0]],
        "objective": result.objective,
        "start": start,
    }


def sentence(land: Landscape, start: tuple[float, float]) -> str:
    place, top = land.peak_from(start), land.heights[0]
    if place == 0:
        return (
            f"From this start the climber reaches the highest peak, **{top:.2f}**, as "
            f"{land.shares[0]:.0%} of starts do. It cannot tell that it has."
        )
    return (
        f"From this start the climber is stuck at **{land.heights[place]:.2f}**. The solver "
        f"proves that the highest peak, ★, is **{top:.2f}**."
    )
