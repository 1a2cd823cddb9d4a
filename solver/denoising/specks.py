"""Find outliers that come one pixel at a time: salt and pepper, hot pixels, stuck pixels.

A speck cannot be told from fine detail by its size alone. So specks are first counted where the
picture is calm and they are unmistakable. That rate is the prior odds everywhere else: in a
clean picture it is about zero, and the detail is left alone.
"""

from dataclasses import dataclass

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

# Degrees of freedom of Student's t for honest residuals, whose tails are heavier than Gaussian.
_TAIL = 6
_RAREST = 1e-7
_WINDOW = 5


@dataclass(frozen=True)
class Census:
    """How common specks are in each frame, and the exact values that many share, with rates."""

    rates: Block
    favourites: dict[float, float]


def take_census(block: Block, difference: Block | None, patches: Mask) -> Census:
    """Count specks in the frames, or in their `difference` from the others if that is calmer."""
    views = []
    for field in [block] if difference is None else [block, difference]:
        low, high = neighbour_range(field)
        calm_range = np.quantile((high - low)[..., ::3, ::3], 0.15, axis=(1, 2, 3), keepdims=True)
        views.append((float(calm_range.mean()), field, low, high, calm_range))
    _, field, low, high, calm_range = min(views, key=lambda view: view[0])
    calm = (high - low <= calm_range + TINY) & ~patches
    margin = 1.5 * calm_range + 0.1
    specks = calm & ((field > high + margin) | (field < low - margin))

    favourites = {}
    values, counts = np.unique(block[specks], return_counts=True)
    for index in np.argsort(-counts, kind="stable")[:2]:
        value = values[index]
        if counts[index] < max(5, 0.15 * counts.sum()):
            break
        would_be = field + (value - block)
        visible = calm & ((would_be > high + margin) | (would_be < low - margin))
        if (rate := counts[index] / np.count_nonzero(visible)) > 0.003:
            favourites[float(value)] = float(rate)
            specks &= block != value

    seen, looked = (mask.sum(axis=(1, 2, 3), keepdims=True) for mask in (specks, calm))
    # A small frame's own count is unreliable, so it leans on the whole block's.
    rates = (seen + 100 * seen.sum() / (looked.sum() + 1)) / (looked + 100)
    return Census((2 * rates).clip(_RAREST, 0.5).astype(np.float32), favourites)


def outlier_odds(
    block: Block, estimate: Block, previous: Block, noise: Block, census: Census, patches: Mask
) -> Block:
    """The probability that each entry is an outlier, given the estimate and the last such guess."""
    squares = (block - estimate) ** 2
    variance = np.maximum(_residual_variance(squares, 1 - previous, noise, patches), noise)
    closeness = (1 + squares / (_TAIL * variance)) ** np.float32(-(_TAIL + 1) / 2)
    honest = 0.38 * closeness / np.sqrt(variance)
    # An outlier's error is taken to be Cauchy, as wide as the picture's range or the local detail.
    width = np.maximum(4, 9 * variance)
    wild = np.sqrt(width) / (2 * (width + squares))
    rate = np.where(patches, np.float32(0.5), census.rates)
    chance = rate * wild / (rate * wild + (1 - rate) * honest + 1e-35)

    for value, hit in census.favourites.items():
        # Saturated highlights have the value of salt too, but only where the estimate is near it.
        struck, near = block == value, (estimate - value) ** 2 < variance
        natural = np.count_nonzero(struck & near) / (np.count_nonzero(near) + 20)
        explained = max(natural - 2 * hit, 0) * closeness[struck]
        chance[struck] = hit / (hit + explained)
    return np.asarray(chance, dtype=np.float32)


def _residual_variance(squares: Block, trust: Block, noise: Block, patches: Mask) -> Block:
    """How far trusted entries stray from the estimate: beside each one, and in other frames."""
    weighted = squares * trust
    own = 1 / _WINDOW**2
    beside = ((box_mean(weighted, _WINDOW) - own * weighted).clip(0) + 0.05 * noise) / (
        box_mean(trust, _WINDOW) - own * trust + 0.05
    )
    if len(squares) < 3:
        return beside
    weighted, trust = box_mean(weighted, 3), box_mean(trust, 3)
    elsewhen = ((weighted.sum(axis=0) - weighted).clip(0) + 0.05 * noise) / (
        trust.sum(axis=0) - trust + 0.05
    )
    return np.where(patches, elsewhen, (beside + elsewhen) / 2)


def find_stuck(block: Block) -> Mask:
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
