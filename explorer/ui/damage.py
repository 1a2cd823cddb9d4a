"""Damage done on purpose to pictures, so that the truth is known and errors can be scored."""

import io
from dataclasses import dataclass

import numpy as np
from PIL import Image

from explorer.ui import pictures
from explorer.ui.pictures import Frames

# Which of red, green and blue each pixel of a sensor measures.
_BAYER = np.array([[0, 1], [1, 2]])
_JPEG_QUALITY = 92


@dataclass(frozen=True)
class Damage:
    """Shares are from 0 to 1; `occluded` and `strays` count frames."""

    noise: float = 0.0
    specks: float = 0.0
    hot: float = 0.0
    occluded: int = 0
    strays: int = 0
    seed: int = 0
    camera: float = 0.0
    stripes: float = 0.0


def filmed(picture: Frames, count: int, motion: str, seed: int) -> Frames:
    """A burst of one picture. The camera moves independently of the damage with this seed."""
    return pictures.burst(picture, count, motion, np.random.default_rng(seed).spawn(1)[0])


def spoil(truth: Frames, damage: Damage) -> tuple[Frames, tuple[int, ...], tuple[int, ...]]:
    """Damage frames that run from 0 to 1. Also return which are occluded, and which are strays."""
    # A stream for each kind of damage, so that moving one slider leaves the other kinds in place.
    # The first is the camera's motion.
    _, grain, specks, heat, blocks, sensor, readout = np.random.default_rng(damage.seed).spawn(7)
    count, rows, columns = truth.shape[:3]
    one_channel = (1,) * (truth.ndim - 3)
    pixels = (count, rows, columns, *one_channel)
    noisy = truth.copy()

    order = blocks.permutation(count)
    strays = order[::-1][: min(damage.strays, count // 2)]
    for index, frame in enumerate(strays):
        noisy[frame] = pictures.unrelated(index, truth.shape[1:])
    if damage.camera:
        noisy = np.array([_photographed(frame, damage.camera, sensor) for frame in noisy])
    # A sensor's rows flicker from frame to frame, while its columns keep their offsets.
    noisy += readout.normal(0, damage.stripes, (count, rows, 1, *one_channel))
    noisy += readout.normal(0, damage.stripes, (columns, *one_channel))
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


def _photographed(picture: Frames, level: float, rng: np.random.Generator) -> Frames:
    """Add a sensor's noise, spread to the neighbours as by demosaicing, and save as JPEG."""
    from scipy import ndimage

    rows, columns = np.indices(picture.shape[:2])
    measured = _BAYER[rows % 2, columns % 2, None] == np.arange(3)
    # Green is measured twice as often, so each measurement counts half.
    noise = rng.standard_normal(measured.shape) * measured * [1, 0.5, 1]
    for axis in (0, 1):
        noise = ndimage.convolve1d(noise, [1, 2, 1], axis, mode="mirror")
    if picture.ndim == 2:
        noise = noise.mean(axis=-1)
    noisy = picture + noise * level / np.sqrt(np.mean(noise**2))
    file = io.BytesIO()
    image = Image.fromarray(np.rint(255 * noisy.clip(0, 1)).astype(np.uint8))
    image.save(file, "JPEG", quality=_JPEG_QUALITY, subsampling="4:4:4")
    return np.asarray(Image.open(file), np.float64) / 255
