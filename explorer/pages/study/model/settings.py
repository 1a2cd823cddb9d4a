"""The Study page's URL parameters. Every model that they allow can be opened on Compare."""

from dataclasses import dataclass, replace
from typing import Any

import solver
from explorer.ui import model_settings
from explorer.ui.methods import METHODS, ROBUST, methods_at
from explorer.ui.settings import Choice, Number, Setting, Several, Switch

# The paper's model is the default, and N stays where a proof takes seconds at most.
MODEL: dict[str, Setting[Any]] = {
    name: replace(setting, default=getattr(solver.Model(), name))
    for name, setting in model_settings.MODEL_SETTINGS.items()
}
MODEL["frames"] = FRAMES = replace(model_settings.FRAMES, default=solver.Model().frames, high=60)


@dataclass(frozen=True)
class Sweep:
    """A field of `solver.Model` that the study can vary, with the range that it opens on."""

    field: str
    label: str
    axis: str
    template: str
    first: int
    last: int

    def say(self, value: float) -> str:
        """Return a value in words, to the nearest whole number."""
        return self.template.format(round(value), s="" if round(value) == 1 else "s")

    def ends(self) -> tuple[Number[int], Number[int]]:
        """Return the settings for the two ends, which keep within the field's own range."""
        own = MODEL[self.field]
        assert isinstance(own, Number)
        span = int(own.low), int(own.high), 1
        return (
            Number("from", "From", "The value at one end of the sweep.", self.first, *span),
            Number("to", "To", "The value at the other end of the sweep.", self.last, *span),
        )


SWEEPS = {
    "corruption": Sweep(
        "corruption_db", "Outlier strength", "Outlier strength: variance in dB", "{} dB", 6, 22
    ),
    "corrupted_frames": Sweep(
        "corrupted_frames", "Corrupted frames", "Corrupted frames", "{} corrupted frame{s}", 0, 8
    ),
    "corrupted_entries": Sweep(
        "corrupted_entries",
        "Outliers in each frame",
        "Outliers in each corrupted frame",
        "{} outlier{s} a frame",
        0,
        40,
    ),
    "frames": Sweep("frames", "Frames, N", "Number of frames, N", "{} frame{s}", 4, 20),
    "signal": Sweep(
        "signal_variance", "Signal strength", "Signal variance", "signal variance {}", 20, 340
    ),
}

SWEEP = Choice(
    "sweep",
    "Vary",
    "The quantity along the horizontal axis. The rest of the model stays fixed.",
    "corruption",
    {name: sweep.label for name, sweep in SWEEPS.items()},
)
POINTS = Number("points", "Points", "How many evenly spaced whole numbers to try.", 9, 2, 21, 1)
_NAMES = tuple(sorted(methods_at(1), key=lambda name: METHODS[name].least_squares))
CHOSEN = Several(
    "methods",
    "Methods",
    " \n".join(f"**{METHODS[name].label}**: {METHODS[name].summary} " for name in _NAMES),
    _NAMES,
    {name: METHODS[name].label for name in _NAMES},
)
WITH_ROBUST = Switch("robust", "Add the robust fit", METHODS[ROBUST].summary, True)
DRAWS = Number(
    "draws",
    "Draws in a live run",
    "Random stacks at each point. Four times as many make the bands half as wide.",
    100,
    10,
    2000,
    10,
)
SEED = replace(model_settings.SEED, default=0, help="The same seed gives the same draws.")
TIME_LIMIT = Number(
    "time_limit",
    "Seconds for a search",
    "A search that needs longer counts with its best answer so far, and the page says so.",
    2.0,
    0.0,
    10.0,
    0.1,
)
SCALE = Choice(
    "scale",
    "Error axis",
    "A log axis shows ratios. On a linear one the largest errors hide the rest.",
    "log",
    {"log": "Log", "linear": "Linear"},
)


def point_setting(sweep: Sweep, values: tuple[int, ...]) -> Choice:
    """Return the menu of a sweep's points. It opens on the last."""
    options = {str(value): sweep.say(value) for value in values}
    return Choice("at", "Ranking at", "The point that the table ranks.", str(values[-1]), options)
