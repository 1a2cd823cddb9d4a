"""Chooses the searches for a stack, and runs them by turns."""

import time
from collections.abc import Callable, Mapping

from solver.search import directions, exhaustive, polynomial, signs
from solver.search.frames import Frames
from solver.search.ledger import Ledger, Steps
from solver.search.start import climb_from_many, flip_single_signs

# A search ends only when it has ruled out everything above the ledger's cutoff.
SEARCHES: Mapping[str, Callable[[Ledger], Steps]] = {
    "exhaustive": exhaustive.search,
    "polynomial": polynomial.search,
    "signs": signs.search,
    "directions": directions.search,
}

# Guesses at running time are powers of 2, in seconds.
_AT_ONCE = -4
_WORTH_A_TRY = 8
_A_DAY = 16.4


def check_named(frames: Frames, method: str, unlimited: bool) -> None:
    """Refuse a search that cannot hold this stack or, given no time limit, would never end."""
    size = f"{frames.count} distinct frames of {frames.rows}×{frames.cols}"
    if method == "exhaustive":
        hopeless = exhaustive.log2_seconds(frames) > _A_DAY
    elif method == "polynomial":
        hopeless = polynomial.log2_seconds(frames) > _A_DAY
    else:
        hopeless = method == "directions" and directions.log2_seconds(frames) > _A_DAY
    if hopeless and unlimited:
        raise ValueError(
            f'method="{method}" would take from days to ages on {size}. Use method="auto", or '
            "give a time_limit to get the best answer found and a bound."
        )


def solve(ledger: Ledger, method: str) -> Steps:
    """Find a good answer, then search until it, or a better one, is proved."""
    yield from first_answer(ledger)
    if not ledger.proved:
        yield from prove(ledger, method)


def first_answer(ledger: Ledger) -> Steps:
    if exhaustive.log2_seconds(ledger.frames) < _AT_ONCE:
        # Every search is quick here, so a long look for a start would cost more than it saved.
        yield from climb_from_many(ledger, starts=8, sweeps=6)
    else:
        yield from climb_from_many(ledger, starts=32, sweeps=40)
        yield from flip_single_signs(ledger)


def prove(ledger: Ledger, method: str) -> Steps:
    """Run the searches by turns, each for its share of the time, until one has a proof."""
    shares = _shares(ledger.frames, method)
    steps = {name: SEARCHES[name](ledger) for name in shares}
    spent = dict.fromkeys(shares, 0.0)
    while True:
        name = min(spent, key=spent.__getitem__)
        began = time.perf_counter()
        try:
            next(steps[name])
        except StopIteration:
            ledger.close(name)
            return
        spent[name] += (time.perf_counter() - began) / shares[name]
        yield


def expected_search(frames: Frames, method: str) -> str:
    """Return the search that gets the most time."""
    shares = _shares(frames, method)
    return max(shares, key=shares.__getitem__)


def _shares(frames: Frames, method: str) -> dict[str, float]:
    """Size alone does not tell which search will win, so "auto" backs each that might."""
    fits = {"polynomial": polynomial.fits(frames), "directions": directions.fits(frames)}
    if method != "auto" and fits.get(method, True):
        return {method: 1}
    listing = exhaustive.log2_seconds(frames)
    if listing < _AT_ONCE:
        return {"exhaustive": 1}
    cells = polynomial.log2_seconds(frames) if fits["polynomial"] else float("inf")
    if cells < _AT_ONCE - 2:
        return {"polynomial": 1}
    shares = {}
    if directions.freedom(frames) <= 7:
        shares["directions"] = 16.0 if directions.freedom(frames) <= 4 else 1.0
    if listing < _WORTH_A_TRY:
        shares["exhaustive"] = 3.0 if listing < 3 else 1.0
    if cells < min(_WORTH_A_TRY, listing):
        shares["polynomial"] = 1.0
    return shares | {"signs": 1.0}
