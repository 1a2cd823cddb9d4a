"""Clean stacks and ways to spoil them, for the denoiser's tests and benchmark.

The pictures come with the scikit-image and TensorLy wheels. Every clean stack lies in [0, 1].
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from skimage import color, data, transform


@dataclass(frozen=True)
class Scene:
    subject: str
    damage: str
    clean: np.ndarray
    noisy: np.ndarray


def psnr(clean: np.ndarray, estimate: np.ndarray) -> float:
    """Peak signal-to-noise ratio in dB for a peak of 1, capped at 200."""
    return float(10 * np.log10(1 / max(np.square(estimate - clean).mean(), 1e-20)))


def best_median_psnr(clean: np.ndarray, noisy: np.ndarray) -> float:
    """The score of whichever median filter suits this scene best, chosen knowing the truth."""
    windows = [(1, 3, 3), (3, 3, 3)]
    candidates = [ndimage.median_filter(noisy, size, axes=(0, 1, 2)) for size in windows]
    return max(psnr(clean, each) for each in [*candidates, np.median(noisy, axis=0)])


def lettering(seed: int, *, smooth: bool) -> np.ndarray:
    """A page of small random letters, with strokes one pixel wide."""
    rng = np.random.default_rng(seed)
    page = Image.new("L", (128, 128), 255)
    pen = ImageDraw.Draw(page)
    pen.fontmode = "L" if smooth else "1"
    for top in range(0, 128, 13):
        letters = rng.choice(list("abcdefghij klmn.opqrs tuvwxyz,ABC"), 30)
        pen.text((2, top), "".join(letters), fill=0)
    return np.asarray(page) / 255


def _sliding(picture: np.ndarray, corners: list[tuple[int, int]], side: int = 128) -> np.ndarray:
    return np.array([picture[top : top + side, left : left + side] for top, left in corners])


@cache
def standard_stacks() -> dict[str, np.ndarray]:
    """The five subjects that the denoiser's constants were chosen on."""
    from tensorly.datasets import load_indian_pines

    camera = transform.resize(data.camera(), (160, 160))
    cube = np.moveaxis(np.array(load_indian_pines()["tensor"], dtype=float), -1, 0)[10:100:4]
    darkest = cube.min(axis=(1, 2), keepdims=True)
    return {
        "burst": np.linspace(0.7, 1, 14)[:, None, None] * camera[:128, 16:144],
        "pan": _sliding(camera, [(step, 2 * step) for step in range(14)]),
        "faces": data.lfw_subset()[:100],
        "spectral": (cube - darkest) / np.ptp(cube, axis=(1, 2), keepdims=True),
        "brick": _sliding(data.brick() / 255, [(100 + step, 100) for step in range(14)]),
    }


