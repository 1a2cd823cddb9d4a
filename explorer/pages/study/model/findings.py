"""What a study shows: who leads where, how often the local method missed, and telling draws."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.ui.methods import METHODS, ROBUST
from solver.study import Level, Study

# Objectives are stored in single precision, so a smaller shortfall could be rounding.
_MISS = 1e-6
# Errors this close, as a share of the signal's energy, differ by rounding alone.
_ROUNDING = 1e-9
_FEWEST_DRAWS = 5


@dataclass(frozen=True)
class Duel:
    """One method against a rival at one point. `lead` is +1 if its error is clearly the lower,
    −1 if the rival's is, and 0 if the draws cannot tell."""

    value: int
    rival: str
    ratio: float
    lead: int


def confidence_factor(draws: int) -> float:
    """Return how many standard errors a 95% interval reaches on each side, by Student's t.

    This is Fisher's series, within 0.3% from five draws on. Importing SciPy's exact quantile
    would take longer than drawing the page.
    """
    freedom = draws - 1
    return 1.95996 + 2.37227 / freedom + 2.8225 / freedom**2 + 2.55585 / freedom**3


def is_readable(study: Study) -> bool:
    """Return whether every level has enough draws for a sentence about it."""
    return min(len(level.seeds) for level in study.levels) >= _FEWEST_DRAWS


def champion(study: Study) -> str | None:
    """Return the method that stands for L1: the exact search, or failing that the next best."""
    return next((name for name in ("exact", "tpca_l1", "l1_pca") if name in study.methods), None)


def papers_methods(study: Study) -> list[str]:
    return [name for name in study.methods if name != ROBUST]


def least_squares(study: Study) -> list[str]:
    return [name for name in study.methods if METHODS[name].least_squares]


def duels(study: Study, values: Sequence[int], method: str, rivals: Sequence[str]) -> list[Duel]:
    """Set `method` against the best of `rivals` at each point, by their paired differences."""
    return [
        _duel(level, value, method, min(rivals, key=level.mean))
        for level, value in zip(study.levels, values, strict=True)
    ]


def _duel(level: Level, value: int, method: str, rival: str) -> Duel:
    gains = level.errors[rival] - level.errors[method]
    rounding = _ROUNDING * (1 + level.model.frames * level.model.signal_variance)
    margin = confidence_factor(len(gains)) * gains.std(ddof=1) / math.sqrt(len(gains))
    lead = int(np.sign(gains.mean())) if abs(gains.mean()) > margin + rounding else 0
    return Duel(
        value, rival, (level.mean(rival) + rounding) / (level.mean(method) + rounding), lead
    )


def crossovers(results: Sequence[Duel]) -> list[float]:
    """Return where the curves cross, for each change from one clear leader to the other."""
    clear = [index for index, duel in enumerate(results) if duel.lead]
    found = []
    for start, end in itertools.pairwise(clear):
        if results[start].lead != results[end].lead:
            before, after = next(
                pair
                for pair in itertools.pairwise(results[start : end + 1])
                if (pair[0].ratio > 1) != (pair[1].ratio > 1)
            )
            share = math.log(before.ratio) / math.log(before.ratio / after.ratio)
            found.append(before.value + share * (after.value - before.value))
    return found


def l1_against_l2(study: Study, values: Sequence[int]) -> list[Duel]:
    """Return the duels of the champion with least squares, or none if a side is missing."""
    method, rivals = champion(study), least_squares(study)
    return duels(study, values, method, rivals) if method and rivals and is_readable(study) else []


def has_misses(study: Study) -> bool:
    """Return whether the study ran both the local L1 method and the search that judges it."""
    return {"exact", "tpca_l1"} <= set(study.methods)


def missed(level: Level) -> NDArray[np.bool_]:
    """Mark the draws in which TPCA-L1 ended below the exact search's objective."""
    return level.objectives["tpca_l1"] < level.objectives["exact"] * (1 - _MISS)


def timed_out(level: Level, methods: Sequence[str]) -> NDArray[np.bool_]:
    """Mark the draws in which any of these methods hit the time limit."""
    return np.asarray(np.any([level.timed_out[name] for name in methods], axis=0))


def typical_seed(level: Level, method: str) -> int:
    """Return the seed of a draw that looks like the figure at this method's point.

    Among the twentieth of the draws whose error is nearest to the method's mean, it is the one
    whose other methods are nearest to theirs.
    """
    distances = {
        name: np.abs(errors - errors.mean()) / (errors.mean() or 1)
        for name, errors in level.errors.items()
    }
    nearest = np.argsort(distances[method], kind="stable")[: 1 + len(level.seeds) // 20]
    overall = np.square(list(distances.values())).sum(axis=0)
    return int(level.seeds[nearest[np.argmin(overall[nearest])]])


def worst_miss_seed(level: Level) -> int | None:
    """Return the seed of the draw in which TPCA-L1 fell furthest short, if it ever did."""
    misses = np.flatnonzero(missed(level))
    if not len(misses):
        return None
    shares = level.objectives["tpca_l1"][misses] / level.objectives["exact"][misses]
    return int(level.seeds[misses[np.argmin(shares)]])


def win_shares(level: Level, methods: Sequence[str]) -> dict[str, float]:
    """Return the share of the draws in which each method had the lowest error. Ties count for
    all who tie, as HOOI and GLRAM do whenever they reach the same peak."""
    errors = np.array([level.errors[name] for name in methods])
    wins = errors <= errors.min(axis=0) * (1 + 1e-3) + _ROUNDING
    return dict(zip(methods, wins.mean(axis=1).tolist(), strict=True))
