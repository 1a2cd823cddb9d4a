"""A study as CSV files. Each row holds its whole model, so files can be joined."""

import math
from dataclasses import astuple, fields

import solver
from explorer.pages.study.model import findings
from explorer.ui.text import csv_bytes
from solver.study import Study

_VERSION = 1
_MODEL = [field.name for field in fields(solver.Model)]


def means_csv(study: Study) -> bytes:
    """Return one row for each point of the figure."""
    header = ["version", *_MODEL, "study_seed", "method", "draws", "mean_squared_error"]
    header += ["standard_error", "timed_out", "missed_optimum"]
    judged = findings.has_misses(study)
    rows = (
        [
            _VERSION,
            *astuple(level.model),
            study.seed,
            name,
            len(level.seeds),
            _cell(level.mean(name)),
            _cell(level.standard_error(name)),
            int(level.timed_out[name].sum()),
            int(findings.missed(level).sum()) if judged and name == "tpca_l1" else None,
        ]
        for level in study.levels
        for name in study.methods
    )
    return csv_bytes(header, rows)


def draws_csv(study: Study) -> bytes:
    """Return one row for each draw, with each method's squared error."""
    header = ["version", *_MODEL, "draw_seed", *study.methods, "timed_out"]
    rows = []
    for level in study.levels:
        start = _VERSION, *astuple(level.model)
        errors = [map(_cell, level.errors[name].tolist()) for name in study.methods]
        late = findings.timed_out(level, study.methods).astype(int).tolist()
        rows += [(*start, *row) for row in zip(level.seeds.tolist(), *errors, late, strict=True)]
    return csv_bytes(header, rows)


def _cell(value: float) -> float | None:
    return None if math.isnan(value) else float(f"{value:.7g}")
