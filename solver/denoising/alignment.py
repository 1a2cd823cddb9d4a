"""Line frames up by whole pixels, so that a tile sees the same spot in each."""

import numpy as np
from numpy.typing import NDArray

from solver.denoising.filters import Block, box_mean, spatial_median

Shifts = NDArray[np.intp]

# A move must cut the mismatch to this fraction, or it is likely to be a fit to the noise.
_CONVINCING = 0.9


def find_shifts(block: Block) -> Shifts:
    """The (down, right) shift of each frame that best matches it to the frames before it."""
    count, _, rows, columns = block.shape
    shifts = np.zeros((count, 2), np.intp)
    if count == 1 or min(rows, columns) < 32:
        return shifts
    smooth = spatial_median(block).mean(axis=1)
    detail = box_mean(smooth, 3) - box_mean(smooth, 11)
    # Bounded, so that one bright speck or patch of static cannot outvote the scene.
    bound = 2 * np.quantile(np.abs(detail[:, ::2, ::2]), 0.9)
    detail = detail.clip(-bound, bound)
    template = detail[0]
    for index in range(1, count):
        frame = detail[index]
        match = np.fft.irfft2(np.fft.rfft2(template) * np.fft.rfft2(frame).conj(), frame.shape)
        best = np.array(np.unravel_index(match.argmax(), match.shape))
        previous = shifts[index - 1]
        likeness = match.max() / (np.linalg.norm(template) * np.linalg.norm(frame) + 1e-30)
        better = 1 - likeness < _CONVINCING * (
            1 - likeness * match[*previous] / (match.max() + 1e-30)
        )
        shifts[index] = best if likeness > 0.4 and better else previous
        template = 0.7 * template + 0.3 * np.roll(frame, shifts[index], axis=(0, 1))
    return shifts


def shifted(block: NDArray[np.generic], shifts: Shifts) -> NDArray[np.generic]:
    """Roll each frame. What leaves at one edge enters at the other, so nothing is lost."""
    return np.stack(
        [np.roll(frame, shift, axis=(1, 2)) for frame, shift in zip(block, shifts, strict=True)]
    )
