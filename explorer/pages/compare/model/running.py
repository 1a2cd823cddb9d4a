"""Runs every method on one stack."""

import math
import time
from dataclasses import dataclass, replace
from functools import partial

import solver
from explorer.pages.compare.model.comparison import (
    MOST_ROBUST_ENTRIES,
    Answer,
    Comparison,
    Problem,
)
from explorer.pages.compare.model.sources import Recipe
from explorer.runtime.jobs import Report
from explorer.ui.methods import METHODS, ROBUST, SIDE_SHARE, Task, methods_at

# Of the processor's time. Near their end, alternating methods can creep on for minutes.
_FIRST_LOOK_SECONDS = 1.0


@dataclass(frozen=True)
class Update:
    """What is running now, and the main search's reports so far."""

    method: str
    history: tuple[solver.Progress, ...]
    frames: int


def first_look(recipe: Recipe, report: Report) -> Comparison:
    """Run every method, giving each only a moment. That is enough for most stacks."""
    return _compare(recipe, Problem.of(recipe), report, None)


def full_search(first: Comparison, report: Report) -> Comparison:
    """Give the methods that a first look cut short their whole time limit."""
    return _compare(first.recipe, first.problem, report, first)


def method_names(problem: Problem, rank: int) -> list[str]:
    return [*methods_at(rank), *[ROBUST] * (problem.centred.stack.size <= MOST_ROBUST_ENTRIES)]


def solve(name: str, task: Task, seconds: float = math.inf) -> Answer:
    """Run a method until its end, or its first report after this much of the processor's time.

    By the clock, a busy server would cut the quickest method short and queue it behind long ones.
    """
    ends, ran_out, reports = time.thread_time() + seconds, False, 0

    def progress(state: object) -> None:
        nonlocal ran_out, reports
        reports += 1
        if task.progress is not None:
            task.progress(state)
        if ran_out := time.thread_time() > ends:
            raise StopIteration

    result = METHODS[name].run(replace(task, progress=progress))
    cores = result.core(task.stack) if isinstance(result, solver.RobustResult) else None
    sweeps = reports if result.status is solver.Status.STOPPED else None
    return Answer(
        replace(result, status=solver.Status.TIME_LIMIT) if ran_out else result, cores, sweeps
    )


def _compare(
    recipe: Recipe, problem: Problem, report: Report, earlier: Comparison | None
) -> Comparison:
    """After a stop, each method that is left hands in its first answer."""
    history: list[solver.Progress] = []

    def watch(name: str, state: object) -> None:
        if name == "exact" and isinstance(state, solver.Progress):
            history.append(state)
        report(Update(name, tuple(history), len(problem.centred.stack)))

    names, answers = method_names(problem, recipe.rank), {}
    # The searches go last, so that stopping them leaves the quick methods finished.
    for name in sorted(names, key=lambda name: METHODS[name].first_look_seconds is not None):
        if earlier is not None and earlier.results[name].status is not solver.Status.TIME_LIMIT:
            answers[name] = earlier.answers[name]
            continue
        options = recipe.rank, recipe.search, recipe.time_limit, partial(watch, name)
        seconds = _seconds_for(name, recipe, is_first=earlier is None)
        answers[name] = solve(name, Task(problem.stack_for(name), *options), seconds)
    answers = {name: answers[name] for name in names}

    main = answers[names[0]].result
    if isinstance(main, solver.ExactResult):
        last = solver.Progress(main.objective, main.upper_bound, main.evaluations, main.seconds)
        history.append(last)
    measure = problem.misfits if problem.sample.clean is None else problem.squared_errors
    losses = {name: measure(answer.rebuilt(problem.centred)) for name, answer in answers.items()}
    return Comparison(recipe, problem, answers, losses, tuple(history))


def _seconds_for(name: str, recipe: Recipe, *, is_first: bool) -> float:
    """A search keeps to the time limit by itself. The robust fit needs all of its few rounds."""
    if (glance := METHODS[name].first_look_seconds) is not None:
        return glance if is_first else math.inf
    if name == ROBUST:
        return math.inf
    limit = recipe.time_limit * (1 if name == "l1_tucker2" else SIDE_SHARE)
    return min(limit, _FIRST_LOOK_SECONDS) if is_first else limit
