"""Cut a stack into overlapping chunks whose results fade into each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import ceil

import numpy as np
from numpy.typing import NDArray

# (longest, overlap) along frames, rows and columns. They bound the memory, and keep the cost
# linear in frames although a tile's frame factor costs their cube.
LIMITS = ((24, 4), (288, 24), (288, 24))


@dataclass(frozen=True)
class Chunk:
    """A box of the stack and its share of each entry. All chunks' shares add up to 1."""

    box: tuple[slice, ...]
    fades: tuple[NDArray[np.float64], ...]

    def shares(self) -> NDArray[np.float64]:
        frames, rows, columns = self.fades
        return (frames[:, None, None] * rows[:, None] * columns)[..., None]


def _spans(length: int, longest: int, overlap: int) -> Iterator[tuple[slice, NDArray[np.float64]]]:
    count = max(1, ceil((length - overlap) / (longest - overlap)))
    starts = [index * (length - overlap) // count for index in range(count + 1)]
    rise = np.sin(np.pi / 2 * (np.arange(overlap) + 0.5) / overlap) ** 2
    for index in range(count):
        start, stop = starts[index], starts[index + 1] + overlap
        fade = np.ones(stop - start)
        if index > 0:
            fade[:overlap] = rise
        if index < count - 1:
            fade[-overlap:] = 1 - rise
        yield slice(start, stop), fade


def cut(shape: tuple[int, ...]) -> list[Chunk]:
    """The chunks of a stack shaped (frames, rows, columns, ...), earliest frames first."""
    axes = [list(_spans(length, *limit)) for length, limit in zip(shape, LIMITS, strict=False)]
    return [
        Chunk(tuple(span for span, _ in spans), tuple(fade for _, fade in spans))
        for spans in product(*axes)
    ]
