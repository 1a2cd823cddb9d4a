"""Step 3: a puzzle whose moves are flips of sign.

A sign vector goes by its number, in which bit i is set where frame i has a minus.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

import solver

FRAMES = 8
_MODEL = solver.Model(
    frames=FRAMES, rows=12, cols=12, signal_variance=81.0, corrupted_frames=0, pattern="window"
)
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Puzzle:
    """`terms[k, i]` is bᵢ·uᵀXᵢv, for sign vector k and the u and v that suit it best."""

    frames: NDArray[np.float64]
    terms: NDArray[np.float64]
    result: solver.ExactResult

    @property
    def scores(self) -> NDArray[np.float64]:
        return np.asarray(self.terms.sum(axis=1))

    def beaten_by(self, number: int) -> int:
        return int(np.sum(self.scores > self.scores[number] * (1 + _TIE)))


def all_signs(count: int) -> NDArray[np.int64]:
    """Return every sign vector, in the order of their numbers."""
    return 1 - 2 * (np.arange(1 << count)[:, None] >> np.arange(count) & 1)


def number_of(values: NDArray[Any], axis: int = -1) -> NDArray[np.int64]:
    """Return the numbers of the sign vectors of the values along an axis."""
    return np.asarray(np.moveaxis(values < 0, axis, -1) @ (1 << np.arange(values.shape[axis])))


def from_letters(letters: str) -> int:
    return sum(1 << index for index, letter in enumerate(letters[:FRAMES]) if letter == "m")


def best_pairs(
    frames: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """Return, for every sign vector b, the leading u and v of Σ bᵢXᵢ, and the scores uᵀXᵢv."""
    lefts, _, rights = np.linalg.svd(np.tensordot(all_signs(len(frames)), frames, 1))
    left, right = lefts[:, :, 0], rights[:, 0]
    return left, right, np.einsum("kd,idm,km->ki", left, frames, right)


@lru_cache(maxsize=32)
def puzzle(seed: int) -> Puzzle:
    frames = _MODEL.draw(seed).observed
    result = solver.exact(frames)
    if abs(result.signs.sum()) > FRAMES // 2:
        # All plus, where the student starts, would be the answer or next to it.
        frames[: FRAMES // 2] *= -1
        result = solver.exact(frames)
    return Puzzle(frames, all_signs(FRAMES) * best_pairs(frames)[2], result)


def picture(game: Puzzle, number: int) -> dict[str, Any]:
    """Return the model for static/learn_signs.js."""
    return {
        "frames": game.frames.round(2),
        "terms": game.terms.round(2),
        "scores": game.scores.round(6),
        "best": int(number_of(game.result.signs)),
        "objective": game.result.objective,
        "number": number,
    }


def sentence(game: Puzzle, number: int) -> str:
    score, best, better = game.scores[number], game.result.objective, game.beaten_by(number)
    if not better:
        return f"You have matched the solver's **{best:.1f}**, and no signs can beat it."
    if np.all(game.terms[number] >= 0):
        return (
            f"Every frame adds to the score, and yet {better} sign vectors score more: you "
            "are on a lower peak. The next step is about those."
        )
    return (
        f"Your signs score **{score:.1f}** and the solver's **{best:.1f}**. {better} of the "
        f"{len(game.scores)} sign vectors do better than yours."
    )
