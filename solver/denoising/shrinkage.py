"""One denoising pass: shrink the Tucker core of every tile, and average overlapping tilings."""

from collections.abc import Callable, Iterable

import numpy as np

from solver.denoising.filters import TINY, Block
from solver.denoising.noise import NoiseModel
from solver.denoising.tiles import (
    AREA,
    SIDE,
    Tiling,
    cosines,
    from_spectra,
    mix_frames,
    shared_frame_factors,
    to_spectra,
)

# (core, noise variance) → the number that each core entry is multiplied by.
Rule = Callable[[Block, Block], Block]

# A tile's rim is estimated worse than its middle, so it counts for less.
_WINDOW = np.outer(np.kaiser(SIDE, 2), np.kaiser(SIDE, 2)).ravel().astype(np.float32)
_THRESHOLD = 2.9
_WARY_THRESHOLD = 3.3


def keep_large(core: Block, variance: Block) -> Block:
    """Keep the entries that noise would hardly reach."""
    return (core**2 > _THRESHOLD**2 * variance).astype(np.float32)


def keep_outstanding(core: Block, variance: Block) -> Block:
    """Keep only the entries that also stand out within their tile.

    An outlier spreads evenly over a core, so it lifts this threshold and is not reproduced.
    """
    squares = core**2
    ordered = np.sort(squares.reshape(len(core), -1), axis=1)
    typical = 1.4826**2 * ordered[:, ordered.shape[1] // 2, None, None, None]
    return np.asarray(squares > _WARY_THRESHOLD**2 * np.maximum(variance, typical), np.float32)


def wiener(core: Block, variance: Block) -> Block:
    """The least-squares factor, if the guide's core were the truth."""
    squares = core**2
    return squares / (squares + variance)


def shrink(
    block: Block,
    noise: NoiseModel,
    rule: Rule,
    offsets: Iterable[tuple[int, int]],
    *,
    strength: float = 1.0,
    doubt: float = 0.0,
    guide: Block | None = None,
    learn: bool = True,
) -> Block:
    """Denoise a block once per offset and average.

    `doubt` is noise assumed on top of the model's. A `guide`, an earlier estimate, decides the
    factors and the shrinkage in the block's place. Without `learn` the frame factor is cosines.
    """
    total = np.zeros_like(block)
    weights = np.zeros_like(block[:1, :1])
    gains = noise.frame_gains[..., 0]
    # A handful of pixels is too few to learn from.
    learn = learn and np.minimum(block.shape[2:], SIDE).prod() > AREA / 4
    fixed = cosines(len(block))[None]
    for offset in offsets:
        tiling = Tiling(block.shape[2:], offset)
        tiles = tiling.cut(block)
        # Mirroring piles the same noise on fewer entries of the core.
        variance = noise.of_core(tiles) * tiling.copies() * np.float32(strength**2)
        variance += np.float32(TINY**2 + doubt**2)
        # Each tile's mean is set aside, so that it neither steers the factors nor is shrunk.
        mean = tiles.mean(axis=(1, 3), keepdims=True)
        spectra = to_spectra((tiles - mean) / gains)
        guiding = spectra if guide is None else to_spectra((tiling.cut(guide) - mean) / gains)
        factors = shared_frame_factors(guiding, tiling.grid) if learn else fixed
        core = mix_frames(factors.mT, spectra)
        kept = rule(core if guide is None else mix_frames(factors.mT, guiding), variance)
        tiles = from_spectra(mix_frames(factors, core * kept)) * gains + mean
        # A tile that kept few entries let little noise through.
        weight = _WINDOW / (1 + (kept**2).sum(axis=(1, 2, 3), keepdims=True))
        total += tiling.join(tiles * weight)
        weights += tiling.join(weight)
    return total / weights
