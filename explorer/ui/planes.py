"""How hyperplanes and sign vectors are coloured and written, on every page that has them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
# Planes also carry their number, so colour is never the only cue. None is a blue, as cells are.
_PLANE_COLOURS = (
    "#00b8d4",
    "#ff8a1f",
    "#f0468c",
    "#3dbb4e",
    "#a66bff",
    "#d9b100",
    "#ef4b3c",
    "#12a594",
    "#c77d4f",
    "#d65fd6",
    "#8fae1b",
    "#7d8cff",
)


def plane_colour(index: int) -> str:
    return _PLANE_COLOURS[index % len(_PLANE_COLOURS)]


def code(signs: Iterable[int]) -> str:
    """Return a sign vector as a link holds it: a URL would turn a + into a space."""
    return "".join("p" if sign > 0 else "m" for sign in signs)


def symbols(signs: Iterable[int]) -> str:
    return "".join("+" if sign > 0 else "−" for sign in signs)


def listed(indices: Sequence[int]) -> str:
    """Return "1, 2 and 3" for the hyperplanes 0, 1 and 2."""
    *others, last = (str(index + 1) for index in indices)
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, word: str) -> str:
    return f"{count:,} {word}{'' if count == 1 else 's'}"


def rounded(values: ArrayLike) -> Any:
    """Return lists with as many digits as a screen can show."""
    return np.round(np.asarray(values, dtype=np.float64), 4).tolist()
