"""The passes that clean one block: align, find the outliers, fill them in, shrink the noise."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle, islice

import numpy as np

from solver.denoising.alignment import find_shifts, shifted
from solver.denoising.blatant import patch_blatant
from solver.denoising.filters import (
    TINY,
    Block,
    Mask,
    box_mean,
    frame_median,
    median_of_other_frames,
    spatial_median,
)
from solver.denoising.findings import Findings, Options
from solver.denoising.flicker import find_flicker
from solver.denoising.groups import Grouping, shrink_groups
from solver.denoising.noise import is_starved, measure_noise
from solver.denoising.patches import find_holes, find_static, find_visitors
from solver.denoising.shrinkage import keep_large, keep_outstanding, shrink, wiener
from solver.denoising.specks import outlier_odds, take_census

# Tilings averaged in each pass.
_FINDING = (2, 2, 2)
_GUIDING = 4
_FINISHING = 8
# Filling in starts coarse: extra noise is assumed, so that a poor stand-in is not reproduced.
_DOUBTS = (0.2, 0.1, 0.05, 0.025)
# How often `clean_block` calls `tick`.
STEPS = {"quick": 3 + sum(_FINDING) + len(_DOUBTS) + _GUIDING + _FINISHING, "best": 60}

# Any run of these lies spread out, so that one tiling's rims fall in the next one's middles.
_OFFSETS = [(0, 0), (4, 4), (2, 6), (6, 2), (1, 3), (5, 7), (3, 1), (7, 5)]
_OFFSETS += [(0, 4), (4, 0), (2, 2), (6, 6), (1, 7), (5, 3), (3, 5), (7, 1)]


def clean_block(
    block: Block, missing: Mask, strays: Mask, options: Options, tick: Callable[[], None]
) -> tuple[Block, Mask, Findings]:
    """Return the estimate, the outliers and the typical standard deviation of the noise."""
    # A repeated frame, common in GIFs, agrees with its twin as if there were no noise.
    fresh = np.r_[True, (block[1:] != block[:-1]).any(axis=(1, 2, 3))]
    if 3 <= np.count_nonzero(fresh) <= 0.8 * len(block):
        estimate, outliers, found = clean_block(
            block[fresh], missing[fresh], strays[fresh], options, tick
        )
        source = np.cumsum(fresh) - 1
        return estimate[source], outliers[source], found

    strength, still = options.strength, options.still
    order = cycle(_OFFSETS)

    def offsets(count: int) -> Iterator[tuple[int, int]]:
        for offset in islice(order, count):
            tick()
            yield offset

    tick()
    block, blatant, hot_share = patch_blatant(block, missing)
    smooth = spatial_median(block)
    shifts = find_shifts(smooth)
    block, smooth = shifted(block, shifts), shifted(smooth, shifts)
    # A stray frame starts as the median of good ones near it, so that it cannot outvote them.
    good = np.flatnonzero(~strays)
    for index in np.flatnonzero(strays):
        nearest = good[np.argsort(np.abs(good - index), kind="stable")[:3]]
        block[index], smooth[index] = frame_median(block[nearest]), frame_median(smooth[nearest])
    certain = shifted(blatant, shifts) | strays[:, None, None, None]
    tick()
    estimate, difference, patches = _start(block, smooth, find_holes(certain), still)
    # Scattered photons look like static, and learned factors would follow the single dots.
    starved = is_starved(block)
    patches &= not starved
    model = partial(shrink, learn=not starved)
    tick()
    # Frames with wild values tend to have as many milder ones.
    census = take_census(block, smooth, difference, patches, certain).at_least(hot_share)
    flicker, static = find_flicker(block, certain)
    if flicker.any():
        estimate = np.where(flicker | static, frame_median(block), estimate)
        certain, patches = certain | flicker, patches | static
        census = replace(census, possible=census.possible | static)
    chance = np.maximum(_first_suspects(block, estimate, patches) * census.possible, certain)

    def filled() -> Block:
        return np.asarray((1 - chance) * block + chance * estimate)

    noise = measure_noise(filled(), chance, still)
    for count in _FINDING:
        estimate = model(filled(), noise, keep_outstanding, offsets(count))
        chance = outlier_odds(block, estimate, chance, noise.of_pixels(estimate), census, patches)
        chance = np.maximum(chance, certain)

    noise = measure_noise(filled(), chance, still)
    if (chance > 0.5).any():
        for doubt in _DOUBTS:
            estimate = model(filled(), noise, keep_large, offsets(1), doubt=doubt)
        estimate = _borrow(block, estimate, 1 - chance, noise.of_pixels(estimate))
    estimate = model(filled(), noise, keep_large, offsets(_GUIDING), strength=strength or 1)
    level = float(np.sqrt(np.median(noise.of_pixels(estimate[..., ::4, ::4]).mean((1, 2, 3)))))
    outliers = chance > 0.5
    if strength == 0:
        estimate = np.where(outliers, estimate, block)
    else:
        last = offsets(_FINISHING)
        estimate = model(filled(), noise, wiener, last, strength=strength, guide=estimate)
        if options.effort == "best":
            one = len(block) == 1
            noise = noise.scaled(strength)
            estimate = shrink_groups(
                filled(),
                estimate,
                noise,
                Grouping("members", 32, 2, 8, 4 if one else 6, 12 if one else 6),
                tick,
            )
            estimate = (
                estimate
                + shrink_groups(
                    filled(),
                    estimate,
                    noise,
                    Grouping("pixels", 48, 2, 6, 4 if one else 5, 12 if one else 6, 0.8),
                    tick,
                )
            ) / 2
    return shifted(estimate, -shifts), shifted(outliers, -shifts), Findings(level, "white")


def _start(
    block: Block, smooth: Block, holes: Mask, still: bool
) -> tuple[Block, Block | None, Mask]:
    """A first estimate, each frame's difference from the others, and the outlying patches.

    The frame's own median suits motion. The other frames' median, corrected by the local median
    of the difference, keeps the detail of a still scene. Each spot takes whichever fits it better.
    """
    if len(block) < 3:
        return smooth, None, np.zeros(block[:, :1].shape, bool)
    others = median_of_other_frames(block, 6)
    difference = block - others
    corrected = others + spatial_median(difference)
    closer = box_mean(np.abs(block - corrected) - np.abs(block - smooth), 7) < 0
    patches = find_static(block, difference) | holes
    if still:
        patches |= find_visitors(difference)
    return np.where(patches, others, np.where(closer, corrected, smooth)), difference, patches


def _borrow(block: Block, estimate: Block, trust: Block, noise: Block) -> Block:
    """Where the frames agree to within the noise and the estimate does not, take their mean."""
    if len(block) < 3:
        return estimate
    witnesses = trust.sum(axis=0)
    mean = (trust * block).sum(axis=0) / (witnesses + TINY)
    scatter = box_mean((trust * (block - mean) ** 2).sum(axis=0), 3)
    agree = (scatter < 1.5 * box_mean(witnesses - 1, 3) * noise) & (witnesses > 1.5)
    return np.where(agree & ((estimate - mean) ** 2 > 4 * noise), mean, estimate)


def _first_suspects(block: Block, estimate: Block, patches: Mask) -> Block:
    """Too many suspects rather than too few: later passes acquit, but a missed outlier hides."""
    distance = np.abs(block - estimate)
    overall = 1.4826 * np.median(distance[..., ::2, ::2]) + TINY
    local = np.maximum(overall, 1.4826 * box_mean(spatial_median(distance), 5))
    return np.asarray(distance > 3.5 * np.where(patches, overall, local), dtype=np.float32)
