"""The equations normal·x = offset of an arrangement, checked once and kept without rounding."""

from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver._checks import Floats, real_array

TOLERANCE = 1e-10
_SINGLE_PRECISION_TOLERANCE = 1e-5
# From here on every float is whole, whatever was rounded to get it.
_LARGEST_WHOLE_FLOAT = 2**52


@dataclass(frozen=True)
class Equations:
    """`rows` hold a normal and then its offset. `tolerance` is 0 if none was ever rounded."""

    rows: list[list[Fraction]]
    dimension: int
    tolerance: float

    def in_floats(self) -> tuple[Floats, Floats]:
        """Return unit normals, and each hyperplane's signed distance from the origin.

        A zero normal stays zero, and keeps only the sign of its offset.
        """
        peaks = [max(map(abs, row[:-1]), default=0) or abs(row[-1]) or 1 for row in self.rows]
        try:
            scaled = np.array(
                [[float(x / peak) for x in row] for row, peak in zip(self.rows, peaks, strict=True)]
            ).reshape(-1, self.dimension + 1)
        except OverflowError:
            raise ValueError(
                "A hyperplane is too far from the origin for float64. Scale the offsets down."
            ) from None
        scaled /= np.maximum(1, np.linalg.norm(scaled[:, :-1], axis=1, keepdims=True))
        return scaled[:, :-1], scaled[:, -1]


def checked_equations(normals: ArrayLike, offsets: ArrayLike | None, most: int) -> Equations:
    """Return the equations of at most `most` hyperplanes, or raise a ValueError."""
    left = _numbers(normals, "normals", ("N", "ρ"))
    count, dimension = left.shape
    right = np.zeros(count, int) if offsets is None else _numbers(offsets, "offsets", ("N",))
    if len(right) != count:
        raise ValueError(f"There are {count} normals and {len(right)} offsets. Give one for each.")
    if max(count, dimension) > most:
        raise ValueError(
            f"{count} hyperplanes in {dimension} dimensions are too many: the limit is {most} of "
            "each. Use fewer."
        )
    rows = [[*normal, offset] for normal, offset in zip(left, right, strict=True)]
    tolerance = max((_tolerance(entry) for row in rows for entry in row), default=0.0)
    return Equations([[_fraction(entry) for entry in row] for row in rows], dimension, tolerance)


def holds_fractions(values: ArrayLike) -> bool:
    """Whether NumPy has no numeric type for these values, as for fractions and huge integers."""
    try:
        return np.asarray(values).dtype == object
    except ValueError:
        return False


def _numbers(values: ArrayLike, name: str, axes: tuple[str, ...]) -> NDArray[Any]:
    if not holds_fractions(values):
        array = real_array(values, name, axes)
        # NumPy turns a list's integers into floats if a float, or one beyond int64, is among them.
        return array if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    array = np.asarray(values)
    for entry in array.flat:
        if not isinstance(entry, Real):
            raise ValueError(f"{name} must hold real numbers, not {entry!r}. Convert it first.")
    floats = [0 if isinstance(entry, Rational) else entry for entry in array.flat]
    real_array(np.reshape(floats, array.shape), name, axes)
    return array


def _tolerance(entry: Any) -> float:
    if isinstance(entry, Rational | np.bool_) or (
        entry % 1 == 0 and abs(float(entry)) < _LARGEST_WHOLE_FLOAT
    ):
        return 0.0
    return _SINGLE_PRECISION_TOLERANCE if isinstance(entry, np.float32 | np.float16) else TOLERANCE


def _fraction(entry: Any) -> Fraction:
    # A NumPy integer inside a Fraction would overflow silently.
    if isinstance(entry, Rational):
        return Fraction(int(entry.numerator), int(entry.denominator))
    return Fraction(float(entry))
