"""What a study returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver._checks import Floats
from solver._synthetic import Model


@dataclass(frozen=True, eq=False)
class Level:
    """The finished draws of one model. Draw k is `model.draw(seeds[k])`.

    Each mapping takes a method's name to an array with one entry for each draw. `errors` holds
    Σ ‖Aᵢ − Âᵢ‖², between the clean frames and those rebuilt from the observed ones, and
    `objectives` the L1 objective that the method reached. A draw that `timed_out` counts with
    the best answer found by then: leaving out the hard draws would bias the mean.
    """

    model: Model
    seeds: NDArray[np.int64]
    errors: Mapping[str, Floats]
    objectives: Mapping[str, Floats]
    timed_out: Mapping[str, NDArray[np.bool_]]

    def mean(self, method: str) -> float:
        """Return the method's mean squared error, or NaN before the first draw."""
        errors = self._errors(method)
        return float(errors.mean()) if len(errors) else math.nan

    def standard_error(self, method: str) -> float:
        """Return the standard error of `mean`, or NaN before the second draw."""
        errors = self._errors(method)
        return float(errors.std(ddof=1)) / math.sqrt(len(errors)) if len(errors) > 1 else math.nan

    def _errors(self, method: str) -> Floats:
        if method not in self.errors:
            raise ValueError(f"This study ran {tuple(self.errors)}, not {method!r}.")
        return self.errors[method]


@dataclass(frozen=True, eq=False)
class Study:
    """One `Level` for each model. Until it is `complete`, levels hold only their first draws."""

    levels: tuple[Level, ...]
    methods: tuple[str, ...]
    seed: int
    complete: bool
