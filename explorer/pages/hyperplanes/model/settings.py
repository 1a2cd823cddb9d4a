"""The Hyperplanes page's URL parameters, and the text form of an arrangement."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.pages.hyperplanes.model import wording
from explorer.pages.hyperplanes.model.presets import PRESETS, Floats, random_normals
from explorer.pages.hyperplanes.model.scene import MOST_PLANES
from explorer.ui.poset import FLAT
from explorer.ui.settings import Choice, Number, Setting, Several, Text, Verbatim
from solver.arrangement import Geometry

LARGEST_ENTRY = 1e6
SMALLEST_ENTRY = 1e-30
_VERSION = "v1:"
_LONGEST_TEXT = len(_VERSION) + MOST_PLANES * 3 * 25


def encode(normals: Floats) -> str:
    """Return normals as text. No digit is dropped, or planes that share a line would part.

    >>> encode(np.array([[1, 0, 0.5], [0, -2, 0]]))
    'v1:1,0,0.5;0,-2,0'
    """
    rows = ((repr(entry + 0.0).removesuffix(".0") for entry in row) for row in normals.tolist())
    return _VERSION + ";".join(map(",".join, rows)).replace("e+", "e")


def decode(text: str) -> Floats:
    """Return the normals in `encode`'s text, or raise a ValueError that says what is wrong."""
    if not text.startswith(_VERSION):
        raise ValueError(f"It is neither an example's name nor normals that start with {_VERSION}")
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"It is longer than {MOST_PLANES} normals can be.")
    return checked([row.split(",") for row in text.removeprefix(_VERSION).split(";")])


def checked(rows: Any) -> Floats:
    """Return rows of numbers from a link or from the browser as normals that the page can draw."""
    try:
        normals = np.array(rows, dtype=np.float64)
    except (ValueError, TypeError, OverflowError):
        normals = np.zeros(0)
    if normals.ndim != 2 or normals.shape[1] not in (2, 3):
        raise ValueError("Every normal needs three numbers, or every normal two.")
    if len(normals) > MOST_PLANES:
        raise ValueError(f"It has {len(normals)} normals, and the page draws up to {MOST_PLANES}.")
    if not np.all(np.abs(normals) <= LARGEST_ENTRY):
        raise ValueError(f"Every number must lie within ±{LARGEST_ENTRY:,.0f}.")
    return np.where(np.abs(normals) < SMALLEST_ENTRY, 0.0, normals)


@dataclass(frozen=True, eq=False)
class _Source(Choice):
    def parse(self, text: str) -> str:
        return text if text in self.options else "custom"


# One parameter holds a name or the normals, so that an edit is one step in the browser's history.
PLANES = Verbatim("planes", "Arrangement", "Start from an example, then edit its planes.", "paper")
COUNT = Number("n", "Planes, N", "How many planes to draw at random.", 8, 1, MOST_PLANES, 1)
SEED = Number("seed", "Seed", "The same seed gives the same planes.", 1, 0, 999_999, 1)
FIRST = Number(
    "first", "From frame", f"The picture holds {MOST_PLANES} frames at a time.", 1, 1, 10**6, 1
)
SHOW = Several(
    "show",
    "Show",
    "A normal points to its plane's + side. A verge is a line in which planes meet.",
    ("planes", "cells", "labels"),
    {name: name.capitalize() for name in ("planes", "normals", "cells", "verges", "labels")},
)
COLOUR = Choice(
    "colour",
    "Colour the cells by",
    "A cell's score is σmax(Σ bᵢXᵢ), the largest singular value of the frames added with its "
    "signs. The chequer changes colour at every plane.",
    "score",
    {"score": "Score", "chequer": "Chequer"},
)
RANK = Number(
    "rho", "Rank of the stack, ρ", "The dimension of the space that the planes cut.", 3, 1, 10, 1
)

CELL = Text("cell", "Cell", "The selected sign vector: p for plus, m for minus.", "", MOST_PLANES)
APART = Number("apart", "Pull apart", "Move each cell outwards.", 0.0, 0.0, 1.0, 0.01)
VIEW = Choice(
    "view",
    "View",
    "The zonotope Σ[−wᵢ, wᵢ] has one vertex, Σ bᵢwᵢ, for each cell b.",
    "cells",
    {"cells": "Cells", "zonotope": "Zonotope", "both": "Both"},
)
PANEL = Choice(
    "panel",
    "Panel",
    "List the cells, edit the planes, or step through the search.",
    "cells",
    {"cells": "Cell table", "planes": "Edit planes", "walk": "Algorithm 2", "poset": "Poset"},
)
STEP = Number("step", "Step", "How far Algorithm 2 has come.", 0, 0, MOST_PLANES**2, 1)

# These have their controls inside the picture.
IN_PICTURE: tuple[Setting[Any], ...] = (CELL, APART, VIEW, PANEL, STEP, FLAT)


def source_setting(planes: str, *, has_upload: bool) -> Choice:
    """Return the menu for `PLANES`. It offers an edited or uploaded arrangement if there is one."""
    options = {name: preset.label for name, preset in PRESETS.items()} | {"random": "Random planes"}
    if has_upload or planes == "upload":
        options["upload"] = "Your images"
    if planes not in options:
        options["custom"] = "Your own planes"
    return _Source(PLANES.key, PLANES.label, PLANES.help, PLANES.default, options)


def side_setting(shape: Geometry) -> Choice:
    """Return the menu of half-spaces. A zero normal has none."""
    noun = wording.noun(shape)
    options = {
        f"{letter}{number}": f"The {sign} side of {noun} {number}"
        for number in np.flatnonzero(shape.normals.any(axis=1)) + 1
        for letter, sign in ("p+", "m−")
    }
    hint = f"Half of the cells lie on each side of any {noun}. The rest are their opposites."
    return Choice("side", "Cells to keep", hint, "all", {"all": "All of them"} | options)


def chosen_normals(planes: str, count: int, seed: int) -> Floats:
    """Return the normals that the parameters ask for, or raise a ValueError."""
    if planes in PRESETS:
        return PRESETS[planes].normals
    return random_normals(count, seed) if planes == "random" else decode(planes)
