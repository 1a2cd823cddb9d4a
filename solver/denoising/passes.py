"""The passes over one block."""

import numpy as np

from solver.denoising.alignment import find_shifts, shifted
from solver.denoising.filters import *
from solver.denoising.tiles import *

STEPS = 8
OFFSETS = [
    (0, 0),
    (4, 4),
    (2, 6),
    (6, 2),
    (1, 3),
    (5, 7),
    (3, 1),
    (7, 5),
    (0, 4),
    (4, 0),
    (2, 2),
    (6, 6),
    (1, 7),
    (5, 3),
    (3, 5),
    (7, 1),
]


def clean_block(block, strength, still, tick):
    shifts = find_shifts(block)
    y = shifted(block, shifts)
    est = spatial_median(y)
    for i in range(4):
        tick()
        r = y - est
        s = 1.48 * np.median(np.abs(r)) + TINY
        out = np.abs(r) > 3.5 * s
        f = np.where(out, est, y)
        est = np.zeros_like(y)
        for o in OFFSETS[4 * i : 4 * i + 4]:
            til = Tiling(y.shape, o)
            sp = spectra(til.cut(f))
            w = frame_factor(sp)
            core = w.mT @ sp
            core *= np.abs(core) > 3.3 * s * strength
            est += til.join(pixels(w @ core, y.shape[1])) / 4
    return shifted(est, -shifts), shifted(out, -shifts), s
