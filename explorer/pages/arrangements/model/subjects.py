"""What an arrangement is made from: equations, a named family, a graph or points; and its text."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from explorer.ui.planes import SUBSCRIPTS

Floats = NDArray[np.float64]

LARGEST_ENTRY = 1e6
VERTICES = 4
# A point (x, y) is the normal (x, y, LIFT). Any height gives the same cells; this one, fat ones.
LIFT = 2.5
_SMALLEST_ENTRY = 1e-30
_LONGEST_TEXT = 2500
# Orthonormal bases of Σxᵢ = 0, and how far from the picture's middle a family's hyperplanes go.
_SPANS = {
    3: (np.array([[1, -1, 0], [1, 1, -2]]) / np.sqrt([[2], [6]]), 2.6),
    4: (np.array([[1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]]) / 2, 2.0),
}


class Kind(NamedTuple):
    """A row has `columns` numbers, described by `row`, and there are `least` to `most` rows."""

    row: str
    columns: int
    least: int
    most: int


KINDS = {
    "lines": Kind("a, b and c, for ax + by = c", 3, 1, 20),
    "planes": Kind("a, b, c and d, for ax + by + cz = d", 4, 1, 20),
    "graph": Kind(f"two different vertices from 1 to {VERTICES}", 2, 0, math.comb(VERTICES, 2)),
    "points": Kind("x and y", 2, 1, 6),
}


@dataclass(frozen=True, eq=False)
class Subject:
    """`kind` is one of `KINDS`, or "family". `rows` are the numbers that a visitor edits.

    A row of `equations` is a normal and its offset. `drawn` has the same hyperplanes in the
    picture's two or three coordinates, and `names` has them in words.
    """

    kind: str
    rows: Floats
    equations: Floats
    drawn: Floats
    names: list[str]

    @property
    def dimension(self) -> int:
        return int(self.drawn.shape[1]) - 1

    @property
    def noun(self) -> str:
        return "line" if self.dimension == 2 else "plane"

    @property
    def is_central(self) -> bool:
        return not self.drawn[:, -1].any()


def family(size: int, offsets: Sequence[int]) -> Subject:
    """Return the hyperplanes xᵢ − xⱼ = c, for all i < j ≤ `size` and each c in `offsets`."""
    pairs = itertools.combinations(range(size), 2)
    return _differences("family", size, [(i, j, c) for i, j in pairs for c in offsets])


def subject_of(kind: str, rows: ArrayLike) -> Subject:
    """Return the subject with these rows, or raise a ValueError that says what is wrong."""
    array = _checked(kind, rows)
    if kind == "graph":
        return _graph(array)
    if kind == "points":
        lifted = np.column_stack([array, np.tile([LIFT, 0], (len(array), 1))])
        return Subject(
            kind, array, lifted, lifted, [_equation([*row, 1, 0], "abc") for row in array]
        )
    if not array[:, :-1].any(axis=1).all():
        raise ValueError("An equation needs a variable: one of them has only zeros on its left.")
    return Subject(kind, array, array, array, [_equation(row, "xyz") for row in array.tolist()])


def decode(text: str) -> Subject:
    """Return the subject of a link's text, or raise a ValueError that says what is wrong.

    Version 1 is the Hyperplanes page's, and has normals alone.

    >>> decode("v2:lines:1,0,2;1,-0.5,0").names
    ['x = 2', 'x − 0.5y = 0']
    """
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"It is longer than {_LONGEST_TEXT:,} characters.")
    version, _, rest = text.partition(":")
    if version == "v1":
        rows = [[*row.split(","), "0"] for row in rest.split(";")]
        return subject_of("lines" if len(rows[0]) == KINDS["lines"].columns else "planes", rows)
    kind, _, numbers = rest.partition(":")
    if version != "v2" or kind not in KINDS:
        starts = ", ".join(f"v2:{name}:" for name in KINDS)
        raise ValueError(f"It is no example's name, and starts with none of {starts} and v1:.")
    return subject_of(kind, [row.split(",") for row in numbers.split(";") if numbers])


def _checked(kind: str, rows: ArrayLike) -> Floats:
    form = KINDS[kind]
    try:
        array = np.array(rows, dtype=np.float64)
        array = array.reshape(len(array), form.columns)
    except ValueError:
        raise ValueError(f"Every row needs {form.columns} numbers: {form.row}.") from None
    if not form.least <= len(array) <= form.most:
        raise ValueError(
            f"It has {len(array)} rows, and the page takes {form.least} to {form.most}."
        )
    if not np.all(np.abs(array) <= LARGEST_ENTRY):
        raise ValueError(f"Every number must lie within ±{LARGEST_ENTRY:,.0f}.")
    return np.where(np.abs(array) < _SMALLEST_ENTRY, 0.0, array)


def _graph(rows: Floats) -> Subject:
    edges = sorted({(min(row), max(row)) for row in rows.tolist()})
    if not set(edges) <= set(itertools.combinations(range(1, VERTICES + 1), 2)):
        raise ValueError(f"Every edge needs {KINDS['graph'].row}.")
    planes = _differences("graph", VERTICES, [(int(i) - 1, int(j) - 1, 0) for i, j in edges])
    return Subject(
        "graph", np.reshape(edges, (-1, 2)), planes.equations, planes.drawn, planes.names
    )


def _differences(kind: str, size: int, triples: list[tuple[int, int, int]]) -> Subject:
    equations = np.zeros((len(triples), size + 1))
    for row, (i, j, offset) in zip(equations, triples, strict=True):
        row[[i, j, -1]] = 1, -1, offset
    basis, spread = _SPANS[size]
    normals, offsets = equations[:, :-1] @ basis.T, equations[:, -1]
    if offsets.any():
        centred = offsets - normals @ np.linalg.lstsq(normals, offsets)[0]
        offsets = spread * centred / np.abs(centred).max()
    drawn = np.column_stack([normals, offsets])
    variables = [f"x{k + 1}".translate(SUBSCRIPTS) for k in range(size)]
    return Subject(
        kind, drawn, equations, drawn, [_equation(row, variables) for row in equations.tolist()]
    )


def _equation(row: Sequence[float], variables: Sequence[str]) -> str:
    *normal, offset = row
    left = "".join(
        f" {'−' if value < 0 else '+'} {'' if abs(value) == 1 else f'{abs(value):.3g}'}{variable}"
        for value, variable in zip(normal, variables, strict=False)
        if value
    )
    return f"{'−' * left.startswith(' −')}{left[3:]} = {offset + 0.0:.3g}".replace("= -", "= −")
