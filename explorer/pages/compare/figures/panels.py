"""The Compare page's frames, side by side."""

from functools import partial

import numpy as np

from explorer.pages.compare.model.running import Comparison
from explorer.pages.compare.model.sources import Floats, LazyFrames, Sample
from explorer.pages.compare.model.wording import number
from explorer.ui.frames import Panel, Scale
from explorer.ui.methods import METHODS


def method_panels(comparison: Comparison, view: str) -> list[Panel]:
    """Return the clean and observed frames, then each method's `view`."""
    sample = comparison.sample
    scale = _scale(sample)
    panels = [Panel("Observed", sample.observed, scale, "the input")]
    if sample.clean is not None:
        panels.insert(0, Panel("Clean", sample.clean, scale, "the truth"))
    against = sample.clean if view == "error" and sample.clean is not None else sample.observed
    if view != "reconstruction":
        reach = (scale.high - scale.low) / 2
        label = "observed − rebuilt" if against is sample.observed else "clean − rebuilt"
        scale = Scale(-reach, reach, "diverging", label)

    def frames(name: str, span: slice) -> Floats:
        rebuilt = comparison.reconstruction(name, span)
        return rebuilt if view == "reconstruction" else against[span] - rebuilt

    for name, result in comparison.results.items():
        note = (
            f"L1 objective {number(result.objective)}"
            if comparison.errors is None
            else f"error {number(comparison.errors[name])}"
        )
        lazy = LazyFrames(sample.observed.shape, partial(frames, name))
        panels.append(Panel(METHODS[name].label, lazy, scale, note, METHODS[name].look.colour))
    return panels


def opening_frame(sample: Sample) -> int:
    """Return a frame with a strong signal: a corrupted one, if any of those has."""
    if sample.is_images or sample.clean is None:
        return 0
    strengths = np.abs(sample.clean).max(axis=(1, 2))
    strengths[list(sample.corrupted)] *= 1.6
    return int(np.argmax(strengths))


def _scale(sample: Sample) -> Scale:
    if sample.is_images:
        # A few hot pixels must not turn the picture black.
        some = sample.observed.ravel()[:: 1 + 2 * (sample.observed.size // 200_000)]
        low, high = np.percentile(some, (0.2, 99.8))
        if low == high:
            low, high = sample.observed.min(), sample.observed.max()
        return Scale(float(low), float(high))
    signal = 0.0 if sample.clean is None else float(np.abs(sample.clean).max())
    reach = 1.25 * signal or 3 * float(np.median(np.abs(sample.observed))) or 1.0
    return Scale(-reach, reach, "diverging")
