"""Higher-order singular value decomposition."""

from numpy.typing import ArrayLike

from solver._checks import Floats, Rank
from solver._linalg import leading_vectors
from solver._results import TuckerResult
from solver.baselines.common import Factors, decompose, side_by_side


def hosvd(stack: ArrayLike, rank: Rank = 1) -> TuckerResult:
    """Take U from the SVD of [X₁, X₂, …], and V from that of [X₁ᵀ, X₂ᵀ, …].

    `stack` is (N, D, M), and `rank` an int or a pair. One pass of least squares: U and V are
    chosen apart, so together they need not be the best pair.
    """
    return decompose("hosvd", lambda frames, ranks, _: hosvd_factors(frames, ranks), stack, rank)


def hosvd_factors(frames: Floats, ranks: tuple[int, int]) -> Factors:
    return (
        leading_vectors(side_by_side(frames), ranks[0]),
        leading_vectors(frames.reshape(-1, frames.shape[2]).T, ranks[1]),
    )
