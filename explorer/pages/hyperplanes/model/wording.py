"""Sentences about an arrangement. Planes are numbered from 1 here."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from explorer.ui.planes import SUBSCRIPTS, code, counted, listed, symbols
from solver.arrangement import Geometry, most_cells

# Up to this many planes, the table lists all 2^N sign vectors.
MOST_FULLY_LISTED = 6
_MOST_NAMED_LINES = 40
_WORD_JOINER = "\u2060"


class Euler(NamedTuple):
    vertices: int
    edges: int
    faces: int


def noun(shape: Geometry) -> str:
    return "plane" if shape.normals.shape[1] == 3 else "line"


def in_prose(signs: Iterable[int]) -> str:
    """Return a sign vector as bold Markdown that does not break across lines."""
    return "**(" + _WORD_JOINER.join(symbols(signs)) + ")**"


def euler(shape: Geometry) -> Euler:
    """Count the vertices, edges and faces on the sphere. For ρ = 2 it is a circle, with no faces.

    Euler's formula needs a vertex, so a circle that nothing crosses is given one, and so is the
    bare sphere.
    """
    vertices = max(1, 2 * len(shape.verges))
    if shape.normals.shape[1] == 2:
        return Euler(vertices, len(shape.cells), 0)
    return Euler(vertices, sum(len(cell.walls) for cell in shape.cells) // 2, len(shape.cells))


def headline(shape: Geometry) -> str:
    """Return one sentence of Markdown on the number of cells."""
    count, dimension = shape.normals.shape
    found, most = len(shape.cells), most_cells(count, dimension)
    planes, cells = counted(count, noun(shape)), f"**{counted(found, 'cell')}**"
    if found < most:
        verb = "makes" if count == 1 else "make"
        return f"{planes} {verb} {cells}, not {most:,}, because {_first_cause(shape)}."
    space = "space" if dimension == 3 else "the plane"
    opening = f"{planes} {'cuts' if count == 1 else 'cut'} {space} into {cells}"
    if found == 2**count:
        return f"{opening}, one for each sign vector: nothing is ruled out yet."
    return f"{opening}, so only {found:,} of the {2**count:,} sign vectors can be the answer."


def notes(shape: Geometry) -> list[str]:
    """Return every way in which the arrangement is not in general position."""
    word = noun(shape)
    found = [
        f"Normal {index + 1} is zero, so it makes no {word}. Its frame adds nothing to any sum, "
        "and its sign is written as + in every cell."
        for index in _zeros(shape)
    ]
    found += [
        f"Normals {listed(group)} are parallel, so they make one {word}, and their signs "
        "always flip together."
        for group in shape.planes
        if len(group) > 1
    ]
    crowded = _crowded(shape)
    for size, members in itertools.groupby(sorted(crowded, key=len), key=len):
        groups = list(members)
        lost = counted((size - 1) * (size - 2), "cell")
        if len(groups) == 1:
            found.append(f"Planes {listed(groups[0])} share a line, which costs {lost}.")
        else:
            named = "; ".join(map(listed, groups[:_MOST_NAMED_LINES]))
            more = "; and more" if len(groups) > _MOST_NAMED_LINES else ""
            found.append(
                f"{len(groups)} lines are each shared by {size} planes, and cost {lost} each: "
                f"planes {named}{more}."
            )
    if len(shape.planes) == 1 and word == "plane":
        found.append("One plane has no verge. Euler's formula counts one vertex on its circle.")
    return found


def shortfall(shape: Geometry) -> str:
    """Return Markdown on the cells that special position costs, or else on a missing vector."""
    if found := notes(shape):
        return "\n".join(f"- {note}" for note in found)
    reasons = missing(shape)
    if not reasons:
        return f"These {noun(shape)}s reach that count."
    first, reason = next(iter(reasons.items()))
    signs = [1 if letter == "p" else -1 for letter in first]
    among = "The missing sign vectors are" if len(reasons) == 2 else "Two of the missing ones are"
    return (
        f"These {noun(shape)}s reach that count. {among} {in_prose(signs)} and its opposite, "
        f"because {reason}"
    )


def flags(shape: Geometry) -> list[str]:
    """Return a few words on each normal that makes no hyperplane of its own."""
    firsts = {index: group[0] for group in shape.planes for index in group}
    return [
        f"Zero: it makes no {noun(shape)}, and its sign stays +."
        if index not in firsts
        else f"The same {noun(shape)} as {firsts[index] + 1}: their signs flip together."
        if firsts[index] != index
        else ""
        for index in range(len(shape.normals))
    ]


def missing(shape: Geometry) -> dict[str, str]:
    """Return why each sign vector that is no cell cannot occur, if there are few enough to list."""
    count = len(shape.normals)
    if count > MOST_FULLY_LISTED:
        return {}
    reasons = {}
    for signs in itertools.product((1, -1), repeat=count):
        if (weights := shape.dependence(signs)) is not None:
            reasons[code(signs)] = _reason(weights.tolist())
    return reasons


def _reason(weights: list[float]) -> str:
    used = {index: weight for index, weight in enumerate(weights) if weight}
    names = [f"w{index + 1}".translate(SUBSCRIPTS) for index in used]
    if len(used) == 1:
        return f"{names[0]} = 0, and the sign of zero is written as +."
    terms = "".join(
        f" {symbols([1 if weight > 0 else -1])} {'' if size == '1' else size}{name}"
        for weight, size, name in zip(used.values(), _tidy(used.values()), names, strict=True)
    )
    return (
        f"{terms.removeprefix(' + ').strip()} = 0. At a point c with these signs, each term's "
        "dot product with c would be positive, and positive numbers cannot add up to 0."
    )


def _tidy(weights: Iterable[float]) -> list[str]:
    """Return the weights' sizes, as small whole numbers if a common factor makes them so."""
    sizes = np.abs(list(weights))
    for factor in range(1, 21):
        if np.allclose(factor * sizes, np.round(factor * sizes), rtol=1e-9, atol=0):
            return [f"{factor * size:.0f}" for size in sizes]
    return [f"{size:.3g}" for size in sizes]


def formula(shape: Geometry) -> str:
    """Return the count in general position, worked out in TeX."""
    count, dimension = shape.normals.shape
    terms = "+".join(str(math.comb(count - 1, j)) for j in range(dimension))
    return (
        rf"2\sum_{{j=0}}^{{\rho-1}}\binom{{N-1}}{{j}} = 2\,({terms}) = "
        f"{most_cells(count, dimension)}"
    )


def _first_cause(shape: Geometry) -> str:
    if zeros := _zeros(shape):
        return f"normal {zeros[0] + 1} is zero, and makes no {noun(shape)}"
    for group in shape.planes:
        if len(group) > 1:
            return f"normals {listed(group[:2])} make the same {noun(shape)}"
    crowded = _crowded(shape)
    if not crowded:
        return "some cells are too thin to tell from rounding error"
    if len(crowded) > 1:
        return f"{len(crowded)} lines are each shared by three planes or more"
    everyone = len(crowded[0]) == len(shape.normals) > 3
    return "they all share a line" if everyone else f"planes {listed(crowded[0])} share a line"


def _zeros(shape: Geometry) -> list[int]:
    return np.flatnonzero(~shape.normals.any(axis=1)).tolist()


def _crowded(shape: Geometry) -> list[tuple[int, ...]]:
    return [verge.planes for verge in shape.verges if len(verge.planes) > 2]
