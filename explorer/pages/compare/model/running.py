"""Runs every method on one stack."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import solver
from explorer.pages.compare.model.sources import Floats, Recipe, Sample
from explorer.runtime.jobs import Report
from explorer.ui.methods import Result, Task, methods_at


@dataclass(frozen=True)
class Update:
    """What is running now, and the main search's reports so far."""

    method: str
    history: tuple[solver.Progress, ...]
    frames: int


@dataclass(frozen=True, eq=False)
class Comparison:
    """`results` starts with L1-TUCKER2's. `errors` is None where the truth is unknown."""

    recipe: Recipe
    sample: Sample
    mean: Floats
    results: dict[str, Result]
    errors: dict[str, float] | None
    history: tuple[solver.Progress, ...]
    scores: Floats
    true_factors: solver.TuckerResult | None

    @property
    def main_name(self) -> str:
        return next(iter(self.results))

    @property
    def main(self) -> solver.TuckerResult:
        result = self.results[self.main_name]
        assert isinstance(result, solver.TuckerResult)
        return result

    def any_ended(self, status: solver.Status) -> bool:
        return any(result.status is status for result in self.results.values())

    def reconstruction(self, name: str, span: slice = slice(None)) -> Floats:
        return self.results[name].reconstruct(self.sample.observed[span] - self.mean) + self.mean

    def ranking(self) -> list[str]:
        """Return the methods, best first: by error, or else by the L1 objective."""
        if self.errors is not None:
            return sorted(self.results, key=self.errors.__getitem__)
        # The objective of a pattern of full rank is no match for that of uvᵀ, so those go last.
        return sorted(
            self.results,
            key=lambda name: (
                isinstance(self.results[name], solver.PcaResult),
                -float(f"{self.results[name].objective:.9g}"),
            ),
        )


def first_look(recipe: Recipe, report: Report) -> Comparison:
    """Run every method, giving the searches only a moment. That is enough for most stacks."""
    return _compare(recipe, recipe.source.build(), report, None)


def full_search(first: Comparison, report: Report) -> Comparison:
    """Give the searches that a first look left open their whole time limit."""
    return _compare(first.recipe, first.sample, report, first)


def _compare(
    recipe: Recipe, sample: Sample, report: Report, earlier: Comparison | None
) -> Comparison:
    """After a stop, each method that is left hands in its first answer."""
    mean = sample.observed.mean(axis=0) if recipe.subtract_mean else np.zeros((1, 1))
    stack = sample.observed - mean if recipe.subtract_mean else sample.observed
    history: list[solver.Progress] = []

    def watch(name: str, state: object) -> None:
        if name == "exact" and isinstance(state, solver.Progress):
            history.append(state)
        report(Update(name, tuple(history), len(stack)))

    def run(name: str, progress: Report) -> Result:
        task = Task(stack, recipe.rank, recipe.search, recipe.time_limit, progress)
        return methods[name].run(task)

    methods = methods_at(recipe.rank)
    results: dict[str, Result] = {}
    # The searches go last, so that stopping them leaves the quick methods finished.
    for name in sorted(methods, key=lambda name: methods[name].first_look_seconds is not None):
        if earlier is None and (seconds := methods[name].first_look_seconds) is not None:
            results[name] = _glance(partial(run, name), seconds, partial(watch, name))
        elif earlier is not None and earlier.results[name].status is not solver.Status.TIME_LIMIT:
            results[name] = earlier.results[name]
        else:
            results[name] = run(name, partial(watch, name))
    results = {name: results[name] for name in methods}

    main = next(iter(results.values()))
    assert isinstance(main, solver.TuckerResult)
    if isinstance(main, solver.ExactResult):
        last = solver.Progress(main.objective, main.upper_bound, main.evaluations, main.seconds)
        history.append(last)
    errors, true_factors = None, None
    if sample.clean is not None:
        truth = (sample.clean - mean)[sample.scored]
        errors = {
            name: float(np.square(result.reconstruct(stack[sample.scored]) - truth).sum())
            for name, result in results.items()
        }
        if not sample.is_images and sample.clean.any():
            true_factors = solver.hosvd(sample.clean)
    scores = main.core(stack)[:, 0, 0]
    return Comparison(recipe, sample, mean, results, errors, tuple(history), scores, true_factors)


def _glance(search: Callable[..., Result], seconds: float, report: Report) -> Result:
    """Run a search until its first report after this much of the processor's time.

    By the clock, a busy server would cut the quickest search short and queue it behind long ones.
    """
    ends, ran_out = time.thread_time() + seconds, False

    def progress(state: solver.Progress) -> None:
        nonlocal ran_out
        report(state)
        if ran_out := time.thread_time() > ends:
            raise StopIteration

    result = search(progress=progress)
    return replace(result, status=solver.Status.TIME_LIMIT) if ran_out else result
