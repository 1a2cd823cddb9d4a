"""What a file's headers promise, so that a stack is checked before any of it is decoded."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from explorer.stacks import limits
from explorer.stacks.choices import Choice
from explorer.stacks.pixels import Pixels


@dataclass(frozen=True)
class FrameHeader:
    """One frame as it will be once decoded and upright.

    `colour` is an upper bound: a palette may turn out to hold only greys. `white` is the value
    of full brightness, or None where the numbers have no such scale.
    """

    name: str
    size: tuple[int, int]
    colour: bool
    dtype: np.dtype[Any]
    white: int | None

    @property
    def nbytes(self) -> int:
        return self.size[0] * self.size[1] * (3 if self.colour else 1) * self.dtype.itemsize


@dataclass
class Report:
    """What the user should be told. Readers add to it as they go."""

    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    choices: dict[str, Choice] = field(default_factory=dict)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def skip(self, name: str, reason: str) -> None:
        self.skipped.append(f"{name} ({reason})")


@dataclass(frozen=True)
class Survey:
    """A file's frames, and the function that decodes them in the same order."""

    headers: list[FrameHeader]
    decode: Callable[[], Iterator[Pixels]]
    order: str = "as stored in the file"


def frame_headers(
    name: str,
    count: int,
    size: tuple[int, int],
    *,
    colour: bool,
    dtype: DTypeLike = np.uint8,
    white: int | None = 255,
) -> list[FrameHeader]:
    """Headers for `count` like frames, once they are known to be within the limits."""
    limits.check_frame_count(name, count)
    limits.check_frame_size(name, *size)
    return [FrameHeader(name, size, colour, np.dtype(dtype), white)] * count
