"""A comparison as files, and as the Python that repeats it."""

from typing import Any

import numpy as np

from explorer.pages.compare.model.result_file import result_bytes, result_entries
from explorer.pages.compare.model.running import Comparison
from explorer.pages.compare.model.sources import Recipe
from explorer.ui.methods import METHODS
from explorer.ui.text import csv_bytes

_MOST_FLOAT64_ENTRIES = 1_000_000


def arrays_file(comparison: Comparison) -> bytes:
    sample = comparison.sample
    dtype = np.float64 if sample.observed.size <= _MOST_FLOAT64_ENTRIES else np.float32
    extra: dict[str, Any] = {"observed": sample.observed}
    if sample.clean is not None:
        extra["clean"] = sample.clean
    if comparison.recipe.subtract_mean:
        extra["mean"] = comparison.mean
    for name, result in comparison.results.items():
        prefix = "" if name == comparison.main_name else f"{name}_"
        extra[f"{prefix}reconstruction"] = comparison.reconstruction(name).astype(dtype)
        if prefix:
            extra |= {prefix + entry: array for entry, array in result_entries(result).items()}
    names = sample.names or [f"frame {index + 1}" for index in range(len(sample.observed))]
    return result_bytes(comparison.main, names, **extra)


def table_file(comparison: Comparison) -> bytes:
    header = ["method", "squared_error", "l1_objective", "upper_bound", "status", "seconds"]
    rows = [
        [
            METHODS[name].label,
            None if comparison.errors is None else comparison.errors[name],
            result.objective,
            getattr(result, "upper_bound", None),
            str(result.status),
            result.seconds,
        ]
        for name in comparison.ranking()
        for result in [comparison.results[name]]
    ]
    return csv_bytes(header, rows)


def python_code(recipe: Recipe) -> str:
    call = (
        f"solver.exact(stack, method={recipe.search!r}, time_limit={recipe.time_limit:g})"
        if recipe.rank == 1
        else f"solver.l1_tucker2(stack, rank={recipe.rank})"
    )
    source = recipe.source.code()
    lines = [
        "import solver" + ("" if source.startswith("from") else "\n"),
        source,
        *["mean = stack.mean(axis=0)", "stack = stack - mean"] * recipe.subtract_mean,
        f"result = {call}",
        "reconstruction = result.reconstruct(stack)" + " + mean" * recipe.subtract_mean,
        "print(result.status, result.objective)",
    ]
    return "\n".join(lines) + "\n"
