"""The unit of work: every method on a few draws of one model. It can be sent to a worker."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from solver._checks import Floats
from solver._results import PcaResult, Progress, Status, TuckerResult
from solver._synthetic import Model
from solver.baselines.hooi import glram, hooi
from solver.baselines.hosvd import hosvd
from solver.baselines.pca import l1_pca, pca
from solver.baselines.tpca_l1 import tpca_l1
from solver.robust.api import robust_tucker2
from solver.search.exact import exact

Result = TuckerResult | PcaResult

PAPER_METHODS = ("exact", "tpca_l1", "hosvd", "hooi", "glram", "pca", "l1_pca")
METHODS = (*PAPER_METHODS, "robust_tucker2")
OUTCOME = np.dtype([("error", np.float64), ("objective", np.float64), ("timed_out", np.bool_)])

_SEARCHES: Mapping[str, Callable[..., Result]] = {"exact": exact, "l1_pca": l1_pca}
_OTHERS: Mapping[str, Callable[[Floats], Result]] = {
    "tpca_l1": tpca_l1,
    "hosvd": hosvd,
    "hooi": hooi,
    "glram": glram,
    "pca": pca,
    "robust_tucker2": robust_tucker2,
}


class Batch(NamedTuple):
    """Draws of the model at place `level` in the study."""

    level: int
    model: Model
    seeds: tuple[int, ...]
    methods: tuple[str, ...]
    time_limit: float | None


Outcomes = np.ndarray[tuple[int, ...], np.dtype[np.void]]


def score(batch: Batch, watch: Callable[[Progress], object] | None = None) -> Outcomes:
    """Return an OUTCOME for each draw and method. `watch` is the searches' `progress`."""
    outcomes = np.zeros((len(batch.seeds), len(batch.methods)), OUTCOME)
    for row, seed in zip(outcomes, batch.seeds, strict=True):
        observed, clean, _ = batch.model.draw(seed)
        for column, method in enumerate(batch.methods):
            if method in _SEARCHES:
                result = _SEARCHES[method](observed, time_limit=batch.time_limit, progress=watch)
            else:
                result = _OTHERS[method](observed)
            if result.status is Status.STOPPED:
                raise StopIteration
            error = np.square(result.reconstruct(observed) - clean).sum()
            row[column] = error, result.objective, result.status is Status.TIME_LIMIT
    return outcomes
