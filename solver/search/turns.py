"""Runs several generators by turns, each for its share of the time."""

import time
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solver.search.ledger import Steps


class Turn(NamedTuple):
    """A share of the time, which starts once the others have had `delay` seconds for each share."""

    share: float = 1.0
    delay: float = 0.0


def by_turns(steps: Mapping[str, Steps], turns: Mapping[str, Turn]) -> Iterator[str | None]:
    """Yield after each step: the name of the generator if that step was its last, else None."""
    spent = {name: turns[name].delay for name in steps}
    while spent:
        name = min(spent, key=spent.__getitem__)
        began = time.perf_counter()
        if advance(steps[name]):
            spent[name] += (time.perf_counter() - began) / turns[name].share
            yield None
        else:
            del spent[name]
            yield name


def advance(steps: Steps) -> bool:
    """Take one step, and return whether there was one to take."""
    return next(steps, False) is None
