"""Makes the upper bound fall with time, whichever search is running beside it."""

import itertools

import numpy as np

from solver.search import choose
from solver.search.ledger import Ledger, Steps
from solver.search.relaxations import Refinement, relax, weights_for
from solver.search.turns import Turn, by_turns

_FIRST_BLOCK = 4
_GROWTH = 1.3
_REFINEMENTS = 150


def tighten(ledger: Ledger) -> Steps:
    yield from relax(ledger)
    steps = {"blocks": _solve_blocks(ledger), "weights": _refine_weights(ledger)}
    for _ in by_turns(steps, dict.fromkeys(steps, Turn())):
        yield


def _refine_weights(ledger: Ledger) -> Steps:
    refinement = Refinement(ledger, weights_for(ledger, 0.1))
    for _ in range(_REFINEMENTS):
        yield from refinement.step()


def _solve_blocks(ledger: Ledger) -> Steps:
    """The optimum is at most the sum of the optima of blocks of frames: solve ever larger ones."""
    count = ledger.frames.count
    blocks = count // _FIRST_BLOCK
    while blocks >= 2:
        total = 0.0
        for start, stop in itertools.pairwise(np.linspace(0, count, blocks + 1).astype(int)):
            part = Ledger(ledger.frames.part(slice(start, stop)))
            yield from choose.solve(part, "auto")
            total += part.bound
            yield
            if total >= ledger.bound:
                break
        else:
            ledger.tighten(total)
        blocks = int(blocks / _GROWTH)
