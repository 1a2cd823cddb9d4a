"""Step 1: two lines through a cloud of points and one outlier."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import solver

Floats = NDArray[np.float64]

TRUE_ANGLE = 70.0
_COUNT = 24
# A line tilted by less than this still looks like the cloud's.
_HOLDS_DEGREES = 20


class Lines(NamedTuple):
    """The angles of the two fitted lines, in degrees."""

    squares: float
    l1: float


@cache
def cloud() -> Floats:
    """Return points scattered about the true line. They use no random stream, so links last."""
    along = np.linspace(-5, 5, _COUNT)
    across = 0.7 * np.sin(2.4 * np.arange(_COUNT) ** 2)
    across -= along * (along @ across) / (along @ along)
    cos, sin = math.cos(math.radians(TRUE_ANGLE)), math.sin(math.radians(TRUE_ANGLE))
    return np.column_stack([cos * along - sin * across, sin * along + cos * across])


def fit(x: float, y: float) -> Lines:
    stack = np.vstack([cloud(), [x, y]])[:, :, None]
    directions = (method(stack).component[:, 0] for method in (solver.pca, solver.l1_pca))
    return Lines(*(math.degrees(math.atan2(up, across)) for across, up in directions))


def tilt(angle: float) -> float:
    """Return the angle between a line and the true one, from 0° to 90°."""
    return abs((angle - TRUE_ANGLE + 90) % 180 - 90)


def limits() -> tuple[float, float]:
    """Return the distances at which an outlier, square to the cloud, outweighs it: first for
    least squares, then for L1."""
    result = solver.exact(cloud()[:, :, None])
    return float(np.linalg.norm(cloud(), 2)), result.objective


@cache
def _signed_sums() -> Floats:
    return solver.cells(cloud()) @ cloud()


def picture(x: float, y: float) -> dict[str, Any]:
    """Return the model for static/learn_outlier.js.

    The best signs for the cloud are those of one of its cells, wherever the outlier z is. So the
    L1 line runs along the longest of `sums` + z, which the browser can find during a drag.
    """
    return {
        "points": cloud(),
        "truth": TRUE_ANGLE,
        "sums": _signed_sums(),
        "scatter": cloud().T @ cloud(),
        "outlier": [x, y],
    }


def sentence(lines: Lines) -> str:
    squares, l1 = tilt(lines.squares), tilt(lines.l1)
    if max(squares, l1) < _HOLDS_DEGREES:
        return f"Both lines stay near the cloud: least squares is {squares:.0f}° off, L1 {l1:.0f}°."
    if l1 < _HOLDS_DEGREES:
        return (
            f"One point in {_COUNT + 1} has swung least squares by **{squares:.0f}°**. "
            f"The L1 line holds, at **{l1:.0f}°**."
        )
    return (
        f"From this far, the outlier drags the L1 line too: **{l1:.0f}°** off, against "
        f"**{squares:.0f}°** for least squares."
    )
