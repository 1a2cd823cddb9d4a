"""Play a GIF or an animated PNG: each stored frame is a patch on what came before."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from explorer.stacks.pixels import Pixels, cast_to


class Disposal(Enum):
    KEEP = auto()
    CLEAR = auto()
    UNDO = auto()


@dataclass(frozen=True)
class Patch:
    """Pixels whose last sample is alpha, where they go, and what becomes of them afterwards."""

    pixels: Pixels
    top: int
    left: int
    blend: bool
    disposal: Disposal
    backdrop: tuple[int, ...] | int = 0


def play(patches: Iterable[Patch], size: tuple[int, int], white: int) -> Iterator[Pixels]:
    canvas = None
    for patch in patches:
        rows, columns, samples = patch.pixels.shape
        if canvas is None:
            canvas = np.full((*size, samples), patch.backdrop, patch.pixels.dtype)
        region = canvas[patch.top : patch.top + rows, patch.left : patch.left + columns]
        pixels = patch.pixels[: region.shape[0], : region.shape[1]]
        before = region.copy()
        region[...] = _over(pixels, before, white) if patch.blend else pixels
        yield canvas.copy()
        if patch.disposal is not Disposal.KEEP:
            region[...] = before if patch.disposal is Disposal.UNDO else patch.backdrop


def _over(upper: Pixels, lower: Pixels, white: int) -> Pixels:
    alpha = upper[..., -1]
    result = np.where((alpha == 0)[..., None], lower, upper)
    partial = (alpha > 0) & (alpha < white)
    if partial.any():
        above, below = upper[partial] / white, lower[partial] / white
        front, back = above[:, -1:], below[:, -1:] * (1 - above[:, -1:])
        colour = (above[:, :-1] * front + below[:, :-1] * back) / (front + back)
        result[partial] = cast_to(np.hstack([colour, front + back]) * white, upper.dtype)
    return result
