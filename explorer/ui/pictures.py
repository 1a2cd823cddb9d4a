"""The example pictures, and bursts made from one picture."""

from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Frames = NDArray[Any]

# File in scikit-image's wheel, and the square to use: left, top, side. Reading the file directly
# rules out the download that `skimage.data` may attempt.
_PHOTOGRAPHS = {
    "astronaut": ("astronaut.png", 80, 0, 300),
    "cat": ("chelsea.png", 100, 0, 300),
    "camera": ("camera.png", 90, 30, 360),
    "text": ("page.png", 0, 0, 190),
    "tissue": ("ihc.png", 100, 100, 360),
}
_OTHERS = [("coffee.png", 100, 0, 400), ("coins.png", 0, 0, 300)]
_OTHERS += [("rocket.jpg", 100, 0, 420), ("brick.png", 0, 0, 300)]
_GREY = ("camera", "text", "plaid")


def channels_of(name: str) -> int:
    return 1 if name in _GREY else 3


@cache
def _photograph(file: str, left: int, top: int, side: int) -> Image.Image:
    with (files("skimage") / "data" / file).open("rb") as stream:
        return Image.open(stream).crop((left, top, left + side, top + side))


def _pixels(image: Image.Image, shape: tuple[int, ...]) -> Frames:
    image = image.convert("RGB" if len(shape) == 3 else "L")
    resized = image.resize((shape[1], shape[0]), Image.Resampling.LANCZOS)
    return np.asarray(resized, np.float64) / 255


def example(name: str, side: int) -> Frames:
    """One square picture, from 0 to 1."""
    if name == "plaid":
        at = np.linspace(0, 1, side)
        wide, narrow = np.sin(7 * np.pi * at) > 0, np.sin(40 * np.pi * at**1.5) > 0.3
        stripes = 0.35 + 0.35 * wide + 0.25 * narrow
        return np.outer(stripes, stripes[::-1])
    shape = (side, side) if name in _GREY else (side, side, 3)
    return _pixels(_photograph(*_PHOTOGRAPHS[name]), shape)


def unrelated(index: int, shape: tuple[int, ...]) -> Frames:
    """A picture that is none of the examples, in the shape of one frame."""
    return _pixels(_photograph(*_OTHERS[index % len(_OTHERS)]), shape)


def burst(picture: Frames, count: int, motion: str, rng: np.random.Generator) -> Frames:
    """`count` frames of one picture, as a camera that moves so would take them."""
    if motion == "still":
        return np.repeat(picture[None], count, axis=0)

    from scipy import ndimage

    frames = []
    for step in np.arange(count) - count // 2:
        if motion == "turn":
            frames.append(ndimage.rotate(picture, step, reshape=False, order=1, mode="mirror"))
        else:
            move = rng.normal(0, 1.5, 2) if motion == "shake" else (0.5 * step, 1.5 * step)
            by = (*move, 0)[: picture.ndim]
            frames.append(ndimage.shift(picture, by, order=1, mode="mirror"))
    return np.array(frames)
