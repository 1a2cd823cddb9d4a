"""The Compare page's table."""

from dataclasses import dataclass

import solver
from explorer.pages.compare.model.comparison import Comparison
from explorer.pages.compare.model.wording import badge, duration, number
from explorer.ui.methods import BEYOND, METHODS, ROBUST
from explorer.ui.ranking import Row


@dataclass(frozen=True)
class Ranking:
    title: str
    headers: list[str]
    rows: list[Row]
    caption: str


def ranking(comparison: Comparison) -> Ranking:
    results = comparison.results
    offered = {
        "Squared error": comparison.errors,
        "On undamaged frames": comparison.undamaged_errors,
        "L1 objective": {name: result.objective for name, result in results.items()},
    }
    columns = {header: column for header, column in offered.items() if column is not None}
    first = next(iter(columns.values()))
    rows = [
        Row(
            METHODS[name].label,
            METHODS[name].look.colour,
            [*(number(each[name]) for each in columns.values()), duration(results[name].seconds)],
            bar=first[name] / (max(first.values()) or 1),
            badge=badge(results[name]) + f", {BEYOND}" * (name == ROBUST),
            proved=results[name].status is solver.Status.OPTIMAL,
            hint=METHODS[name].summary,
        )
        for name in comparison.ranking()
    ]
    title = "Ranking" if comparison.errors else "Ranking by the L1 objective"
    return Ranking(title, [*columns, "Time"], rows, _caption(comparison))


def _caption(comparison: Comparison) -> str:
    scope = "all frames but the strays" if comparison.sample.strays else "all frames"
    return (
        (
            f"The error is Σ‖clean − rebuilt‖² over {scope}; lower is better. "
            if comparison.errors
            else "The objective says how well a method climbed, not how good its pictures are. To "
            "rank those, add outliers in the sidebar. "
        )
        + "A badge says what is proved of a method's own objective, not of its error. "
        + (
            "PCA and L1-PCA may use any pattern, not only uvᵀ, so their objectives can be higher."
            if "pca" in comparison.results
            else "PCA and L1-PCA have one component, so they are left out above rank 1."
        )
    )
