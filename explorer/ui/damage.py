"""Damage done on purpose to pictures, so that the truth is known and errors can be scored."""

from dataclasses import dataclass

import numpy as np

from explorer.ui import pictures
from explorer.ui.pictures import Frames


@dataclass(frozen=True)
class Damage:
    """Shares are from 0 to 1; `occluded` and `strays` count frames."""

    noise: float = 0.0
    specks: float = 0.0
    hot: float = 0.0
    occluded: int = 0
    strays: int = 0
    seed: int = 0


def filmed(picture: Frames, count: int, motion: str, seed: int) -> Frames:
    """A burst of one picture. The camera moves independently of the damage with this seed."""
    return pictures.burst(picture, count, motion, np.random.default_rng(seed).spawn(1)[0])


def spoil(truth: Frames, damage: Damage) -> tuple[Frames, tuple[int, ...], tuple[int, ...]]:
    """Damage frames that run from 0 to 1. Also return which are occluded, and which are strays."""
    # A stream for each kind of damage, so that moving one slider leaves the other kinds in place.
    # The first is the camera's.
    _, grain, specks, heat, blocks = np.random.default_rng(damage.seed).spawn(5)
    count, rows, columns = truth.shape[:3]
    one_channel = (1,) * (truth.ndim - 3)
    pixels = (count, rows, columns, *one_channel)
    noisy = truth.copy()

    order = blocks.permutation(count)
    strays = order[::-1][: min(damage.strays, count // 2)]
    for index, frame in enumerate(strays):
        noisy[frame] = pictures.unrelated(index, truth.shape[1:])
    noisy += grain.normal(0, damage.noise, noisy.shape)
    noisy = np.where(specks.random(pixels) < damage.specks, specks.integers(0, 2, pixels), noisy)
    hot = heat.random(pixels) < damage.hot
    hot[np.arange(count) % 3 != 0] = False
    noisy = np.where(hot, heat.uniform(2, 10, pixels), noisy)

    side = max(1, min(rows, columns) // 4)
    occluded = order[: damage.occluded]
    for frame in occluded:
        top, left = blocks.integers(0, (rows - side + 1, columns - side + 1))
        static = blocks.integers(0, 2, (side, side, *one_channel))
        noisy[frame, top : top + side, left : left + side] = static
    return noisy, tuple(sorted(occluded.tolist())), tuple(sorted(strays.tolist()))
