"""Shrink groups of like tiles, gathered from anywhere nearby in any frame.

A group is a Tucker model with one learned factor: along its members, or along their pixels. An
earlier estimate, the guide, chooses the members and supplies the factor.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from solver.denoising.filters import TINY, Block
from solver.denoising.noise import NoiseModel
from solver.denoising.tiles import cosines, mix_channels

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Grouping:
    """How one pass gathers its groups. Lengths are in pixels."""

    factor: Literal["members", "pixels"]
    members: int
    depth: int  # The frames that a tile spans.
    side: int
    step: int  # Between the tiles that each lead a group.
    reach: int  # How far beyond its leaders a search goes.
    boldness: float = 1.0  # Multiplies the noise's variance.


# Leaders are searched for in squares of about this side, with one matrix product for each.
_SQUARE = 16


def shrink_groups(
    block: Block, guide: Block, noise: NoiseModel, plan: Grouping, tick: Callable[[], None]
) -> Block:
    """One Wiener pass. Frames too small to offer a choice of tiles get the guide back."""
    count, channels, rows, columns = block.shape
    shape = min(plan.depth, count), plan.side, plan.side
    if min(rows, columns) < 2 * plan.side:
        return guide
    # All members must be equally noisy.
    block = guide + (block - guide) / noise.frame_gains
    noisy, guiding = (
        np.ascontiguousarray(mix_channels(each).swapaxes(0, 1)) for each in (block, guide)
    )
    corners = _match(guiding[0], shape, plan)
    within = np.indices(shape).reshape(3, -1).T @ np.array([rows * columns, columns, 1])
    taper = np.kaiser(plan.side, 2).astype(np.float32)
    window = np.tile(np.outer(taper, taper).ravel(), shape[0])
    whitening = [_whitening(noise, channel, shape) for channel in range(channels)]
    shrink = _along_members if plan.factor == "members" else _along_pixels

    total = np.zeros((channels, count * rows * columns), np.float32)
    uses = np.zeros(count * rows * columns, np.float32)
    # Batches small enough to stay in the processor's cache.
    for index, batch in enumerate(np.array_split(corners, len(corners) // 32 + 1)):
        if index % 16 == 0:
            tick()
        entries = batch[..., None] + within
        for channel in range(channels):
            tiles, guides = noisy[channel].take(entries), guiding[channel].take(entries)
            mean = guides.mean(axis=(1, 2), keepdims=True)
            if channel == 0:
                levels = noise.levels(mean / np.float32(np.sqrt(channels)))
            tiles -= mean
            guides -= mean
            variance = plan.boldness * levels[channel] + np.float32(TINY**2)
            if (matrices := whitening[channel]) is None:
                tiles = shrink(tiles, guides, variance)
            else:
                tiles = shrink(tiles @ matrices[0], guides @ matrices[0], variance) @ matrices[1]
            tiles += mean
            tiles *= window
            np.add.at(total[channel], entries.ravel(), tiles.ravel())
        np.add.at(uses, batch.ravel(), np.float32(1))
    weights = np.zeros_like(uses)
    for offset, weight in zip(within, window, strict=True):
        weights[offset:] += weight * uses[: len(uses) - offset]
    total /= weights
    return mix_channels(total.reshape(noisy.shape).swapaxes(0, 1), back=True)


def _starts(length: int, step: int) -> Indices:
    return np.unique(np.r_[np.arange(0, length, step), length - 1])


def _match(grey: Block, shape: tuple[int, int, int], plan: Grouping) -> Indices:
    """The flat indices of the corners of each group's tiles, (groups, members)."""
    tiles = sliding_window_view(grey, shape)
    times = _starts(tiles.shape[0], shape[0])
    downs, acrosses = (
        np.array_split(_starts(length, plan.step), max(1, length // _SQUARE))
        for length in tiles.shape[1:3]
    )
    places = np.arange(grey.size).reshape(grey.shape)[tuple(map(slice, tiles.shape[:3]))]
    members = min(plan.members, len(tiles) * (plan.side + 1) ** 2)
    groups = []
    for down in downs:
        for across in acrosses:
            top, left = max(down[0] - plan.reach, 0), max(across[0] - plan.reach, 0)
            near = np.s_[:, top : down[-1] + plan.reach + 1, left : across[-1] + plan.reach + 1]
            candidates = tiles[near].reshape(places[near].size, -1)
            leaders = np.ravel_multi_index(
                np.ix_(times, down - top, across - left), places[near].shape
            ).ravel()
            # Half the squared distance, less a term that is the same for all candidates.
            distances = candidates[leaders] @ candidates.T
            np.subtract(np.einsum("ij,ij->i", candidates, candidates) / 2, distances, out=distances)
            distances[np.arange(len(leaders)), leaders] = -np.inf
            nearest = np.argpartition(distances, members - 1, axis=1)[:, :members]
            groups.append(places[near].ravel()[nearest])
    return np.concatenate(groups)


def _whitening(
    noise: NoiseModel, channel: int, shape: tuple[int, int, int]
) -> tuple[Block, Block] | None:
    """The matrices that make a tile's noise white and colour it again. None if it is white."""
    deviations = np.sqrt(np.tile(noise.spectrum_of(channel, shape[1]), shape[0]))
    if (deviations == 1).all():
        return None
    basis = np.kron(np.eye(shape[0]), np.kron(cosines(shape[1]), cosines(shape[2])))
    return (basis / deviations).astype(np.float32), (basis * deviations).T.astype(np.float32)


def _gains(guides: Block, variance: Block) -> Block:
    """G (G + variance I)⁻¹ for the members' Gram matrix G: Wiener's rule along its eigenvectors."""
    gram, identity = guides @ guides.mT, np.eye(guides.shape[1], dtype=np.float32)
    # Below this, rounding would make the matrix singular.
    variance = np.maximum(variance, TINY * np.trace(gram, axis1=1, axis2=2)[:, None, None])
    return np.asarray(identity - variance * np.linalg.inv(gram + variance * identity))


def _along_members(tiles: Block, guides: Block, variance: Block) -> Block:
    return _gains(guides, tiles.shape[2] * variance) @ tiles


def _along_pixels(tiles: Block, guides: Block, variance: Block) -> Block:
    """The same along the pixels, about the mean tile, worked out through the members' matrix."""
    mean = tiles.mean(axis=1, keepdims=True)
    guides = guides - guides.mean(axis=1, keepdims=True)
    gram, identity = guides @ guides.mT, np.eye(guides.shape[1], dtype=np.float32)
    variance = np.maximum(
        tiles.shape[1] * variance, TINY * np.trace(gram, axis1=1, axis2=2)[:, None, None]
    )
    return np.asarray(
        (tiles - mean) @ guides.mT @ np.linalg.inv(gram + variance * identity) @ guides + mean
    )
