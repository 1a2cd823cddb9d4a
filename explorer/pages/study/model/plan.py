"""What to run, and where its results come from: the stored run or a live one."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import solver
from explorer.pages.study.model import settings
from explorer.pages.study.model.settings import Sweep
from explorer.pages.study.model.store import stored_study
from explorer.runtime.jobs import Report
from explorer.ui.methods import ROBUST
from explorer.ui.model_settings import fitted_model
from explorer.ui.settings import Setting
from solver.study import Study, run

# A live run holds one of the server's few lanes for long work, so it has to end.
LONGEST_MINUTES = 5


@dataclass(frozen=True)
class Plan:
    sweep: Sweep
    models: tuple[solver.Model, ...]
    methods: tuple[str, ...]
    draws: int
    seed: int
    time_limit: float

    @property
    def values(self) -> tuple[int, ...]:
        return tuple(int(getattr(model, self.sweep.field)) for model in self.models)

    def stored(self) -> Study | None:
        """Return the part of the stored run that this plan asks for, if it holds all of it."""
        study = stored_study()
        by_model = {level.model: level for level in study.levels}
        if self.seed != study.seed or not all(model in by_model for model in self.models):
            return None
        levels = tuple(by_model[model] for model in self.models)
        return replace(study, levels=levels, methods=self.methods)

    def run(self, report: Report) -> Study:
        """Run in this thread, and report the study so far."""
        deadline = time.monotonic() + 60 * LONGEST_MINUTES

        def progress(study: Study) -> None:
            report(study)
            if time.monotonic() > deadline:
                raise StopIteration

        return run(
            self.models,
            draws=self.draws,
            methods=self.methods,
            seed=self.seed,
            time_limit=self.time_limit,
            progress=progress,
        )


def plan_from(value: Callable[[Setting[Any]], Any]) -> Plan:
    """Return the plan that the settings ask for. The robust fit comes after the paper's methods."""
    sweep = settings.SWEEPS[value(settings.SWEEP)]
    fields = {
        name: each.default if name == sweep.field else value(each)
        for name, each in settings.MODEL.items()
    }
    first, last = map(value, sweep.ends())
    models = swept_models(fields, sweep, (first, last), value(settings.POINTS))
    methods = value(settings.CHOSEN)
    if methods and value(settings.WITH_ROBUST):
        methods = (*methods, ROBUST)
    draws, seed = value(settings.DRAWS), value(settings.SEED)
    return Plan(sweep, models, methods, draws, seed, value(settings.TIME_LIMIT))


def swept_models(
    fields: Mapping[str, Any], sweep: Sweep, ends: tuple[int, int], points: int
) -> tuple[solver.Model, ...]:
    """Return the models along a sweep. None has more outliers than its stack has room for."""
    kind = type(getattr(solver.Model(), sweep.field))
    first, last = (getattr(fitted_model({**fields, sweep.field: end}), sweep.field) for end in ends)
    values = np.unique(np.linspace(first, last, points).round())
    return tuple(fitted_model({**fields, sweep.field: kind(value)}) for value in values)
