"""Times the exact searches: python -m tests.benchmarks.searching [reach|hard|growth|memory]

The unit is Algorithm 1 as the paper writes it, timed in the same run on a 14×20×20 stack.
"""

import itertools
import sys
import time
import tracemalloc

import numpy as np
from skimage import data

import solver

SEEDS = range(7)


def unit_seconds():
    stack = solver.Model().draw(0).observed.reshape(14, -1)
    times = []
    for _ in range(5):
        began = time.perf_counter()
        for rest in itertools.product((1.0, -1.0), repeat=13):
            np.linalg.svd((np.array((1.0, *rest)) @ stack).reshape(20, 20), compute_uv=False)
        times.append(time.perf_counter() - began)
    return np.median(times)


def model(count):
    return lambda seed: solver.Model(frames=count, corrupted_frames=count // 7).draw(seed).observed


def noise(*shape):
    return lambda seed: np.random.default_rng(seed).standard_normal(shape)


def centred(stack):
    return stack - stack.mean(axis=0)


def faces(seed):
    return centred(np.random.default_rng(seed).permutation(data.lfw_subset()[:100])[:50])


def spoiled(stack, rng):
    stack = stack + rng.normal(0, 0.02, stack.shape)
    for frame in rng.choice(len(stack), 2, replace=False):
        hit = rng.random(stack.shape[1:]) < 0.075
        stack[frame][hit] += rng.normal(0, 3, hit.sum())
    return centred(stack)


def photos(seed):
    rng = np.random.default_rng(seed)
    scenes = [data.camera(), data.moon(), data.brick(), data.astronaut()[..., 1], data.grass()]
    shifted = [np.roll(scenes[i % 5], rng.integers(0, 512, 2), (0, 1)) for i in range(14)]
    return spoiled(np.stack(shifted) / 255, rng)


def burst(seed):
    rng = np.random.default_rng(seed)
    shaken = [np.roll(data.camera(), rng.integers(-2, 3, 2), (0, 1)) for _ in range(14)]
    return spoiled(np.stack(shaken) / 255, rng)


def images(seed):
    return data.camera() / 255 * np.random.default_rng(seed).uniform(0.5, 1, (200, 1, 1))


TARGETS = [
    ("Paper's model, N=14", model(14), 0.02),
    ("Paper's model, N=50", model(50), 2),
    ("Paper's model, N=100", model(100), 25),
    ("50 faces of 25×25, mean subtracted", faces, 10),
    ("Noise, 10,000×2×2", noise(10_000, 2, 2), 2.5),
    ("Noise, 1,000×3×3", noise(1000, 3, 3), 7.5),
    ("Noise, 20×20×20", noise(20, 20, 20), 10),
    ("14 photos of 512×512, corrupted, mean subtracted", photos, 15),
    ("200 ordinary images of 512×512", images, 3),
]


def targets(only=""):
    unit = unit_seconds()
    print(f"One unit is {unit:.3f} s.\n")
    print(
        "| Stack | Median | Units | Target | Slowest, units | Search |\n|---|---|---|---|---|---|"
    )
    for name, make, target in TARGETS:
        if only in name:
            results = [solver.exact(make(seed)) for seed in SEEDS]
            assert all(result.status == "optimal" for result in results)
            times = [result.seconds for result in results]
            searches = ", ".join(sorted({result.method for result in results}))
            print(
                f"| {name} | {np.median(times):.2g} s | {np.median(times) / unit:.2g} | {target} "
                f"| {max(times) / unit:.2g} | {searches} |",
                flush=True,
            )


def _limited(cases, seeds):
    print("| Stack | Proved in 10 s | Median time | Median gap |\n|---|---|---|---|")
    for name, make in cases:
        results = [solver.exact(make(seed), time_limit=10) for seed in seeds]
        proved = sum(result.status == "optimal" for result in results)
        seconds = np.median([result.seconds for result in results])
        gap = np.median([1 - result.objective / result.upper_bound for result in results])
        print(f"| {name} | {proved} of {len(results)} | {seconds:.2g} s | {gap:.1%} |", flush=True)


def reach():
    _limited(
        [(f"Paper's model, N={n:,}", model(n)) for n in (150, 200, 300, 500, 1000, 10_000)], SEEDS
    )


def hard():
    shapes = [(24, 20, 20), (40, 20, 20), (100, 4, 4), (10_000, 3, 3)]
    cases = [("Noise, {:,}×{}×{}".format(*shape), noise(*shape)) for shape in shapes]
    cases.append(("14 shaken shots of 512×512, corrupted, mean subtracted", burst))
    cases.append(("L1-PCA of the paper's model, N=50", lambda s: model(50)(s).reshape(50, -1, 1)))
    _limited(cases, range(3))


def growth():
    print("| Frames | N | Candidates | Time | Exponent of N since the row above |")
    print("|---|---|---|---|---|")
    for shape, counts in (((3, 1), (100, 200, 400)), ((2, 2), (25, 50, 100))):
        before = None
        for count in counts:
            result = solver.exact(noise(count, *shape)(0), "polynomial")
            slope = "" if before is None else f"{np.log2(result.seconds / before):.1f}"
            before = result.seconds
            print(
                f"| {shape[0]}×{shape[1]} | {count} | {result.evaluations:,} "
                f"| {result.seconds:.2g} s | {slope} |"
            )


def memory():
    print("| Stack | Search | Peak beyond the stack | Overrun of a 5 s limit |\n|---|---|---|---|")
    cases = [
        ((200, 512, 512), "auto"),
        ((14, 1024, 1024), "auto"),
        ((2000, 20, 20), "auto"),
        ((40, 20, 20), "exhaustive"),
        ((300, 4, 4), "polynomial"),
        ((20, 6, 6), "directions"),
        ((1_000_000, 2, 2), "auto"),
    ]
    for shape, method in cases:
        stack = noise(*shape)(0)
        tracemalloc.start()
        result = solver.exact(stack, method, time_limit=5)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        name = "Noise, {:,}×{}×{}".format(*shape)
        print(f"| {name} | {method} | {peak / 1e6:.0f} MB | {max(0, result.seconds - 5):.2f} s |")


if __name__ == "__main__":
    part, *rest = sys.argv[1:] or ["targets"]
    {f.__name__: f for f in (targets, reach, hard, growth, memory)}[part](*rest)
