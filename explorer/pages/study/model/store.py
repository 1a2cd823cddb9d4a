"""The stored run: the paper's study and the robust fit, draw by draw. Run this to remake it."""

import argparse
import json
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import solver
from explorer.ui.methods import ROBUST
from solver.study import Level, Study, run

COMMAND = "python -m explorer.pages.study.model.store"
STORED = Path(__file__).with_name("paper.npz")
_VERSION = 1
# Single precision halves the file, and is far finer than a mean's standard error.
_FIELDS = {"errors": np.float32, "objectives": np.float32, "timed_out": np.bool_}


def save(study: Study, path: Path) -> None:
    """Write a complete study."""
    header = {
        "version": _VERSION,
        "command": COMMAND,
        "seed": study.seed,
        "methods": study.methods,
        "models": [asdict(level.model) for level in study.levels],
    }
    tables: dict[str, NDArray[Any]] = {
        field: np.array([list(getattr(level, field).values()) for level in study.levels], kind)
        for field, kind in _FIELDS.items()
    }
    seeds = study.levels[0].seeds
    with path.open("wb") as file:
        np.savez_compressed(
            file, allow_pickle=False, header=json.dumps(header), seeds=seeds, **tables
        )


def load(path: Path) -> Study:
    with np.load(path) as file:
        header = json.loads(str(file["header"]))
        if header["version"] != _VERSION:
            raise ValueError(
                f"{path.name} has version {header['version']}, not {_VERSION}. Run {COMMAND}."
            )
        seeds, methods = file["seeds"], tuple(header["methods"])
        tables = file["errors"].astype(float), file["objectives"].astype(float), file["timed_out"]
    levels = tuple(
        Level(solver.Model(**model), seeds, *(dict(zip(methods, row, strict=True)) for row in rows))
        for model, *rows in zip(header["models"], *tables, strict=True)
    )
    return Study(levels, methods, header["seed"], complete=True)


@cache
def stored_study() -> Study:
    return load(STORED)


def worker_pool(workers: int | None) -> ProcessPoolExecutor:
    """Return processes with one BLAS thread each. Only a freshly started one reads the setting."""
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    return ProcessPoolExecutor(workers, mp_context=get_context("spawn"))


def main() -> None:
    parser = argparse.ArgumentParser(COMMAND, description="Remake the Study page's stored run.")
    parser.parse_args()
    papers_methods = run(draws=1).methods
    with worker_pool(None) as pool:
        study = run(methods=(*papers_methods, ROBUST), executor=pool, progress=_show_progress)
    save(study, STORED)
    print(f"\nWrote {STORED}")


def _show_progress(study: Study) -> None:
    print(f"\r{len(study.levels[-1].seeds)} draws at each level", end="", flush=True)


if __name__ == "__main__":
    main()
