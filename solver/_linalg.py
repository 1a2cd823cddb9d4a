"""Small pieces of linear algebra that several methods share."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver._checks import Floats, Signs

_LARGEST_SQUARED = 64
_MINUS, _PLUS = np.int8(-1), np.int8(1)


def sign_of(values: Floats) -> Signs:
    """Return ±1, with +1 for zero."""
    return np.where(values < 0, _MINUS, _PLUS)


def may_exceed(bounds: NDArray[Any], limit: float | Floats) -> NDArray[np.bool_]:
    """Return where `bounds` fail to rule out passing `limit`. A NaN rules out nothing."""
    return ~(bounds <= limit)


def cholesky_factor(matrix: Floats) -> Floats | None:
    """Return a symmetric matrix's lower triangular factor, or None if it is not definite."""
    try:
        # The transpose is the same matrix, already in the order that LAPACK wants.
        factor = np.linalg.cholesky(matrix.T)
    except np.linalg.LinAlgError:
        return None
    # Some LAPACKs let a NaN through. It then reaches the last pivot.
    return np.asarray(factor, dtype=np.float64) if factor[-1, -1] > 0 else None


def numbered_signs(numbers: NDArray[np.intp], count: int) -> Signs:
    """Return a vector of `count` signs for each number, with −1 at the number's set bits."""
    bits = numbers[:, None] >> np.minimum(np.arange(count), 63) & 1
    return (1 - 2 * bits).astype(np.int8)


def sign_patterns(count: int, start: int = 0, stop: int | None = None) -> Signs:
    """Return rows `start` to `stop` of the table of all 2^count sign vectors."""
    end = 2**count if stop is None else min(stop, 2**count)
    return numbered_signs(np.arange(start, end), count)


def binary_exponent(peak: float) -> int:
    """Return e such that peak / 2^e is of order 1. Dividing by 2^e rounds nothing."""
    return math.frexp(peak)[1]


def unit_scaled(stack: NDArray[Any]) -> tuple[Floats, int]:
    """Return stack / 2^e in float64, whose powers cannot overflow, and e. NaN stays NaN."""
    low, high = (float(extreme.reduce(stack, None)) for extreme in (np.fmin, np.fmax))
    exponent = binary_exponent(max(high, -low))
    return np.ldexp(np.asarray(stack, dtype=np.float64), -exponent), exponent


def in_units(value: float, exponent: int) -> float:
    """Return value · 2^exponent."""
    try:
        return math.ldexp(value, exponent)
    except OverflowError:
        raise ValueError(
            "The objective is too large for float64. Divide the stack by a constant first."
        ) from None


def normalised(vectors: Floats) -> Floats:
    """Scale vectors along the last axis to unit length. Zero vectors stay zero."""
    lengths = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    return vectors / np.where(lengths > 0, lengths, 1.0)


def leading_vectors(matrix: Floats, count: int) -> Floats:
    """Return the first `count` left singular vectors, completed if the matrix has fewer."""
    rows, cols = matrix.shape
    if count == 1 and min(rows, cols) <= _LARGEST_SQUARED:
        wide = rows <= cols
        vector = _dominant_eigenvector(matrix.dot(matrix.T) if wide else matrix.T.dot(matrix))
        if vector is not None:
            vector = vector if wide else matrix.dot(vector)
            return (vector / math.sqrt(vector.dot(vector)))[:, None]
    if rows <= cols:
        return np.linalg.eigh(matrix @ matrix.T).eigenvectors[:, : -count - 1 : -1]
    padded = np.hstack([matrix, np.zeros((rows, max(0, count - cols)))])
    return np.linalg.svd(padded, full_matrices=False).U[:, :count]


def _dominant_eigenvector(gram: Floats) -> Floats | None:
    """Square a small Gram matrix until it has rank one, which takes a third of LAPACK's time.

    The vector's length is of order 1. None means that the top eigenvalues are too close.
    """
    power, trace = gram, sum(gram.diagonal().tolist())
    for _ in range(2):
        if not 1e-200 < trace < math.inf:
            break
        power = power / trace
        for _ in range(6):
            power = power.dot(power)
        diagonal = power.diagonal().tolist()
        trace = sum(diagonal)
        # The other eigenvalues are then under 1e-8 of the first, and the last product squares that.
        if np.vdot(power, power) > (1 - 2e-8) * trace * trace:
            vector: Floats = power.dot(power[diagonal.index(max(diagonal))]) / (trace * trace)
            return vector
    return None


def with_fixed_signs(columns: Floats) -> Floats:
    """Negate columns so that each one's first entry of largest magnitude is positive."""
    sizes = np.abs(columns)
    # Entries that differ by rounding alone count as tied, so that the rule is stable.
    peaks = np.argmax(sizes >= sizes.max(axis=0) * (1 - 1e-12), axis=0)
    return columns * sign_of(columns[peaks, np.arange(columns.shape[1])])
