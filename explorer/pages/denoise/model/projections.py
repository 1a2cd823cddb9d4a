"""The paper's reconstruction, UUᵀXVVᵀ, from L1-TUCKER2 and from HOOI."""

import time
from dataclasses import dataclass

import numpy as np

import solver
from explorer.pages.denoise.model.scores import distance, psnr
from explorer.pages.denoise.model.settings import RANKS
from explorer.pages.denoise.model.trial import Outcome, Trial, outcome
from explorer.runtime.jobs import Report
from explorer.ui.pictures import Frames

METHODS = ("l1_tucker2", "hooi")
# Both methods would creep on for hundreds of sweeps, which a page cannot wait for.
SWEEPS = 10
_EXACT_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class Projections:
    """`compression` is the stack's entries over the numbers in the factors and cores."""

    rank: int
    suggested: int
    compression: float
    outcomes: tuple[Outcome, ...]


@dataclass(frozen=True)
class RankCurve:
    """For each method and rank: the PSNR or, with no truth, the distance from robust tiles."""

    ranks: tuple[int, ...]
    values: dict[str, tuple[float, ...]]
    compressions: tuple[float, ...]


def _matrices(frames: Frames) -> Frames:
    """A colour frame is one matrix, with each pixel's channels in neighbouring columns."""
    return frames.reshape(*frames.shape[:2], -1).astype(np.float64)


def _ranks(stack: Frames) -> tuple[int, ...]:
    return tuple(rank for rank in RANKS if rank <= min(stack.shape[1:]))


def compression(shape: tuple[int, ...], rank: int) -> float:
    count, rows, columns = shape
    return count * rows * columns / (rank * (rows + columns) + count * rank**2)


def _suggested_rank(stack: Frames, cleaned: Frames) -> int:
    """The rank whose projection is nearest the cleaned stack. One HOSVD serves for all ranks."""
    ranks = _ranks(stack)
    factors = solver.hosvd(stack, ranks[-1])
    core = factors.core(stack)

    def miss(rank: int) -> float:
        left, right = factors.left[:, :rank], factors.right[:, :rank]
        return distance(left @ core[:, :rank, :rank] @ right.T, cleaned)

    return min(ranks, key=miss)


def _fit(
    method: str, stack: Frames, rank: int, report: Report, fraction: float
) -> solver.TuckerResult:
    sweeps = 0

    def after_sweep(_: object) -> None:
        nonlocal sweeps
        report(fraction)
        sweeps += 1
        if sweeps >= SWEEPS:
            raise StopIteration

    result: solver.TuckerResult
    if method == "l1_tucker2" and rank == 1:
        result = solver.exact(stack, time_limit=_EXACT_SECONDS, progress=lambda _: report(fraction))
    else:
        fit = solver.hooi if method == "hooi" else solver.l1_tucker2
        result = fit(stack, rank, progress=after_sweep)
    # The solver swallows a request to stop. Asking again keeps a cut-off fit from being used.
    report(fraction)
    return result


def project(trial: Trial, wanted: int | None, report: Report) -> Projections:
    """Fit both methods at the suggested rank, or at the one wanted if the frames allow it."""
    stack = _matrices(trial.sample.noisy)
    suggested = _suggested_rank(stack, _matrices(trial.cleaned))
    rank = suggested if wanted is None else min(wanted, _ranks(stack)[-1])
    outcomes = []
    for index, method in enumerate(METHODS):
        started = time.perf_counter()
        result = _fit(method, stack, rank, report, (index + 1) / 3)
        frames = result.reconstruct(stack).reshape(trial.cleaned.shape)
        proved = method == "l1_tucker2" and result.status == "optimal"
        outcomes.append(outcome(method, frames, trial.sample, started, proved=proved))
    return Projections(rank, suggested, compression(stack.shape, rank), tuple(outcomes))


def rank_curve(trial: Trial, report: Report) -> RankCurve:
    stack, truth = _matrices(trial.sample.noisy), trial.sample.truth
    target = _matrices(trial.cleaned if truth is None else truth)
    measure = distance if truth is None else psnr
    ranks = _ranks(stack)
    values: dict[str, tuple[float, ...]] = dict.fromkeys(METHODS, ())
    for index, rank in enumerate(ranks):
        for method in METHODS:
            result = _fit(method, stack, rank, report, index / len(ranks))
            values[method] += (measure(target, result.reconstruct(stack)),)
    return RankCurve(ranks, values, tuple(compression(stack.shape, rank) for rank in ranks))
