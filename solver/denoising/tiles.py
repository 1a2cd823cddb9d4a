"""Tucker models of small tiles, a whole tiling at a time."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from solver.denoising.filters import TINY, Block

SIDE = 8
Offset = tuple[int, int]


@cache
def cosines(size: int) -> Block:
    """The orthonormal cosine basis, one vector a column, slowest first."""
    basis = np.cos(np.pi * np.outer(np.arange(size) + 0.5, np.arange(size)) / size)
    return np.asarray(basis / np.linalg.norm(basis, axis=0), dtype=np.float32)


@cache
def plane_cosines(side: int) -> Block:
    return np.kron(cosines(side), cosines(side)).astype(np.float32)


@dataclass(frozen=True)
class Tiling:
    shape: tuple[int, ...]
    offset: Offset
    side: int = SIDE

    def _grid(self):
        return [-(-(n + o) // self.side) for n, o in zip(self.shape[2:], self.offset)]

    def cut(self, block):
        t, c, h, w = self.shape
        (a, b), (oy, ox), s = self._grid(), self.offset, self.side
        padded = np.pad(
            block, [(0, 0), (0, 0), (oy, a * s - h - oy), (ox, b * s - w - ox)], mode="symmetric"
        )
        return (
            padded.reshape(t, c, a, s, b, s).transpose(2, 4, 0, 1, 3, 5).reshape(a * b, t, c, s * s)
        )

    def join(self, tiles):
        t, c, h, w = self.shape
        (a, b), (oy, ox), s = self._grid(), self.offset, self.side
        whole = (
            tiles.reshape(a, b, t, c, s, s).transpose(2, 3, 0, 4, 1, 5).reshape(t, c, a * s, b * s)
        )
        return whole[..., oy : oy + h, ox : ox + w]


def spectra(tiles):
    n, t, c, p = tiles.shape
    out = (tiles.reshape(-1, p) @ plane_cosines(int(p**0.5))).reshape(tiles.shape)
    if c > 1:
        out = cosines(c).T @ out
    return out.reshape(n, t, c * p)


def pixels(spec, c):
    n, t, _ = spec.shape
    out = spec.reshape(n, t, c, -1)
    if c > 1:
        out = cosines(c) @ out
    p = out.shape[-1]
    return (out.reshape(-1, p) @ plane_cosines(int(p**0.5)).T).reshape(n, t, c, p)


def frame_factor(spec):
    return np.linalg.eigh(spec @ spec.mT)[1]
