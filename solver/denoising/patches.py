"""Find outliers that come in patches: static, stray frames and, in a still scene, any visitor.

Inside a patch the neighbouring pixels are wrong too, so only the other frames can expose it.
"""

import numpy as np
from numpy.typing import NDArray

from solver.denoising.filters import TINY, Block, Mask, box_mean, frame_median

# Next-door pixels of static differ as much as distant ones (1). In fine texture it is about 0.5.
_WHITE = 0.8


def find_static(difference: Block) -> Mask:
    """Where a frame's difference from the others is both unusually rough and patternless."""
    near = [np.abs(difference - np.roll(difference, 1, axis)) for axis in (-1, -2)]
    roughness = box_mean(np.minimum(*(step.mean(axis=1, keepdims=True) for step in near)), 3)
    usual = box_mean(frame_median(roughness), 5) + TINY
    dense = box_mean(np.minimum(*near).mean(axis=1, keepdims=True) > 4 * usual, 7) > 0.17
    rough = box_mean(dense & (box_mean(roughness, 5) > 2.5 * usual), 5) > 0.7
    if not rough.any():
        return rough

    from scipy import ndimage

    within_frame = np.zeros((3,) * 4, bool)
    within_frame[1, 1] = True
    labels, count = ndimage.label(rough, within_frame)
    inside = labels[rough]

    def total(steps: Block) -> NDArray[np.float64]:
        return np.bincount(inside, steps.mean(axis=1, keepdims=True)[rough], count + 1)

    white = np.ones(count + 1, bool)
    for axis, step in zip((-1, -2), near, strict=True):
        far = np.abs(np.roll(difference, -1, axis) - np.roll(difference, 2, axis))
        white &= total(step**2) > _WHITE * total(far**2)
    return box_mean(white[labels], 9) > 0


def find_visitors(difference: Block) -> Mask:
    """Where a frame of a still scene departs from the others, whatever it shows."""
    distance = box_mean(np.abs(difference).mean(axis=1, keepdims=True), 3)
    usual = box_mean(frame_median(distance), 3) + TINY
    return box_mean(box_mean(distance > 2.5 * usual, 5) > 0.6, 7) > 0


def find_strays(smooth: Block) -> Mask:
    """The frames that resemble no other, in a stack whose frames mostly do. Shaped (frames,)."""
    count = len(smooth)
    if count < 4 or smooth[0, 0].size < 256:
        return np.zeros(count, bool)
    frames = smooth.mean(axis=1).reshape(count, -1)
    frames = frames - frames.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(frames, axis=1, keepdims=True)
    frames /= lengths + TINY
    likeness = np.abs(frames @ frames.T)
    np.fill_diagonal(likeness, 0)
    closest = likeness.max(axis=1)
    # A blank frame is left alone: it may be a dark frame or the start of a fade.
    return np.asarray((closest < 0.6) & (np.median(closest) > 0.9) & (lengths[:, 0] > 1e-3))
