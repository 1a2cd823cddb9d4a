"""The reading under the picture: two general notes, and one for each topic."""

_GENERAL_NOTES = [
    (
        "From flats to χ",
        "A **flat** is a non-empty intersection of hyperplanes. The **poset** puts each flat above "
        "those that contain it. The whole space has μ = 1, and every other flat has the μ that "
        "makes the sum over it and all flats below it 0. The **characteristic polynomial** χ(t) "
        "adds μ·tᵈ for each flat of dimension d.",
    ),
    (
        "From χ to regions",
        "**Zaslavsky's theorem** says that there are |χ(−1)| regions, and that |χ(1)| are bounded. "
        "Delete a hyperplane to get A′, and intersect the others with it to get A″. Then "
        "r(A) = r(A′) + r(A″). |χ(−1)| obeys the same rule, and both are 1 when there are no "
        "hyperplanes, so they always agree.",
    ),
]
_SPAN = (
    "Adding a constant to all coordinates changes no sign, so the picture is the span of the "
    "normals, x₁ + … + xₙ = 0. χ is that of all n coordinates, and has one more factor t."
)
_TOPIC_NOTES = {
    "lines": (
        "Lines are planes in disguise",
        "The line ax + by = c is where the plane ax + by − cz = 0 meets the slice z = 1. So the "
        "regions are the cells that reach above the equator. Four lines in general position have "
        "11 regions, and the 3 bounded ones have opposites below it: the paper's 14 cells.",
    ),
    "planes": (
        "General position",
        "If every k ≤ 3 planes meet in a flat of dimension 3 − k, and no four meet, each μ is ±1. "
        "N planes then make 1 + N + C(N, 2) + C(N, 3) regions, of which C(N − 1, 3) are bounded. "
        "The box only clips the picture: the counts are of all space.",
    ),
    "family": ("Drawn in the span", f"Each family has its hyperplanes for all i < j ≤ n. {_SPAN}"),
    "graph": (
        "Colourings and orientations",
        "A proper colouring with t colours is a point of {1, …, t}⁴ on none of the planes, and "
        f"χ(t) counts those. A region orders the ends of every edge, with no cycle. {_SPAN}",
    ),
    "points": (
        "Points are planes, lines are points",
        "A classifier labels (x, y) by the sign of ax + by + c. Those that pass through one point "
        "form a plane in the space of (a, b, c), so each cell is one labelling. N points in "
        "general position have N² − N + 2 of their 2ᴺ labellings.",
    ),
}


def notes(kind: str) -> list[tuple[str, str]]:
    """Return each note's title and text. Text between ** is bold."""
    return [*_GENERAL_NOTES, _TOPIC_NOTES[kind]]
