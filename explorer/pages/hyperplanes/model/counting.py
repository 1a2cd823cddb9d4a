"""How many sign vectors each way of searching has to try."""

import math
from typing import NamedTuple

from solver.arrangement import most_cells


class Counts(NamedTuple):
    cells: int
    candidates: int
    sign_vectors: int


def counts(frames: int, rank: int) -> Counts:
    """Return the counts for frames in general position. N frames have a rank of at most N.

    Algorithm 2's `candidates` are 2^(ρ−1) for each of the C(N, ρ−1) verges, repeats included.

    >>> counts(4, 3)
    Counts(cells=14, candidates=24, sign_vectors=16)
    """
    rank = min(rank, frames)
    return Counts(most_cells(frames, rank), math.comb(frames, rank - 1) << (rank - 1), 1 << frames)


def break_even(rank: int) -> int:
    """Return the N from which Algorithm 2 always tries fewer than Algorithm 1's 2^(N−1)."""
    losing = (n for n in range(1, 10 * rank) if counts(n, rank).candidates >= 1 << (n - 1))
    return max(losing) + 1
