"""The Learn page's URL parameters."""

import math
from dataclasses import dataclass, replace

from explorer.ui import model_settings
from explorer.ui.settings import Choice, Number, Setting, Text


@dataclass(frozen=True, eq=False)
class Place(Setting[tuple[float, float]]):
    """Two coordinates in one parameter, so that a move is one step in the browser's history."""

    low: float
    high: float

    def parse(self, text: str) -> tuple[float, float]:
        try:
            x, y = (min(max(float(part), self.low), self.high) for part in text.split(","))
        except ValueError:
            return self.default
        return self.default if math.isnan(x + y) else (x, y)

    def format(self, value: tuple[float, float]) -> str:
        return ",".join(f"{part:g}" for part in value)


STEP = Choice(
    "step",
    "Step",
    "Each step has its own link: copy the address to share it.",
    "1",
    {
        str(number): f"{number} · {name}"
        for number, name in enumerate(
            ("Outlier", "Pattern", "Signs", "Peaks", "Cells", "Counting", "Proof"), start=1
        )
    },
)

OUTLIER = Place("outlier", "Outlier", "Where the outlier lies.", (16.0, -1.0), -300.0, 300.0)

PATTERN = model_settings.PATTERN
NOISE = replace(model_settings.NOISE, default=0.3)

PUZZLE = Number("puzzle", "Puzzle", "The same number gives the same frames.", 0, 0, 999_999, 1)
SIGNS = Text("signs", "Signs", "One letter a frame: p for plus, m for minus.", "", 8)

LANDSCAPE = Number("landscape", "Landscape", "One of six stacks of 2×2 frames.", 1, 1, 6, 1)
# The default is off the map, and asks the page for a start that ends on a lower peak.
START = Place("start", "Start", "The angles of u and v, in degrees.", (-1.0, -1.0), 0.0, 180.0)

PLANES = Choice(
    "planes",
    "Arrangement",
    "Start with lines in the plane, then add planes in space one at a time.",
    "lines",
    {
        "lines": "3 lines",
        "one": "1 plane",
        "two": "2 planes",
        "coordinate": "3 planes",
        "paper": "4 planes",
    },
)

SIZE = Choice(
    "size",
    "Frame size",
    "The stack's rank ρ is at most the number of entries in a frame.",
    "2x2",
    {"2x2": "2×2", "3x3": "3×3", "20x20": "20×20"},
)
FRAMES = Number("frames", "Frames, N", "The stack that the sentence counts for.", 30, 2, 40, 1)

STRENGTH = Choice(
    "strength",
    "Outlier strength",
    "The outliers' variance in decibels: each 10 dB makes it ten times as large.",
    "22",
    {str(decibels): f"{decibels} dB" for decibels in (6, 14, 22, 30)},
)
