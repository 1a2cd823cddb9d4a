"""Small stacks of scikit-image's photographs, from 0 to 1, and outliers to add to them."""

from importlib.resources import files

import numpy as np
from PIL import Image
from skimage.data import lfw_subset

FRAMES, SIDE, SHAKE = 14, 64, 6


def _grey(name):
    with (files("skimage") / "data" / name).open("rb") as stream:
        return Image.open(stream).convert("L")


def _windows(image, reach, side):
    corners = np.random.default_rng(0).integers(0, reach, (FRAMES, 2))
    return np.array([np.asarray(image)[y : y + side, x : x + side] for y, x in corners]) / 255


def faces(first=40):
    return lfw_subset()[first : first + 20]


def burst(name, side=SIDE):
    """The whole picture, made small, from a camera that shakes."""
    return _windows(_grey(name).resize((side + SHAKE,) * 2, Image.Resampling.LANCZOS), SHAKE, side)


def crops(name):
    """Unrelated parts of the picture, at its own scale."""
    image = _grey(name)
    return _windows(image, (image.height - SIDE, image.width - SIDE), SIDE)


def spikes(clean):
    """Two frames have spikes of 30 standard deviations in 7.5% of their pixels."""
    rng, stack = np.random.default_rng(1), clean.copy()
    shape = stack[:2].shape
    stack[:2] += (rng.random(shape) < 0.075) * rng.normal(0, 30 * clean.std(), shape)
    return stack


def salt_and_pepper(clean):
    rng = np.random.default_rng(2)
    return np.where(rng.random(clean.shape) < 0.1, rng.integers(0, 2, clean.shape), clean)


DAMAGE = {"none": np.copy, "spikes": spikes, "salt and pepper": salt_and_pepper}


def decibels(stack, clean):
    return -10 * np.log10(np.mean(np.square(stack - clean)))
