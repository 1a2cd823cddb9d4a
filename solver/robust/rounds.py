"""The iteration: add the trusted part of the residual to the model, and project that instead.

No round sees an outlier whole. The first few see residuals clipped, and the later ones see
outliers not at all. A model with many entries in its core could bend to a clipped outlier until it
looked like detail, so the rank starts low and grows once outliers are being left out.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solver._checks import Floats
from solver.baselines.common import Factors, side_by_side
from solver.baselines.hosvd import hosvd_factors
from solver.robust.measures import Mask, root_mean_squares, upper_quartile
from solver.robust.screening import Screen
from solver.robust.static import drowned_frames, without_static

_CLIPPED_ROUNDS = 3
_GROWING_ROUNDS = 6
_PATIENCE, _LEVEL_ROUNDS = 20, 8
_MOST_ROUNDS = 200
# The first rounds use at most one pattern for this many rows or columns.
_FIRST_RANK_DIVISOR = 8
# The fit has settled when the model moves by this share of the residual, or by mere rounding.
_SETTLED_SHARE = 0.01
_ROUNDING = 1e-10
# A frame fitted this many times worse than most is a stray, and fades from the factors.
_STRAY_RATIO = 3.0

# Takes the screened frames, each one's weight, and the last factors, if any.
Update = Callable[[Floats, Floats, Factors | None], Factors]


class Fit(NamedTuple):
    left: Floats
    right: Floats
    model: Floats
    outliers: Mask


def fit_model(
    frames: Floats,
    ranks: tuple[int, int],
    should_stop: Callable[[], bool],
    start: Floats | None = None,
) -> Fit:
    """Fit factors and cores, from the model `start`, or else from each frame's median."""

    def update(screened: Floats, weights: Floats, factors: Factors | None) -> Factors:
        weighted = screened * weights if weights.min() < 1 else screened
        return _power_step(weighted, *(factors or hosvd_factors(weighted, ranks)))

    for fit in _rounds(Screen(frames), frames, update, start):
        if should_stop():
            return fit
    return fit


def fit_cores(frames: Floats, left: Floats, right: Floats) -> Floats:
    """Fit the cores alone. The factors' columns must come strongest first."""
    screen = Screen(frames)
    for fit in _rounds(screen, frames, lambda *_: (left, right)):
        model = fit.model
    cores = left.T @ model @ right
    return without_static(cores, screen.sifted(model)) if screen.are_pictures else cores


def _rounds(
    screen: Screen, frames: Floats, update: Update, start: Floats | None = None
) -> Iterator[Fit]:
    model = np.broadcast_to(screen.levels, frames.shape) if start is None else start
    factors, totals = None, []
    for number in range(_MOST_ROUNDS):
        trust = screen.clipped if number < _CLIPPED_ROUNDS else screen.sifted
        residuals = trust(model)
        misfits = root_mean_squares(residuals)
        totals.append(float(np.linalg.norm(misfits)))
        screened = model + residuals
        weights = _weights(residuals, misfits, are_pictures=screen.are_pictures)
        factors = update(screened, weights, factors)
        growth = min(max(number - _CLIPPED_ROUNDS, 0) / _GROWING_ROUNDS, 1)
        left, right = (_leading_columns(factor, growth) for factor in factors)
        screen.steady(screened, left, right)
        previous, model = model, left @ (left.T @ screened @ right) @ right.T
        yield Fit(*factors, model, screen.outliers)
        is_grown = (left.shape, right.shape) == (factors[0].shape, factors[1].shape)
        if number > _CLIPPED_ROUNDS and is_grown and _has_settled(model, previous, totals[-1]):
            return
        # In pictures a few entries at their limits can go in and out for ever.
        is_level = np.ptp(totals[-_LEVEL_ROUNDS:]) < _SETTLED_SHARE * totals[-1]
        if screen.are_pictures and number >= _PATIENCE and is_level:
            return


def _has_settled(model: Floats, previous: Floats, residual: float) -> bool:
    moved = np.linalg.norm(root_mean_squares(model - previous))
    rounding = _ROUNDING * np.linalg.norm(root_mean_squares(model))
    return bool(moved <= max(_SETTLED_SHARE * residual, rounding))


def _leading_columns(factor: Floats, growth: float) -> Floats:
    side, rank = factor.shape
    first = min(rank, max(1, side // _FIRST_RANK_DIVISOR))
    return factor[:, : round(first * (rank / first) ** growth)]


def _weights(residuals: Floats, misfits: Floats, *, are_pictures: bool) -> Floats:
    """Return how much each frame counts for the factors."""
    usual = upper_quartile(misfits)
    limit = _STRAY_RATIO * usual
    weights: Floats = (
        np.square(limit / np.maximum(misfits, limit)) if usual else np.ones_like(misfits)
    )
    if are_pictures:
        # Spare patterns would fit the static, unless it is made fainter than the others' noise.
        drowned = drowned_frames(residuals, misfits)
        weights[drowned] = np.square(usual / misfits[drowned])
    return weights


def _power_step(frames: Floats, left: Floats, right: Floats) -> Factors:
    """A sweep of HOOI with one step of orthogonal iteration in place of each SVD."""
    columns = side_by_side(frames @ right)
    left = np.linalg.qr(columns @ (columns.T @ left)).Q
    rows = (left.T @ frames).reshape(-1, frames.shape[2])
    return left, np.linalg.qr(rows.T @ (rows @ right)).Q
