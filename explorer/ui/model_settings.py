"""The generator's settings, as the Compare page's URL has them."""

from typing import Any

import solver
from explorer.ui.settings import Choice, Number, Setting

CORRUPTION = Number(
    "corruption",
    "Outlier strength (dB)",
    "The outliers' variance in decibels: 10 dB is a variance of 10, and 20 dB of 100.",
    20.0,
    0.0,
    40.0,
    1.0,
)
FRAMES = Number("frames", "Frames, N", "How many matrices the stack holds.", 14, 1, 300, 1)
CORRUPTED_FRAMES = Number(
    "corrupted_frames", "Corrupted frames", "How many frames get outliers.", 2, 0, 300, 1
)
CORRUPTED_ENTRIES = Number(
    "corrupted_entries",
    "Outliers in each",
    "How many entries of each corrupted frame get an outlier.",
    30,
    0,
    4096,
    1,
)
ROWS = Number("rows", "Rows, D", "The height of a frame.", 20, 1, 64, 1)
COLS = Number("cols", "Columns, M", "The width of a frame.", 20, 1, 64, 1)
SIGNAL = Number(
    "signal",
    "Signal variance",
    "The variance of the weight that each frame gives the pattern.",
    49.0,
    0.0,
    400.0,
    1.0,
)
NOISE = Number(
    "noise", "Noise variance", "The variance of the noise in every entry.", 1.0, 0.0, 10.0, 0.1
)
PATTERN = Choice(
    "pattern",
    "Pattern",
    "The rank-1 picture uvᵀ that all frames share. The paper draws u and v at random.",
    "window",
    {"window": "Window", "checkerboard": "Checks", "random": "Random"},
)
# The opening draw is one where the exact search matters; the page says that draws differ.
SEED = Number("seed", "Seed", "The same seed gives the same draw.", 21, 0, 2**31 - 1, 1)

# The setting for each field of `solver.Model`.
MODEL_SETTINGS: dict[str, Setting[Any]] = {
    "frames": FRAMES,
    "rows": ROWS,
    "cols": COLS,
    "signal_variance": SIGNAL,
    "noise_variance": NOISE,
    "corruption_db": CORRUPTION,
    "corrupted_frames": CORRUPTED_FRAMES,
    "corrupted_entries": CORRUPTED_ENTRIES,
    "pattern": PATTERN,
}


def draw_settings(model: solver.Model, seed: int) -> dict[Setting[Any], Any]:
    """Return the settings that make Compare show `model.draw(seed)`."""
    values = {setting: getattr(model, name) for name, setting in MODEL_SETTINGS.items()}
    return values | {SEED: seed}


def fitted_model(fields: dict[str, Any]) -> solver.Model:
    """Return the model with these fields, and no more outliers than its stack has room for."""
    room = {
        "corrupted_frames": fields["frames"],
        "corrupted_entries": fields["rows"] * fields["cols"],
    }
    return solver.Model(**fields | {name: min(fields[name], most) for name, most in room.items()})
