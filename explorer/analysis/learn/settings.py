"""The Learn page's URL parameters."""

from dataclasses import replace

from explorer.analysis import model_settings
from explorer.analysis.settings import Choice, Number, Text

STEP = Choice(
    "step",
    "Step",
    "Each step has its own link: copy the address to share it.",
    "1",
    {
        str(number): f"{number} · {name}"
        for number, name in enumerate(
            ("Outlier", "Pattern", "Signs", "Peaks", "Cells", "Counting"), start=1
        )
    },
)

X = Number("x", "Outlier's x", "Where the outlier lies, across.", 16.0, -300.0, 300.0, 0.1)
Y = Number("y", "Outlier's y", "Where the outlier lies, upwards.", -1.0, -300.0, 300.0, 0.1)

PATTERN = model_settings.PATTERN
NOISE = replace(model_settings.NOISE, default=0.3)

PUZZLE = Number("puzzle", "Puzzle", "The same number gives the same frames.", 0, 0, 999_999, 1)
SIGNS = Text("signs", "Signs", "One letter a frame: p for plus, m for minus.", "", 8)

LANDSCAPE = Number("landscape", "Landscape", "One of six stacks of 2×2 frames.", 1, 1, 6, 1)
# Below 0, the page picks a start that ends on a lower peak.
START_U = Number("u", "Angle of u", "The start's first angle, in degrees.", -1.0, -1.0, 180.0, 0.1)
START_V = replace(START_U, key="v", label="Angle of v", help="The start's second angle.")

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
