"""Gathers a study's outcomes, and reports them to the caller as they grow."""

import contextlib
import time
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from solver._synthetic import Model
from solver.study.results import Level, Study
from solver.study.trials import OUTCOME, Outcomes

REPORT_SECONDS = 0.1


class Tally:
    def __init__(
        self,
        models: Sequence[Model],
        methods: tuple[str, ...],
        seed: int,
        seeds: NDArray[np.int64],
        progress: Callable[[Study], object] | None,
    ) -> None:
        self._models, self._methods, self._seed, self._seeds = models, methods, seed, seeds
        self._outcomes = np.zeros((len(models), len(seeds), len(methods)), OUTCOME)
        self._counts = [0] * len(models)
        self._progress = progress
        self._next_report = 0.0

    def add(self, level: int, outcomes: Outcomes) -> None:
        """Append a level's next draws."""
        start = self._counts[level]
        self._counts[level] += len(outcomes)
        self._outcomes[level, start : self._counts[level]] = outcomes

    def report(self) -> None:
        """Tell the caller, if it is time to. Its StopIteration passes through."""
        if self._progress is not None and time.perf_counter() >= self._next_report:
            self._progress(self.study())
            self._next_report = time.perf_counter() + REPORT_SECONDS

    def finish(self) -> Study:
        """Return the study. If it is complete, the caller's last report says so."""
        study = self.study()
        if self._progress is not None and study.complete:
            with contextlib.suppress(StopIteration):
                self._progress(study)
        return study

    def study(self) -> Study:
        levels = tuple(map(self._level, range(len(self._models))))
        return Study(levels, self._methods, self._seed, min(self._counts) == len(self._seeds))

    def _level(self, index: int) -> Level:
        # Finished rows never change, so read-only views make a report free, however long the study.
        seeds, done = (
            self._seeds[: self._counts[index]],
            self._outcomes[index, : self._counts[index]],
        )
        seeds.flags.writeable = done.flags.writeable = False
        errors, objectives, timed_out = (
            dict(zip(self._methods, done[field].T, strict=True))
            for field in ("error", "objective", "timed_out")
        )
        return Level(self._models[index], seeds, errors, objectives, timed_out)
