"""Take a chunk to float32 in units of its own spread about its median, and back."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.denoising.filters import Block, Mask, spatial_median

# In units of the spread. Squares of larger values would swamp float32 sums.
_LARGEST = 1e6


class Scaled:
    """Values shaped (frames, rows, columns, channels), as a `block` that is 0 where `missing`."""

    def __init__(self, values: NDArray[Any]) -> None:
        centred = values.astype(np.float64)
        absent = np.isnan(centred)
        known = centred[~absent] if absent.any() and not absent.all() else np.nan_to_num(centred)
        # Dividing by a power of two first is lossless, and keeps the differences from overflowing.
        self._exponent = np.frexp(np.abs(known).max())[1]
        self._centre = np.median(np.ldexp(known, -self._exponent))
        self._centred = np.ldexp(centred, -self._exponent) - self._centre
        centred = np.where(absent, 0, self._centred)
        self._spread = _spread(centred)
        bounded = centred.clip(-_LARGEST * self._spread, _LARGEST * self._spread) / self._spread
        self.block: Block = np.ascontiguousarray(np.moveaxis(bounded, -1, 1), dtype=np.float32)
        self.missing: Mask = np.ascontiguousarray(np.moveaxis(absent, -1, 1))

    def amount(self, scaled: float) -> float:
        """A difference, in the values' own units."""
        return float(np.ldexp(scaled * self._spread, self._exponent))

    def restore(self, estimate: Block, outliers: Mask) -> NDArray[np.float64]:
        """Apply an estimate as a change, so that what is left alone keeps all its digits."""
        change = np.moveaxis(estimate - self.block, 1, -1).astype(np.float64) * self._spread
        bounded = self._centred.clip(-_LARGEST * self._spread, _LARGEST * self._spread)
        restored = np.where(np.moveaxis(outliers, 1, -1), bounded, self._centred) + change
        return np.asarray(np.ldexp(restored + self._centre, self._exponent))


def _spread(centred: NDArray[np.float64]) -> float:
    distances = np.abs(centred[centred != 0])
    if distances.size == 0:
        return 1.0
    spread = float(np.quantile(distances, 0.75))
    # On a mostly blank page that is only the noise, so look at the ink too, but not at specks.
    sample = np.moveaxis(centred[:: max(1, len(centred) // 3)], -1, 1) / spread
    ink = np.abs(spatial_median(sample.clip(-1e3, 1e3).astype(np.float32)))
    return spread * max(1.0, float(np.quantile(ink, 0.995)) / 3)


def store(target: NDArray[Any], values: NDArray[Any]) -> None:
    """Round and clip to the target's type, so that an overshoot cannot wrap from white to black."""
    if target.dtype.kind == "b":
        target[...] = values > 0.5
    elif target.dtype.kind == "f":
        largest = float(np.finfo(target.dtype).max)
        target[...] = values.clip(-largest, largest)
    else:
        limits = np.iinfo(target.dtype)
        # The largest 64-bit integers round up, out of range, on becoming floats.
        high = limits.max if float(limits.max) == limits.max else np.nextafter(limits.max, 0.0)
        target[...] = np.rint(values).clip(limits.min, high)
