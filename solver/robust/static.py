"""Frames that are drowned in static, where no pixel is the odd one out.

White noise of variance σ² puts σ² into every entry of a core. Where the core differs from the quiet
frames' median core by little more than that, the difference is the static's, and is dropped.
"""

import numpy as np
from scipy.ndimage import uniform_filter

from solver._checks import Floats
from solver.robust.measures import root_mean_squares, upper_quartile

# A frame is loud if it is fitted this many times worse than most.
_LOUD_RATIO = 2.5
# What a model misses of a picture is alike in neighbouring pixels. Static is not.
_MOST_CORRELATION = 0.1
# The side of the square of core entries whose power is judged together.
_WINDOW = 5
# Static alone seldom reaches this many times its mean power in such a square.
_MARGIN = 1.5


def drowned_frames(residuals: Floats, misfits: Floats) -> list[int]:
    """Return the frames whose residual is loud and white. `misfits` has each one's size."""
    loud = np.flatnonzero(misfits > _LOUD_RATIO * upper_quartile(misfits))
    return [int(index) for index in loud if _is_white(residuals[index])]


def without_static(cores: Floats, residuals: Floats) -> Floats:
    """Return the cores, with those of drowned frames shrunk towards the others' median."""
    misfits = root_mean_squares(residuals).ravel()
    drowned = drowned_frames(residuals, misfits)
    if not drowned or cores[0].size == residuals[0].size:
        return cores
    typical, steadied = np.median(np.delete(cores, drowned, axis=0), axis=0), cores.copy()
    # The core has taken its share of the static, and the residual has the rest.
    variances = misfits**2 / (1 - cores[0].size / residuals[0].size)
    for index in drowned:
        own, static = cores[index] - typical, _MARGIN * variances[index]
        power = np.maximum(uniform_filter(own**2, _WINDOW), own**2 / _WINDOW)
        steadied[index] = typical + own * (1 - static / np.maximum(power, static))
    return steadied


def _is_white(residual: Floats) -> bool:
    products = (np.sum(lines[1:] * lines[:-1]) for lines in (residual, residual.T))
    return bool(max(products) < _MOST_CORRELATION * np.sum(residual**2))
