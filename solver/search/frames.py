"""A stack as the searches see it: scaled, in float64, and never copied whole if it is large."""

from collections.abc import Generator, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver._checks import Floats

_MOST_COPIED_ENTRIES = 6_000_000
_CHUNK_ENTRIES = 1_000_000


class Frames:
    """The frames array / 2^exponent. Every search asks only for their sums and scores."""

    def __init__(self, array: NDArray[Any], exponent: int = 0) -> None:
        self.count, self.rows, self.cols = map(int, array.shape)
        self.entries = self.rows * self.cols
        self.are_vectors = min(self.rows, self.cols) == 1
        self._array, self._exponent = array, exponent
        self.is_small = array.size <= _MOST_COPIED_ENTRIES
        if self.is_small:
            self._array, self._exponent = self[:], 0

    def __getitem__(self, index: slice | tuple[slice, ...]) -> Floats:
        part = np.ascontiguousarray(self._array[index], dtype=np.float64)
        return np.ldexp(part, -self._exponent) if self._exponent else part

    def part(self, span: slice) -> "Frames":
        return Frames(self._array[span], self._exponent)

    def chunks(self, entries: int = _CHUNK_ENTRIES) -> Iterator[tuple[slice, Floats]]:
        """Yield spans of frames, and those frames as rows."""
        size = max(1, entries // self.entries)
        for start in range(0, self.count, size):
            span = slice(start, start + size)
            yield span, self[span].reshape(-1, self.entries)

    def combine(self, weights: NDArray[Any]) -> Floats:
        """Return Σ weights[..., i] Xᵢ."""
        weights = np.asarray(weights, dtype=np.float64)
        shape = (*weights.shape[:-1], self.rows, self.cols)
        if self.is_small:
            return np.reshape(weights @ self._array.reshape(self.count, -1), shape)
        total = np.zeros((*shape[:-2], self.entries))
        for span, rows in self.chunks():
            total += weights[..., span] @ rows
        return total.reshape(shape)

    def scores(self, left: Floats, right: Floats) -> Floats:
        """Return uᵀXᵢv along a new last axis, for one pair of vectors or for a batch of them."""
        outer = np.reshape(left[..., :, None] * right[..., None, :], (*left.shape[:-1], -1))
        if self.is_small:
            scores: Floats = outer @ self._array.reshape(self.count, -1).T
            return scores
        return np.concatenate([outer @ rows.T for _, rows in self.chunks()], axis=-1)

    def bands(self) -> Iterator[Floats]:
        """Yield a few rows of every frame at a time, flattened to (N, entries)."""
        size = max(1, _CHUNK_ENTRIES // (self.count * self.cols))
        for start in range(0, self.rows, size):
            yield self[:, start : start + size].reshape(self.count, -1)

    def gram(self) -> Generator[None, None, Floats]:
        """Return the frames' inner products."""
        gram = np.zeros((self.count, self.count))
        for band in self.bands():
            gram += band @ band.T
            yield
        return gram

    @cached_property
    def norms(self) -> Floats:
        """The frames' Frobenius norms."""
        return np.concatenate([np.sqrt(np.vecdot(rows, rows)) for _, rows in self.chunks()])
