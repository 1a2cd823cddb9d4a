"""The paper's study as an independent implementation measured it, with 1,000 draws a level."""

import csv
import math
from pathlib import Path


def deviations(study):
    """Return each point's distance from the reference, in combined standard errors."""
    levels = {level.model.corruption_db: level for level in study.levels}
    with Path(__file__).with_name("study-reference.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    found = {}
    for row in rows:
        level, method = levels[float(row["corruption_db"])], row["method"]
        combined = math.hypot(level.standard_error(method), float(row["standard_error"]))
        gap = level.mean(method) - float(row["mean_squared_error"])
        found[int(row["corruption_db"]), method] = gap / combined
    return found
