"""How each method does as the rank rises."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import repeat

from explorer.pages.compare.model.comparison import Problem
from explorer.pages.compare.model.running import method_names, solve
from explorer.pages.compare.model.sources import Recipe
from explorer.runtime.jobs import Report
from explorer.ui.methods import ROBUST, Task

TITLE = "What a higher rank buys"
# A larger stack's curves take a while, so they wait to be asked for.
QUICK_ENTRIES = 700_000
_RANKS = (1, 2, 4, 8, 16, 32)
_ENTRIES_IN_ALL_SWEEPS = 4_000_000
_FEWEST_SWEEPS = 5


@dataclass(frozen=True)
class Curves:
    """Each method's value at the first of the `ranks`, as far as the work has come."""

    ranks: tuple[int, ...]
    values: dict[str, tuple[float, ...]]
    has_truth: bool
    sweeps: int

    @property
    def measure(self) -> str:
        return "Squared error" if self.has_truth else "Mean absolute residual"

    @property
    def description(self) -> str:
        return f"Each method's {self.measure.lower()} against the rank"

    @property
    def caption(self) -> str:
        meaning = (
            "A higher rank keeps more of the picture, and in a projection more of the outliers too."
            if self.has_truth
            else "The truth is unknown, so this is the distance from the observed frames. A method "
            "that copies their noise comes out lower."
        )
        return f"{meaning} Here the paper's methods get at most {self.sweeps} sweeps."


def curve_key(recipe: Recipe) -> Recipe:
    """Return the recipe without what the curves do not depend on."""
    return Recipe(recipe.source, recipe.subtract_mean, level=recipe.level)


def rank_curves(problem: Problem, report: Report) -> Curves:
    """Work up from rank 1, and report the curves so far. A stop keeps the finished ranks."""
    stack, names = problem.centred.stack, method_names(problem, rank=2)
    curves = Curves(
        ranks=tuple(rank for rank in _RANKS if rank <= min(stack.shape[1:])),
        values=dict.fromkeys(names, ()),
        has_truth=problem.sample.clean is not None,
        sweeps=max(_FEWEST_SWEEPS, _ENTRIES_IN_ALL_SWEEPS // stack.size),
    )

    def value(name: str, rank: int) -> float:
        sweeps: Iterator[None] = repeat(None) if name == ROBUST else repeat(None, curves.sweeps - 1)

        def progress(_: object) -> None:
            report(curves)
            next(sweeps)

        answer = solve(name, Task(problem.stack_for(name), rank, progress=progress))
        # A method takes a request to stop as its own end, so it has to be heard again here.
        report(curves)
        rebuilt = answer.rebuilt(problem.centred)
        if curves.has_truth:
            return float(problem.squared_errors(rebuilt).sum())
        return float(problem.misfits(rebuilt).mean())

    for rank in curves.ranks:
        try:
            values = {name: (*curves.values[name], value(name, rank)) for name in names}
        except StopIteration:
            break
        curves = replace(curves, values=values)
    return curves
