"""Find the frames that show something else than the rest of a stack."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.denoising.alignment import find_shifts, shifted
from solver.denoising.filters import TINY, Block, Mask, box_mean, spatial_median
from solver.denoising.units import Scaled


def find_strays(frames: NDArray[Any]) -> Mask:
    if len(frames) < 4:
        return np.zeros(len(frames), bool)
    step = max(1, min(frames.shape[1:3]) // 128)
    smooth = spatial_median(Scaled(frames[:, ::step, ::step]).block.clip(-3.5, 3.5))
    return _find_strays(shifted(smooth, find_shifts(smooth)))


def _find_strays(smooth: Block) -> Mask:
    """The frames that resemble no other, in a stack whose frames mostly do. Shaped (frames,)."""
    count = len(smooth)
    if count < 4 or smooth[0, 0].size < 256:
        return np.zeros(count, bool)
    grey = box_mean(smooth.mean(axis=1), 5)
    layout = _likeness(grey - np.median(grey[:, ::2, ::2], axis=(1, 2), keepdims=True))
    closest, detail = layout.max(axis=1), _likeness(grey - box_mean(grey, 11)).max(axis=1)
    unlike = closest < 0.75 * np.quantile(closest, 0.7)
    unlike &= detail < min(0.2, 0.4 * float(np.quantile(detail, 0.7)))
    # Among frames that are all different, such as portraits, none is a stray.
    if np.count_nonzero(unlike) > count / 2:
        return np.zeros(count, bool)
    rest = layout[~unlike][:, ~unlike]
    one_scene = np.median(rest[~np.eye(len(rest), dtype=bool)]) > 0.55
    # A blank frame is left alone: it may be a dark frame or the start of a fade.
    return np.asarray(unlike & one_scene & (np.ptp(grey, axis=(1, 2)) > TINY))


def _likeness(frames: Block) -> Block:
    """The correlation of each two frames: of signs only, which a patch cannot dominate."""
    signs = (np.sign(frames) * (np.abs(frames) > TINY)).reshape(len(frames), -1)
    signs /= np.linalg.norm(signs, axis=1, keepdims=True) + TINY
    likeness = np.abs(signs @ signs.T)
    np.fill_diagonal(likeness, 0)
    return np.asarray(likeness)
