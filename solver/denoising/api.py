"""The denoiser's door: checks, units, chunks, progress."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver._checks import real_array
from solver.denoising.chunks import cut
from solver.denoising.filters import spatial_median
from solver.denoising.passes import STEPS, clean_block
from solver.denoising.pooling import pool_still_parts

MAX_STRENGTH = 10.0
# In units of a chunk's spread. Squares of larger values would swamp float32 sums.
_LARGEST = 1e6


class _Stopped(Exception):
    """Carries a stop out through loops and generators, which would mistake a `StopIteration`."""


@dataclass(frozen=True, eq=False)
class NoiseSeparation:
    """What `separate_noise` found.

    Attributes:
        clean: The denoised stack, as `denoise` returns it.
        outliers: True at the entries that were discarded and filled in from their surroundings.
        noise: The estimated standard deviation of the remaining noise, in the stack's units.
            Where it varies, this is a typical value.
        finished: False if `progress` stopped the work.
    """

    clean: NDArray[np.floating[Any]]
    outliers: NDArray[np.bool_]
    noise: float
    finished: bool


def denoise(
    stack: ArrayLike,
    *,
    strength: float = 1.0,
    still: bool = False,
    progress: Callable[[float], object] | None = None,
) -> NDArray[np.floating[Any]]:
    """Remove noise and outliers from a stack of images, by robust tile-wise Tucker models.

    The stack is modelled as signal + noise + outliers. The frames are aligned and cut into small
    overlapping tiles, each of which is written as a Tucker core times orthogonal factors. Core
    entries no larger than the noise are shrunk away. Entries of the stack that the model cannot
    explain are taken for outliers and filled in from it. The noise level, and how it grows with
    brightness, are estimated from the data, so the result does not depend on units or offset.
    This is a heuristic: it proves nothing about its result.

    Args:
        stack: Real and finite: grey frames (N, D, M), colour frames (N, D, M, 3) or one grey
            image (D, M). Pass one colour image as `image[None]`.
        strength: Multiplies the estimated noise level, from 0 to 10. More is smoother;
            0 only replaces the outliers.
        still: Say that the scene does not change, so that whatever shows in only a few frames (a
            passer-by, a frame of something else) is removed too. Needs three frames.
        progress: Called several times a second with the fraction done. Raising `StopIteration`
            in it ends the work: the parts of the stack not yet cleaned come back as they were.

    Returns:
        A new array of the same shape and units: float32 for float32 input, otherwise float64.
        Values are neither rounded nor clipped to an integer type's range.

    Raises:
        ValueError: If the stack or an option is not as described.

    Examples:
        >>> rng = np.random.default_rng(0)
        >>> ramp = np.broadcast_to(np.linspace(0, 100, 32), (8, 32, 32))
        >>> noisy = ramp + rng.normal(0, 5, ramp.shape)
        >>> noisy[3, 10, 10] = 1000
        >>> bool(np.abs(denoise(noisy) - ramp).max() < 5)
        True
    """
    return separate_noise(stack, strength=strength, still=still, progress=progress).clean


def separate_noise(
    stack: ArrayLike,
    *,
    strength: float = 1.0,
    still: bool = False,
    progress: Callable[[float], object] | None = None,
) -> NoiseSeparation:
    """Do what `denoise` does, and also tell the outliers, the noise level and whether it finished.

    Examples:
        >>> noisy = np.random.default_rng(0).normal(100, 5, (8, 32, 32))
        >>> noisy[3, 10, 10] = 1000
        >>> found = separate_noise(noisy)
        >>> np.argwhere(found.outliers).tolist(), round(found.noise)
        ([[3, 10, 10]], 5)
    """
    given = _checked(stack)
    if not isinstance(strength, Real) or not 0 <= float(strength) <= MAX_STRENGTH:
        raise ValueError(f"strength must be a number from 0 to {MAX_STRENGTH:g}, not {strength!r}.")
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function of the fraction done, not {progress!r}.")
    frames = given[None] if given.ndim == 2 else given
    frames = frames[..., None] if frames.ndim == 3 else frames

    clean = np.zeros(frames.shape, np.float32 if given.dtype == np.float32 else np.float64)
    outliers = np.zeros(frames.shape, bool)
    chunks = cut(frames.shape)
    levels: list[float] = []
    steps = 0

    def tick() -> None:
        nonlocal steps
        steps += 1
        if progress is not None:
            try:
                progress(min(steps / STEPS, len(levels) + 0.99, len(chunks)) / len(chunks))
            except StopIteration:
                raise _Stopped from None

    stopped = False
    for chunk in chunks:
        values = frames[chunk.box].astype(np.float64)
        shares = chunk.shares()
        if not stopped:
            try:
                values, found, level = _clean_chunk(values, float(strength), bool(still), tick)
            except _Stopped:
                stopped = True
            else:
                outliers[chunk.box] |= found & (shares >= 0.125)
                levels.append(level)
                steps = STEPS * len(levels)
        clean[chunk.box] += shares * values
    noise = float(np.median(levels)) if levels else float("nan")
    runs = len({chunk.box[0].start for chunk in chunks})
    if runs > 1 and noise > 0 and strength > 0 and not stopped:
        try:
            pool_still_parts(frames, clean, outliers, noise, runs, tick)
        except _Stopped:
            stopped = True
    if progress is not None and not stopped:
        with suppress(StopIteration):
            progress(1.0)
    shape = given.shape
    return NoiseSeparation(clean.reshape(shape), outliers.reshape(shape), noise, not stopped)


def _clean_chunk(
    values: NDArray[np.float64], strength: float, still: bool, tick: Callable[[], None]
) -> tuple[NDArray[np.float64], NDArray[np.bool_], float]:
    """Clean (frames, rows, columns, channels) in units of its own spread about its median."""
    # Dividing by a power of two first is lossless, and keeps the differences from overflowing.
    exponent = np.frexp(np.abs(values).max())[1]
    centred = np.ldexp(values, -exponent)
    centre = np.median(centred)
    centred -= centre
    distances = np.abs(centred[centred != 0])
    if distances.size == 0:
        tick()
        return values, np.zeros(values.shape, bool), 0.0
    spread = np.quantile(distances, 0.75)
    # On a mostly blank page that is only the noise, so look at the ink too, but not at specks.
    sample = np.moveaxis(centred[:: max(1, len(centred) // 3)], -1, 1) / spread
    ink = np.abs(spatial_median(sample.clip(-1e3, 1e3).astype(np.float32)))
    spread *= max(1.0, float(np.quantile(ink, 0.995)) / 3)
    bounded = centred.clip(-_LARGEST * spread, _LARGEST * spread)
    block = np.ascontiguousarray(np.moveaxis(bounded / spread, -1, 1), dtype=np.float32)

    estimate, found, level = clean_block(block, strength, still, tick)

    found = np.moveaxis(found, 1, -1)
    # Applied as a change, so that what is left alone keeps all its digits.
    change = np.moveaxis(estimate - block, 1, -1).astype(np.float64) * spread
    restored = np.where(found, bounded, centred) + change + centre
    return np.ldexp(restored, exponent), found, float(np.ldexp(level * spread, exponent))


def _checked(stack: ArrayLike) -> NDArray[Any]:
    given = real_array(stack, "stack")
    if given.ndim not in (2, 3) and (given.ndim != 4 or given.shape[-1] != 3):
        raise ValueError(
            f"The stack has shape {given.shape}. Pass grey frames (N, D, M), colour frames "
            "(N, D, M, 3) or one grey image (D, M)."
        )
    if given.size == 0:
        raise ValueError(f"The stack of shape {given.shape} is empty. Pass at least one pixel.")
    return given
