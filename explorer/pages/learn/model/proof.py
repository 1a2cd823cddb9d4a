"""Step 7: the proved answer beside an unproved one, on one draw."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

import solver
from explorer.ui.methods import ROBUST

_SEED = 21


@dataclass(frozen=True, eq=False)
class Contest:
    """The mappings hold the exact search and the robust fit. `frame` is a strong, spoiled one."""

    draw: solver.Draw
    frame: int
    objectives: dict[str, float]
    rebuilt: dict[str, NDArray[np.float64]]
    errors: dict[str, float]

    @property
    def corrupted(self) -> list[int]:
        return np.flatnonzero(self.draw.outliers.any(axis=(1, 2))).tolist()


@cache
def contest(decibels: int) -> Contest:
    draw = solver.Model(corruption_db=decibels, pattern="window").draw(_SEED)
    results = {"exact": solver.exact(draw.observed), ROBUST: solver.robust_tucker2(draw.observed)}
    rebuilt = {name: result.reconstruct(draw.observed) for name, result in results.items()}
    strengths = np.abs(draw.clean).max(axis=(1, 2)) * draw.outliers.any(axis=(1, 2))
    return Contest(
        draw,
        int(strengths.argmax()),
        {name: result.objective for name, result in results.items()},
        rebuilt,
        {name: float(np.square(stack - draw.clean).sum()) for name, stack in rebuilt.items()},
    )


def sentence(found: Contest) -> str:
    objectives, errors = found.objectives, found.errors
    nearer = "the robust fit" if errors[ROBUST] < errors["exact"] else "it also"
    low, high = sorted(errors.values())
    return (
        f"L1-TUCKER2 has the higher objective, as proved: **{objectives['exact']:.1f}** against "
        f"{objectives[ROBUST]:.1f}. On this draw {nearer} has the lower error: **{low:,.0f}** "
        f"against {high:,.0f}."
    )
