"""Quality and speed of `denoise` beside other denoisers: `python -m tests.benchmarks.denoising`.

`--large` instead cleans 100 × 1024 × 1024 and prints its time and peak memory. That takes minutes.
Times are CPU times: set OPENBLAS_NUM_THREADS=1, or idle BLAS threads count too.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import ndimage
from skimage import data
from skimage.restoration import denoise_nl_means
from tensorly.decomposition import robust_pca

import solver
from explorer.pages.denoise.model.projections import SWEEPS
from solver.denoising import denoise
from tests import scenes

Method = Callable[[np.ndarray], np.ndarray]
# A method marked "(5 scenes)" is slow, so it gets one scene of each subject, the damage in turn.
ROBUST_PCA = "TensorLy `robust_pca`, best of 3 weights (5 scenes)"


def spatial_median(noisy: np.ndarray) -> np.ndarray:
    return ndimage.median_filter(noisy, (1, 3, 3))


def cubic_median(noisy: np.ndarray) -> np.ndarray:
    return ndimage.median_filter(noisy, 3)


def non_local_means_after(median: Method) -> Method:
    def method(noisy: np.ndarray) -> np.ndarray:
        frames = median(noisy)
        sigma = 1.4826 * np.median(np.abs(noisy - frames))
        return np.array([denoise_nl_means(frame, 5, 3, 0.5 * sigma) for frame in frames])

    return method


def projections(fit: Callable[..., solver.TuckerResult]) -> list[Method]:
    def project(share: float, noisy: np.ndarray) -> np.ndarray:
        # As on the page: `next` raises StopIteration, which ends the fit, at the last sweep.
        sweeps = iter(range(SWEEPS - 1))
        rank = int(share * min(noisy.shape[1:]))
        return fit(noisy, rank, progress=lambda _: next(sweeps)).reconstruct(noisy)

    return [partial(project, share) for share in (0.125, 0.25, 0.5)]


def low_rank_part(weight: float) -> Method:
    return lambda noisy: robust_pca(
        noisy, reg_E=weight, n_iter_max=30, learning_rate=1.5, verbose=0
    )[0]


# Of several variants, the best is picked for each scene with the truth in hand.
METHODS: dict[str, list[Method]] = {
    "Robust tiles (`denoise`)": [denoise],
    "Median 3×3": [spatial_median],
    "Median 3×3×3": [cubic_median],
    "Median over frames": [lambda noisy: np.median(noisy, axis=0)],
    "Median, then non-local means, best of 2 medians": [
        non_local_means_after(spatial_median),
        non_local_means_after(cubic_median),
    ],
    "HOOI projection, best of 3 ranks (5 scenes)": projections(solver.hooi),
    "L1-TUCKER2 projection, best of 3 ranks (5 scenes)": projections(solver.l1_tucker2),
    ROBUST_PCA: [low_rank_part(weight) for weight in (0.03, 0.06, 0.12)],
}


def timed(method: Method, noisy: np.ndarray) -> tuple[np.ndarray, float]:
    start = time.process_time()
    return method(noisy), time.process_time() - start


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")


def quality() -> None:
    gains: dict[tuple[str, int], list[float]] = defaultdict(list)
    times: dict[str, list[float]] = defaultdict(list)
    sets = scenes.standard_stacks(), scenes.held_out_stacks()
    for group, stacks in enumerate(sets):
        for index, scene in enumerate(scenes.spoil(stacks)):
            to_beat = scenes.best_median_psnr(scene.clean, scene.noisy)
            unit = timed(spatial_median, scene.noisy)[1]
            for name, variants in METHODS.items():
                if name.endswith("(5 scenes)") and (group > 0 or index % 4 != index // 4 % 4):
                    continue
                runs = [timed(variant, scene.noisy) for variant in variants]
                best = max(scenes.psnr(scene.clean, result) for result, _ in runs)
                gains[name, group].append(best - to_beat)
                times[name].append(np.mean([seconds for _, seconds in runs]) / unit)

    print_head("Method", "Mean gain", "Worst", "Held out: mean", "Worst", "Time ÷ median 3×3")
    for name in METHODS:
        cells = [
            f"{summary(gains[name, group]):+.1f}" if gains[name, group] else ""
            for group in (0, 1)
            for summary in (np.mean, np.min)
        ]
        print_row(name, *cells, f"{np.median(times[name]):.1f}")

    print_head("Subject", *scenes.DAMAGES, "Clean input, PSNR")
    for group, stacks in enumerate(sets):
        table = np.reshape(gains[next(iter(METHODS)), group], (len(stacks), -1))
        for (subject, clean), row in zip(stacks.items(), table, strict=True):
            kept = scenes.psnr(clean, denoise(clean))
            label = subject + " (held out)" * group
            print_row(
                label, *(f"{each:+.1f}" for each in row), f"{kept:.0f}" if kept < 80 else ">80"
            )


def speckled_pan(count: int, side: int) -> np.ndarray:
    picture, rng = np.tile(data.camera(), (3, 3)) / 255, np.random.default_rng(0)
    frames = np.empty((count, side, side))
    for index in range(count):
        frames[index] = scenes.speckle(picture[index : index + side, :side], rng)
    return frames


def speed() -> None:
    print_head("Stack", "Seconds", "Time an entry ÷ first row")
    first = None
    for count, side in [(14, 256), (14, 512), (56, 256), (1, 1024)]:
        noisy = speckled_pan(count, side)
        seconds = timed(denoise, noisy)[1]
        first = first or seconds / noisy.size
        print_row(f"{count}×{side}×{side}", f"{seconds:.1f}", f"{seconds / noisy.size / first:.2f}")


def large() -> None:
    import resource

    seconds = timed(denoise, speckled_pan(100, 1024))[1]
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print_head("Stack", "Seconds", "Peak memory, with input and output")
    print_row("100×1024×1024 float64", f"{seconds:.0f}", f"{gigabytes:.1f} GB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    if parser.parse_args().large:
        large()
    else:
        quality()
        speed()
