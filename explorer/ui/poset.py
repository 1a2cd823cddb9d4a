"""The intersection poset of an arrangement, as static/poset.js draws and explains it."""

from collections.abc import Sequence
from typing import Any

from explorer.ui.planes import listed, plane_colour
from explorer.ui.settings import Text
from solver.arrangement import Combinatorics, Flat

FLAT = Text("flat", "Flat", "The selected flat: its hyperplanes, such as 1-3, or all.", "", 120)

_SHAPES = ("point", "line", "plane", "space")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def poset_data(facts: Combinatorics, drawn: int, regions: int, bounded: int) -> dict[str, Any]:
    """Return the poset of a picture in `drawn` dimensions, which may leave out some of `facts`'.

    `regions` and `bounded` were counted one by one, and are shown beside Zaslavsky's counts.
    """
    top = len(facts.polynomial) - 1
    below: list[set[int]] = []
    for flat in facts.flats:
        below.append(set(flat.covers).union(*(below[place] for place in flat.covers)))
    signed = [value for value in facts.polynomial if value]
    return {
        "flats": [
            {
                "id": "-".join(str(plane + 1) for plane in flat.planes) or "all",
                "planes": flat.planes,
                "rank": top - flat.dimension,
                "mobius": flat.mobius,
                "covers": flat.covers,
                "colour": plane_colour(flat.planes[0]) if flat.dimension == top - 1 else None,
                "reason": _reason(flat, [facts.flats[place] for place in larger], top, drawn),
            }
            for flat, larger in zip(facts.flats, below, strict=True)
        ],
        "ranks": [
            {
                "name": f"dim {top - rank}"
                if top > drawn
                else _SHAPES[top - rank] + "s" * (rank > 0),
                "term": _term(value, top - rank) if rank else polynomial_text([1] + [0] * top),
            }
            for rank, value in enumerate(facts.polynomial[: facts.rank + 1])
        ],
        "hint": "Each intersection shows its μ. A row adds up to a term of χ.",
        "polynomial": f"χ(t) = {polynomial_text(facts.polynomial)}",
        "counts": [
            {
                "name": "Regions",
                "working": f"|χ(−1)| = {_added([abs(value) for value in signed])}",
                "value": facts.regions,
                "counted": regions,
            },
            {
                "name": "Bounded" if facts.rank == drawn else "Bounded in the span",
                "working": f"|χ(1)| = |{_added(signed)}|",
                "value": facts.bounded,
                "counted": bounded,
            },
        ],
    }


def polynomial_text(coefficients: Sequence[int]) -> str:
    """Return a polynomial in t, given from its highest power, whose first term is positive.

    >>> polynomial_text([1, -4, 1, 0])
    't³ − 4t² + t'
    """
    top = len(coefficients) - 1
    terms = (_term(value, top - k) for k, value in enumerate(coefficients) if value)
    return " ".join(terms).removeprefix("+ ") or "0"


def _term(value: int, power: int) -> str:
    size = "" if abs(value) == 1 and power else str(abs(value))
    exponent = str(power).translate(_SUPERSCRIPTS) if power > 1 else ""
    return f"{'−' if value < 0 else '+'} {size}{'t' if power else ''}{exponent}"


def _added(values: Sequence[int]) -> str:
    return " ".join(_term(value, 0) for value in values).removeprefix("+ ")


def _reason(flat: Flat, larger: list[Flat], top: int, drawn: int) -> str:
    if not flat.planes:
        return f"The whole {_SHAPES[drawn]} is the intersection of nothing. Its μ is 1."
    noun, rank = _SHAPES[drawn - 1].capitalize(), top - flat.dimension
    what = f"{noun}s {listed(flat.planes)} meet in a {_SHAPES[drawn - rank]}"
    if top > drawn:
        what += " of the picture"
    if rank == 1:
        what = (
            f"{noun}s {listed(flat.planes)} coincide"
            if flat.planes[1:]
            else f"{noun} {listed(flat.planes)}"
        )
    sums = [
        sum(other.mobius for other in larger if other.dimension == top - k) for k in range(rank)
    ]
    value = str(flat.mobius).replace("-", "−")
    return f"{what}. With the flats below it, μ must add up to 0: μ = −({_added(sums)}) = {value}."
