"""The parts of an arrangement that can be drawn: its cells and its verges."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver._checks import Floats, real_array


@dataclass(frozen=True, eq=False)
class Cell:
    """Where one cell meets the unit sphere: a spherical polygon, or for ρ = 2 an arc.

    `walls` are the hyperplanes that bound it, anticlockwise as seen from outside, and crossing
    `walls[k]` leads to the cell `neighbours[k]`. The edge on `walls[k]` starts at `corners[k]`
    and is `lengths[k]` radians long. A hemisphere has one edge, which starts anywhere. For ρ = 2
    the `corners` are the arc's two ends, and the edges have no length.

    `centre` is a unit vector inside the cell, and `size` its area, or for ρ = 2 its angle.
    """

    centre: Floats
    size: float
    walls: tuple[int, ...]
    corners: Floats
    lengths: Floats
    neighbours: tuple[int, ...]
    opposite: int


@dataclass(frozen=True, eq=False)
class Verge:
    """A line in which ρ − 1 or more distinct hyperplanes, `planes`, meet.

    `cells` touch the half of the line that `direction` points along, and go round it in order.
    Their opposites touch the other half.
    """

    direction: Floats
    planes: tuple[int, ...]
    cells: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Geometry:
    """An arrangement with all its parts. `cells[k]` has the sign vector `signs[k]`.

    `planes` has a group of indices into `normals` for each distinct hyperplane. Walls and verges
    name a hyperplane by the first of its group. Zero normals are in no group.
    """

    normals: Floats
    signs: NDArray[np.int64]
    planes: tuple[tuple[int, ...], ...]
    cells: tuple[Cell, ...]
    verges: tuple[Verge, ...]

    def dependence(self, signs: ArrayLike) -> Floats | None:
        """Return the reason why a sign vector b is no cell, or None if it is one.

        The reason is a vector λ of weights, as few as possible, with Σ λᵢwᵢ = 0 and the signs
        of b. At a point c with those signs, Σ λᵢ wᵢ·c would be both positive and zero. The
        largest weight has magnitude 1.
        """
        wanted = real_array(signs, "signs", ("N",))
        if len(wanted) != len(self.normals) or np.any(np.abs(wanted) != 1):
            raise ValueError(f"signs must be {len(self.normals)} values of ±1, not {signs!r}.")
        agrees = self.signs == wanted
        if agrees.all(axis=1).any():
            return None
        # Half-spaces with no common point include ρ + 1 with none (Helly), so this ends early.
        culprits = next(
            list(subset)
            for size in range(1, len(wanted) + 1)
            for subset in itertools.combinations(range(len(wanted)), size)
            if not agrees[:, subset].all(axis=1).any()
        )
        peaks = np.abs(self.normals[culprits]).max(axis=1)
        peaks[peaks == 0] = 1
        null = np.linalg.svd(self.normals[culprits] / peaks[:, None]).U[:, -1]
        weights = np.zeros(len(wanted))
        weights[culprits] = wanted[culprits] * np.abs(null) * (peaks.min() / peaks)
        scaled: Floats = weights / np.abs(weights).max()
        return scaled
