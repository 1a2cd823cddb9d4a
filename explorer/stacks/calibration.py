"""Distances and times, in the units that the file gives them."""

from dataclasses import dataclass
from math import isfinite
from typing import Any

# ImageJ spells µ as an escape, and Unicode has two of µ and of Å.
_METRES = {
    **dict.fromkeys(("µm", "μm", "\\u00B5m", "\\u00b5m", "um", "micron", "microns"), 1e-6),
    **dict.fromkeys(("\u00c5", "\u212b", "\\u00C5"), 1e-10),
    **dict.fromkeys(("inch", "inches", "in"), 0.0254),
    **{"pm": 1e-12, "nm": 1e-9, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "meter": 1.0, "km": 1e3},
}
_SECONDS = {
    **dict.fromkeys(("µs", "\\u00B5s", "us", "usec"), 1e-6),
    **dict.fromkeys(("ms", "msec"), 1e-3),
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
}
# What programs write when they know no size.
_SCREEN_DPI = (1, 72, 96)


@dataclass(frozen=True)
class Calibration:
    """`pixel` is a pixel's width and height, in `unit` as `depth_step` is. None is unknown."""

    pixel: tuple[float, float] | None = None
    depth_step: float | None = None
    unit: str = ""
    interval: float | None = None
    time_unit: str = "sec"

    @property
    def seconds(self) -> float | None:
        """The interval in seconds, if its unit is a known one."""
        known = self.interval and self.time_unit in _SECONDS
        return (self.interval or 0) * _SECONDS[self.time_unit] if known else None

    @property
    def dpi(self) -> tuple[float, float] | None:
        inches = convert(1, self.unit, "inch")
        if self.pixel is None or inches is None:
            return None
        return 1 / (self.pixel[0] * inches), 1 / (self.pixel[1] * inches)


def convert(length: float | None, unit: str, target: str) -> float | None:
    """A length in another unit, or None if the two cannot be compared."""
    if length is None or unit == target:
        return length
    if unit not in _METRES or target not in _METRES:
        return None
    return float(f"{length * _METRES[unit] / _METRES[target]:.15g}")


def positive(value: Any) -> float | None:
    """A header's field as a size or a time, or None if it cannot be one."""
    try:
        number = float(value)
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    return number if isfinite(number) and number > 0 else None


def pixel_size(width: Any, height: Any) -> tuple[float, float] | None:
    across, down = positive(width), positive(height)
    return (across, down or across) if across else None


def from_density(density: Any, unit: str = "inch") -> Calibration:
    """From the pixels in one `unit`, across and down."""
    known = pixel_size(*density) if density else None
    if known is None or (unit == "inch" and round(known[0]) in _SCREEN_DPI):
        return Calibration()
    return Calibration((1 / known[0], 1 / known[1]), unit=unit)
