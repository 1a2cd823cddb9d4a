"""Times the paper's study on two workers: python -m tests.benchmarks.study [threads]

With `threads`, it compares ways to run a twenty-fifth of the study instead. Leave
OPENBLAS_NUM_THREADS unset for that.
"""

import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from multiprocessing import get_context

from explorer.pages.study.model.store import worker_pool
from solver.study import run
from tests.study_reference import deviations


def timed(pool, **options):
    """Return the study, its wall time, and the CPU time of this process and its workers."""
    began, used = time.perf_counter(), sum(os.times()[:4])
    with pool as executor:
        study = run(executor=executor, **options)
    return study, time.perf_counter() - began, sum(os.times()[:4]) - used


def whole():
    _, unit, _ = timed(worker_pool(1), draws=50)
    study, wall, cpu = timed(worker_pool(2))
    found = deviations(study)
    decibels, method = worst = max(found, key=lambda point: abs(found[point]))
    print("| 9 levels × 1,000 draws × 7 methods | Measured |\n|---|---|")
    print(f"| Wall time on two workers | {wall:.0f} s |")
    print(f"| CPU time | {cpu:.0f} s |")
    print(f"| Speed-up over one worker, timed on 50 draws | {20 * unit / wall:.1f} |")
    agreeing = sum(abs(value) <= 4 for value in found.values())
    print(f"| Points within 4 standard errors of the reference | {agreeing} of {len(found)} |")
    print(f"| Furthest point | {abs(found[worst]):.1f}, {method} at {decibels} dB |")


def unlimited_pool():
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.pop(f"{library}_NUM_THREADS", None)
    return ProcessPoolExecutor(2, mp_context=get_context("spawn"))


def threads():
    ways = {
        "No executor, BLAS threads left alone": nullcontext,
        "2 threads, BLAS threads left alone": lambda: ThreadPoolExecutor(2),
        "2 processes, BLAS threads left alone": unlimited_pool,
        "2 processes, one BLAS thread each": lambda: worker_pool(2),
    }
    print("| 9 levels × 40 draws | Wall time | CPU time |\n|---|---|---|")
    for name, make in ways.items():
        _, wall, cpu = timed(make(), draws=40)
        print(f"| {name} | {wall:.1f} s | {cpu:.1f} s |", flush=True)


if __name__ == "__main__":
    threads() if sys.argv[1:] == ["threads"] else whole()
