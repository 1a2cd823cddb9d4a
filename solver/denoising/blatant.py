"""Find the outliers that need no model, so that they cannot mislead the one that follows."""

import numpy as np

from solver.denoising.filters import (
    TINY,
    Block,
    Mask,
    box_mean,
    frame_median,
    neighbour_range,
    spatial_median,
)

# In units of the block's spread, of which an ordinary picture spans about three.
_ABSURD = 30


def patch_blatant(block: Block) -> tuple[Block, Mask]:
    """Return the block with its blatant outliers patched from their neighbours, and their mask."""
    found = _find_sprinkled(block)
    block = _patched(block, found)
    found |= _find_stuck(block)
    # Twice, since a median hides a cluster's middle until its rim is gone.
    for _ in range(2):
        if np.abs(block).max() > _ABSURD:
            support = np.abs(spatial_median(block))
            if len(block) >= 3:
                support = np.maximum(support, np.abs(frame_median(block)))
            found |= np.abs(block) > _ABSURD + 10 * support
        block = _patched(block, found) if found.any() else block
    return block, found


def _patched(block: Block, holes: Mask) -> Block:
    """Fill holes with the mean of the nearest good pixels."""
    if not holes.any():
        return block
    good = np.where(holes, np.float32(0), block)
    result, waiting = good, holes
    for side in (3, 7):
        share = box_mean(~holes, side)
        result = np.where(waiting, box_mean(good, side) / np.maximum(share, TINY), result)
        waiting = waiting & (share == 0)
        if not waiting.any():
            break
    return result


def _find_sprinkled(block: Block) -> Mask:
    """Salt and pepper, however dense: one exact value, at places unrelated to the picture."""
    found = np.zeros(block.shape, bool)
    sample = block[:: max(1, len(block) // 3)]
    values, counts = np.unique(sample, return_counts=True)
    beside = np.maximum(np.r_[0, counts[:-1]], np.r_[counts[1:], 0])
    shares = counts / sample.size
    candidates = values[(counts > 4 * beside + 20) & (shares > 0.02) & (shares < 0.4)]
    others = ~np.isin(sample, candidates)
    pairs = others[..., 1:] & others[..., :-1]
    if candidates.size == 0 or min(block.shape[2:]) < 2 or not pairs.any():
        return found
    grain = np.median(np.abs(np.diff(sample, axis=-1))[pairs])
    for value in candidates:
        struck = sample == value
        # Highlights and ink come in clumps. Clipped noise stays close to its neighbours.
        touching = struck[..., 1:] & struck[..., :-1], struck[..., 1:, :] & struck[..., :-1, :]
        clumping = max(each.mean() for each in touching) / struck.mean() ** 2
        if clumping < 1.3 and np.median(np.abs(sample[others] - value)) > 3 * grain + 0.1:
            found |= block == value
    return found


def _find_stuck(block: Block) -> Mask:
    """Sensor pixels that are far off in every frame, as a mask of one frame.

    The frames agree on these, so only their sharpness gives them away: a lens spreads even a star
    over its neighbours.
    """
    usual = frame_median(block)
    low, high = neighbour_range(usual)
    excess = np.maximum(usual - high, low - usual)
    calm = np.median(high - low)
    blatant = excess > 6 * np.maximum(high - low, calm) + 0.2
    if len(block) < 3 or calm <= TINY or not blatant.any():
        return np.zeros(usual.shape, bool)
    # In print and line art, lone dots come with many strokes that are just as sharp.
    sharp = np.abs(usual - spatial_median(usual)) > 0.7 * np.median(excess[blatant])
    if np.count_nonzero(sharp) > 5 * np.count_nonzero(blatant):
        return np.zeros(usual.shape, bool)
    if np.count_nonzero(blatant) < 5:
        return np.asarray(blatant)
    return np.asarray(excess > 1.5 * np.maximum(high - low, 2 * calm) + 0.2)
