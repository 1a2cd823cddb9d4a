"""Make the stacks in assets/examples from scikit-image's CC0 pictures, with simulated faults."""

from pathlib import Path

import numpy as np
from skimage import data

from explorer.stacks import shrink, write_stack
from explorer.stacks.pixels import cast_to

FOLDER = Path(__file__).parents[2] / "assets" / "examples"


def camera(generator):
    """Sensor noise in every frame, and heavy static in two."""
    frames = shrink(data.camera()[None], 3) + generator.normal(0, 18, (12, 170, 170))
    frames[[3, 8]] += generator.normal(0, 110, (2, 170, 170))
    return cast_to(frames, np.uint8)


def cell(generator):
    """Photon noise and hot pixels, as 12-bit counts in 16-bit words."""
    photons = 4 + shrink(data.cell()[None, 230:530, 250:550], 2) / 4
    frames = 100 + 20 * generator.poisson(np.repeat(photons, 10, axis=0))
    frames[generator.random(frames.shape) < 0.004] = 4095
    return frames.astype(np.uint16)


def coffee(generator):
    """A colour burst with sensor noise and a few per cent of dead or stuck values."""
    frames = shrink(data.coffee()[None], 3) + generator.normal(0, 16, (8, 133, 200, 3))
    hit = generator.random(frames.shape) < 0.03
    frames[hit] = generator.choice([0, 255], hit.sum())
    return cast_to(frames, np.uint8)


def main():
    FOLDER.mkdir(parents=True, exist_ok=True)
    examples = {
        "camera-bad-frames.zip": camera,
        "cell-16-bit.tif": cell,
        "coffee-colour.zip": coffee,
    }
    for name, make in examples.items():
        write_stack(FOLDER / name, make(np.random.default_rng(0)))
        print(f"{name}: {(FOLDER / name).stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
