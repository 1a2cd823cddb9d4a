"""The page's topics and all its named examples. Links name them, so they must never change."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from explorer.pages.arrangements.model.subjects import Subject, decode, family

# Each topic is the kind of its subjects.
TOPICS = {
    "lines": "Lines",
    "planes": "Planes",
    "family": "Families",
    "graph": "Graphs",
    "points": "Classifiers",
}


@dataclass(frozen=True, eq=False)
class Preset:
    """`opening` has the settings that the menu chooses along with the example."""

    label: str
    sentence: str
    subject: Subject
    opening: Mapping[str, str] = field(default_factory=dict)


def _own(label: str, sentence: str, text: str, **opening: str) -> Preset:
    return Preset(label, sentence, decode(f"v2:{text}"), opening)


_FAMILIES = {
    "shi": (
        "Shi",
        (0, 1),
        "xᵢ − xⱼ = 0 or 1. Its (n + 1)ⁿ⁻¹ regions are as many as the parking functions.",
    ),
    "braid": (
        "Braid",
        (0,),
        "xᵢ = xⱼ. A region is one of the n! orderings of the coordinates, and a wall swaps two.",
    ),
    "catalan": (
        "Catalan",
        (-1, 0, 1),
        "xᵢ − xⱼ = −1, 0 or 1. Each of the n! orderings is cut into a Catalan number of regions.",
    ),
    "linial": (
        "Linial",
        (1,),
        "xᵢ − xⱼ = 1. Its regions are as many as the alternating trees on n + 1 vertices.",
    ),
    "semiorder": (
        "Semiorder",
        (-1, 1),
        "xᵢ − xⱼ = ±1. A region is a semiorder: it says which coordinates beat which by over 1.",
    ),
}

PRESETS = {
    "four": _own(
        "Four lines",
        "In general position no two lines are parallel, and no three share a point.",
        "lines:0,1,-3;2,-1,-5;3,1,0;2,3,-1",
    ),
    "triangle": _own(
        "Three lines",
        "Seven of the eight sign vectors occur. Move a line across the far corner for the eighth.",
        "lines:0,1,-2;5,-3,-8;5,3,8",
    ),
    "parallel": _own(
        "Two parallel pairs",
        "Parallel lines do not meet, so the poset loses a point, and the plane a region.",
        "lines:-1,5,-9;-1,5,9;3,-1,-7;3,-1,7",
    ),
    "concurrent": _own(
        "Three through a point",
        "Three lines through a point give it μ = 2, where three separate crossings would give 3.",
        "lines:1,0,0;1,1,2;-3,2,4;0,1,-2",
    ),
    "star": _own(
        "A five-pointed star",
        "Five lines in general position, and ten crossings.",
        "lines:0,1,1.2;-0.951,0.309,1.2;-0.588,-0.809,1.2;0.588,-0.809,1.2;0.951,0.309,1.2",
    ),
    "quadrangle": _own(
        "Six lines through four points",
        "Every pair of four points is joined: four triple points, and three plain crossings.",
        "lines:0,1,-3;7,-4,-16;7,4,16;1,0,0;1,-2,2;1,2,-2",
    ),
    "tetrahedron": _own(
        "Four planes",
        "Four planes in general position enclose one tetrahedron.",
        "planes:1,0,0,-2;0,1,0,2;0,0,1,-2;1,-1,1,-1",
    ),
    "central": _own(
        "Four planes through a point",
        "The paper's case. Adding the planes one at a time gives 2, 4, 8 and 14 regions.",
        "planes:1,0,0,0;0,1,0,0;0,0,1,0;1,-1,1,0",
        panel="build",
    ),
    "cube": _own(
        "Three parallel pairs",
        "Each pair cuts its own axis in three, so χ(t) is a product: (t − 2)³.",
        "planes:1,0,0,-2;1,0,0,2;0,1,0,-2;0,1,0,2;0,0,1,-2;0,0,1,2",
    ),
    "prism": _own(
        "A prism",
        "These normals span only a plane. Zaslavsky's second count is of regions bounded in it.",
        "planes:0,1,0,-2;5,-3,0,-8;5,3,0,8",
    ),
    **{
        f"{name}{size}": Preset(f"{label}, n = {size}", sentence, family(size, offsets))
        for name, (label, offsets, sentence) in _FAMILIES.items()
        for size in (3, 4)
    },
    "cycle": _own(
        "The 4-cycle",
        "Only the two ways round the cycle are ruled out: these are the paper's four planes.",
        "graph:1,2;2,3;3,4;1,4",
        panel="regions",
        cell="pppp",
    ),
    "path": _own(
        "A path",
        "A tree has no cycle to avoid, so every orientation is a region.",
        "graph:1,2;2,3;3,4",
    ),
    "paw": _own(
        "A triangle with a tail",
        "The triangle's three planes share a line, so four edges give 12 regions and not 14.",
        "graph:1,2;1,3;2,3;3,4",
    ),
    "complete": _own(
        "The complete graph",
        "With every edge, an acyclic orientation is an ordering: this is the braid arrangement.",
        "graph:1,2;1,3;1,4;2,3;2,4;3,4",
    ),
    "square": _own(
        "A square",
        "No line puts one diagonal on its + side and the other on its − side.",
        "points:-2.5,2.5;2.5,2.5;2.5,-2.5;-2.5,-2.5",
        panel="regions",
        cell="ppmm",
    ),
    "inside": _own(
        "A point in a triangle",
        "Two labellings are missing here too: no line parts the inner point from the others.",
        "points:0,3.5;3.5,-2.5;-3.5,-2.5;0,-0.5",
    ),
    "three": _own(
        "Three points",
        "Three points can be shattered, and no four: the VC dimension of lines is 3.",
        "points:0,3;3,-2;-3,-2",
    ),
    "collinear": _own(
        "Three in a row",
        "Points on one line have planes through one line, and lose labellings.",
        "points:-3,-2;0,-1;3,0;-1,3",
    ),
}


def chosen_subject(text: str) -> Subject:
    """Return an example by its name, or the subject of a link's text, or raise a ValueError."""
    return PRESETS[text].subject if text in PRESETS else decode(text)
