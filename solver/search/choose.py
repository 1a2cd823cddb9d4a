"""Chooses the searches for a stack, and runs them by turns."""

from collections.abc import Callable, Mapping

from solver.search import directions, exhaustive, polynomial, signs
from solver.search.frames import Frames
from solver.search.ledger import Ledger, Steps
from solver.search.start import climb_from_many, flip_single_signs
from solver.search.turns import Turn, by_turns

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
_LARGE_FRAME = 10_000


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
    """Run the searches by turns until one has a proof."""
    turns = _turns(ledger.frames, method)
    for finished in by_turns({name: SEARCHES[name](ledger) for name in turns}, turns):
        if finished is not None:
            ledger.close(finished)
            return
        yield


def expected_search(frames: Frames, method: str) -> str:
    """Return the search that gets the most time."""
    turns = _turns(frames, method)
    return max(turns, key=turns.__getitem__)


def _turns(frames: Frames, method: str) -> dict[str, Turn]:
    """Size alone does not tell which search will win, so "auto" backs each that might."""
    fits = {"polynomial": polynomial.fits(frames), "directions": directions.fits(frames)}
    if method != "auto" and fits.get(method, True):
        return {method: Turn()}
    listing = exhaustive.log2_seconds(frames)
    if listing < _AT_ONCE:
        return {"exhaustive": Turn()}
    cells = polynomial.log2_seconds(frames) if fits["polynomial"] else float("inf")
    if cells < _AT_ONCE - 2:
        return {"polynomial": Turn()}
    turns = {"signs": Turn()}
    if directions.freedom(frames) <= 7:
        turns["directions"] = Turn(16 if directions.freedom(frames) <= 4 else 1)
    if cells < min(_WORTH_A_TRY, listing):
        turns["polynomial"] = Turn()
    if listing < 0 and frames.entries < _LARGE_FRAME:
        turns["exhaustive"] = Turn(4)
    elif listing < _WORTH_A_TRY:
        # The traces often settle nearly everything. If not, the search that tries fewest wins.
        turns["exhaustive"] = Turn(1)
        turns["signs"] = Turn(delay=4 * exhaustive.table_seconds(frames))
    return turns
