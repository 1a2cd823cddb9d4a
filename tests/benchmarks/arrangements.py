"""Times the counting of arrangements: python -m tests.benchmarks.arrangements"""

import itertools
import statistics
import time

import numpy as np

from solver.arrangement import cells, combinatorics


def shi(size):
    normals = [a - b for a, b in itertools.combinations(np.eye(size), 2)]
    return np.repeat(normals, 2, axis=0), np.tile([0, 1], len(normals))


def in_general_position(count, dimension):
    rng = np.random.default_rng(0)
    return rng.standard_normal((count, dimension)), rng.standard_normal(count)


CASES = {
    "Shi, n = 5": shi(5),
    "Shi, n = 5, in floats": tuple(0.1 * part for part in shi(5)),
    "Shi, n = 6": shi(6),
    "200 random lines": in_general_position(200, 2),
    "60 random planes": in_general_position(60, 3),
}


def seconds(function, equations):
    times = []
    for _ in range(3):
        began = time.perf_counter()
        function(*equations)
        times.append(time.perf_counter() - began)
    return f"{statistics.median(times):.2g} s"


if __name__ == "__main__":
    print("| Arrangement | Flats | Regions | `combinatorics` | `cells` |\n|---|---|---|---|---|")
    for name, equations in CASES.items():
        facts = combinatorics(*equations)
        times = " | ".join(seconds(function, equations) for function in (combinatorics, cells))
        print(f"| {name} | {len(facts.flats):,} | {facts.regions:,} | {times} |", flush=True)