@cache
def held_out_stacks() -> dict[str, np.ndarray]:
    """Subjects for checking only. Choose no constant by them, or they stop being a check."""
    rng = np.random.default_rng(5)
    cell = transform.resize(data.cell()[250:550, 250:550], (112, 112))
    astronaut = transform.resize(color.rgb2gray(data.astronaut()), (176, 176))
    coffee = transform.resize(color.rgb2gray(data.coffee()), (128, 192))
    tissue = color.rgb2gray(data.immunohistochemistry())[::2, ::2]
    return {
        "text": _sliding(data.page() / 255, [(10 + step // 2, 60) for step in range(10)]),
        "microscopy": np.array(
            [0.97**step * ndimage.shift(cell, 0.3 * step, mode="nearest") for step in range(20)]
        ).clip(0, 1),
        "rotation": np.array(
            [transform.rotate(astronaut, 0.7 * step)[24:152, 24:152] for step in range(12)]
        ),
        "four frames": _sliding(coffee, [(0, 30), (0, 31), (0, 33), (0, 32)]),
        "shaky tissue": np.array(
            [ndimage.shift(tissue, rng.normal(0, 2, 2))[60:172, 60:172] for _ in range(12)]
        ).clip(0, 1),
    }


def _grain(clean: np.ndarray, rng: np.random.Generator, sigma: float = 0.05) -> np.ndarray:
    return clean + rng.normal(0, sigma, clean.shape)


def speckle(clean: np.ndarray, rng: np.random.Generator, sigma: float = 0.05) -> np.ndarray:
    """Grain, and a tenth of the entries black or white."""
    frames = _grain(clean, rng, sigma)
    struck = rng.random(frames.shape) < 0.1
    frames[struck] = rng.integers(0, 2, np.count_nonzero(struck))
    return frames


def occlude(clean: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Grain, and a square of black and white static on a quarter of the frames."""
    frames = _grain(clean, rng)
    size = np.array(frames.shape[1:])
    side = size.min() // 3
    for index in rng.choice(len(frames), len(frames) // 4, replace=False):
        row, column = rng.integers(0, size - side)
        frames[index, row:, column:][:side, :side] = rng.integers(0, 2, (side, side))
    return frames


def heat(clean: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Grain, and wild values at a twentieth of the pixels of every seventh frame."""
    frames = _grain(clean, rng)
    for index in rng.choice(len(frames), len(frames) // 7, replace=False):
        struck = rng.random(frames.shape[1:]) < 0.05
        frames[index, struck] += rng.normal(0, 3, np.count_nonzero(struck))
    return frames


def mosaic(colour: np.ndarray) -> np.ndarray:
    """What a sensor behind a red, green, green, blue filter sees of (..., rows, columns, 3)."""
    return (colour * _bayer_filter(colour.shape[-3:-1])).sum(axis=-1)


def _bayer_filter(size: tuple[int, ...]) -> np.ndarray:
    return np.eye(3)[(np.indices(size) % 2).sum(axis=0)]


def jpeg(picture: np.ndarray, quality: int) -> np.ndarray:
    file = BytesIO()
    levels = np.rint(255 * picture.clip(0, 1)).astype(np.uint8)
    Image.fromarray(levels).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file)) / 255


def photograph(
    scene: np.ndarray, rng: np.random.Generator, photons: float = 300, quality: int = 92
) -> tuple[np.ndarray, np.ndarray]:
    """A camera's picture of a colour scene, without noise and with it.

    The light is counted behind a Bayer filter, `photons` for white, with some read noise. Then
    come demosaicing, gamma and, for the noisy picture, JPEG.
    """
    sites = _bayer_filter(scene.shape[:2])

    def develop(raw: np.ndarray) -> np.ndarray:
        def spread(samples: np.ndarray, channel: int) -> np.ndarray:
            site, kernel = sites[..., channel], np.outer([1, 2, 1], [1, 2, 1])
            total, weight = (ndimage.convolve(each, kernel) for each in (samples * site, site))
            return np.where(site, samples, total / weight)

        green = spread(raw, 1)
        planes = [green + spread(raw - green, 0), green, green + spread(raw - green, 2)]
        return np.stack(planes, axis=-1).clip(0, 1) ** (1 / 2.2)

    light = mosaic((0.1 + 0.85 * scene) ** 2.2)
    counted = (rng.poisson(photons * light) + rng.normal(0, 1, light.shape)) / photons
    return develop(light), jpeg(develop(counted), quality)


DAMAGES: dict[str, Callable[[np.ndarray, np.random.Generator], np.ndarray]] = {
    "speckled": speckle,
    "speckled-quiet": lambda clean, rng: speckle(clean, rng, sigma=0.01),
    "occluded": occlude,
    "hot-pixels": heat,
}


def spoil(stacks: Mapping[str, np.ndarray], seed: int = 0) -> Iterator[Scene]:
    """Every stack under every kind of damage."""
    rng = np.random.default_rng(seed)
    for subject, clean in stacks.items():
        for damage, apply in DAMAGES.items():
            yield Scene(subject, damage, clean, apply(clean, rng))


def filmed(picture: np.ndarray, moves: np.ndarray, side: int) -> np.ndarray:
    """The picture's middle, for each move: (down, right, a turn in degrees)."""
    grid = np.indices((side, side)) - (side - 1) / 2
    frames = []
    for down, right, turn in moves:
        cosine, sine = np.cos(np.radians(turn)), np.sin(np.radians(turn))
        places = np.tensordot([[cosine, -sine], [sine, cosine]], grid, 1)
        places += (np.array(picture.shape) / 2 + (down, right))[:, None, None]
        frames.append(ndimage.map_coordinates(picture, places))
    return np.array(frames)


def star_field(
    rng: np.random.Generator, count: int = 10, side: int = 80
) -> tuple[np.ndarray, np.ndarray]:
    """Dithered frames of stars in counts, and the same with photon noise, rays and hot pixels."""
    rows, columns = np.indices((side, side))
    places, peaks = rng.uniform(0, side, (side // 2, 2)), 10 ** rng.uniform(1.5, 3, side // 2)
    clean = np.full((count, side, side), 30.0)
    for frame in clean:
        for (row, column), peak in zip(places + rng.uniform(-3, 3, 2), peaks, strict=True):
            frame += peak * np.exp(-((rows - row) ** 2 + (columns - column) ** 2) / 1.6)
    noisy = rng.poisson(clean) + rng.normal(0, 5, clean.shape)
    noisy += 400 * (rng.random((side, side)) < 0.002)
    for frame in noisy:
        for start, heading in zip(
            rng.uniform(8, side - 8, (4, 2)), rng.normal(size=(4, 2)), strict=True
        ):
            track = start + np.arange(6)[:, None] * heading / np.linalg.norm(heading)
            frame[*track.astype(int).T] += rng.uniform(100, 800, 6)
    return clean, noisy


def flash_kept(clean: np.ndarray, result: np.ndarray, flashes: list[tuple[int, ...]]) -> float:
    """The mean share that is left of the height of flashes at (frame, row, column)."""
    heights = [
        [stack[flash] - np.median(stack[:, *flash[1:]]) for flash in flashes]
        for stack in (result, clean)
    ]
    return float(np.mean(np.divide(*heights)))


def flux_kept(clean: np.ndarray, result: np.ndarray) -> float:
    """The median share that is left of each star's light above the sky, within 5 × 5 pixels."""
    sky = np.median(clean)
    stars = (clean == ndimage.maximum_filter(clean, (1, 7, 7))) & (clean > 1.5 * sky)
    fluxes = (ndimage.uniform_filter(stack - sky, (1, 5, 5))[stars] for stack in (result, clean))
    return float(np.median(np.divide(*fluxes)))


def rays_left(clean: np.ndarray, noisy: np.ndarray, result: np.ndarray) -> float:
    """Of the pixels that rays or heat lifted by six deviations, the share that keep half."""
    struck = noisy - clean > 6 * np.sqrt(clean + 25)
    return float(np.mean((result - clean > (noisy - clean) / 2)[struck]))
