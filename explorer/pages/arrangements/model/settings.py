"""The Arrangements page's URL parameters. Their controls are all inside the picture."""

from typing import Any

from explorer.pages.arrangements.model.subjects import KINDS
from explorer.ui.poset import FLAT
from explorer.ui.settings import Choice, Number, Setting, Text, Verbatim

_MOST = max(kind.most for kind in KINDS.values())

PLANES = Verbatim("planes", "Example", "Start from an example, then change it.", "four")
CELL = Text("cell", "Region", "The selected sign vector: p for plus, m for minus.", "", _MOST)
PANEL = Choice(
    "panel",
    "Panel",
    "Count the regions from the poset, list them, delete a hyperplane, add them one at a time, or "
    "see the equations.",
    "poset",
    {
        "poset": "Poset",
        "regions": "Regions",
        "delete": "Delete",
        "build": "Build up",
        "edit": "Equations",
    },
)
PICK = Number("pick", "Delete", "The hyperplane to delete, and to restrict to.", 1, 1, _MOST, 1)
STEP = Number("step", "Step", "How many hyperplanes have been added.", 1, 1, _MOST, 1)
VIEW = Choice(
    "view",
    "View",
    "Lines in the plane are a slice through planes that all meet at the centre of a sphere.",
    "flat",
    {"flat": "Plane", "slice": "Slice of a sphere"},
)
SHOW = Choice(
    "show",
    "Unbounded regions",
    "Unbounded regions hide the bounded ones, unless those in front are cut away.",
    "open",
    {"open": "Cut away", "solid": "Solid", "bounded": "Bounded only"},
)
APART = Number("apart", "Pull apart", "Open a gap along every plane.", 0.3, 0.0, 1.0, 0.01)
REACH = Number(
    "reach", "Zoom", "The picture reaches this far from the origin.", 5.0, 1.0, 100.0, 0.1
)

SETTINGS: tuple[Setting[Any], ...] = (
    PLANES,
    CELL,
    FLAT,
    PANEL,
    PICK,
    STEP,
    VIEW,
    SHOW,
    APART,
    REACH,
)
