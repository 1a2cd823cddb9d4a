"""The Learn page's frames and charts."""

import numpy as np

from explorer.pages.hyperplanes.figures.counting import counting_figure
from explorer.pages.learn.model.counting import Visits
from explorer.pages.learn.model.pattern import Split
from explorer.pages.learn.model.proof import Contest
from explorer.pages.learn.model.settings import FRAMES
from explorer.ui.frames import Panel, Scale
from explorer.ui.methods import BEYOND, METHODS, ROBUST
from explorer.ui.style import MUTED, TEXT, Figure, axis, figure

WEIGHTS_DESCRIPTION = "Each frame's weight, as found and in truth"
WORK_DESCRIPTION = "Sign vectors, cells and branch and bound's visits, against N"


def pattern_panels(found: Split) -> list[Panel]:
    """Return how u and v make the pattern, and below that how it accounts for a frame."""
    left, right, observed = found.result.left, found.result.right.T, found.observed
    fitted = found.result.reconstruct(observed)
    reach = float(np.quantile(np.abs(observed), 0.995))
    pixels = Scale(-reach, reach, "diverging", "pixel")
    peak = float(max(np.abs(left).max(), np.abs(right).max()))
    sides = Scale(-1.3 * peak, 1.3 * peak, "diverging", "u, v")
    product = Scale(-1.3 * peak**2, 1.3 * peak**2, "diverging", "pattern")
    return [
        Panel("Rows u", np.broadcast_to(left, observed.shape), sides),
        Panel("× columns v", np.broadcast_to(right, observed.shape), sides),
        Panel("= pattern uvᵀ", np.broadcast_to(left @ right, observed.shape), product),
        Panel("This frame", observed, pixels),
        Panel("= weight × pattern", fitted, pixels),
        Panel("+ what is left", observed - fitted, pixels),
    ]


def weights_figure(found: Split) -> Figure:
    numbers = list(range(1, len(found.weights) + 1))
    bars = {
        "type": "bar",
        "name": "Found",
        "x": numbers,
        "y": found.weights.tolist(),
        "marker": {"color": METHODS["exact"].look.colour},
        "hovertemplate": "Frame %{x}: %{y:.1f}<br>Click to see it<extra></extra>",
    }
    truth = {
        "type": "scatter",
        "mode": "markers",
        "name": "True",
        "x": numbers,
        "y": found.true_weights.tolist(),
        "marker": {"symbol": "diamond", "size": 8, "color": TEXT},
        "hoverinfo": "skip",
    }
    return figure(
        [bars, truth], height=290, xaxis=axis("Frame", dtick=1, tickangle=0), yaxis=axis("Weight")
    )


def work_figure(side: int, frames: int, visits: Visits) -> Figure:
    """Return all sign vectors, the cells and the measured visits, with a rule at N = `frames`."""
    chart = counting_figure(side * side, up_to=FRAMES.high, height=370)
    everything, _, cells = chart["data"]
    measured = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "Branch and bound's visits, on one draw",
        "x": list(visits),
        "y": list(visits.values()),
        "line": {"color": "#009e73", "width": 2.5},
        "marker": {"symbol": "diamond", "size": 7},
        "hovertemplate": "%{y:,}",
    }
    rule = {"type": "line", "x0": frames, "x1": frames, "y0": 0, "y1": 1, "yref": "paper"}
    # Where every sign vector is a cell, both curves have to stay visible.
    everything["marker"] |= {"symbol": "square-open", "size": 9}
    chart["data"] = [everything, cells, measured]
    chart["layout"]["shapes"] = [rule | {"line": {"color": MUTED, "dash": "dot", "width": 1.5}}]
    return chart


def proof_panels(found: Contest) -> list[Panel]:
    """Return the clean and observed frames, and what each method rebuilds from the observed."""
    reach = 1.25 * float(np.abs(found.draw.clean[found.frame]).max())
    scale = Scale(-reach, reach, "diverging", "pixel")
    return [
        Panel("Clean", found.draw.clean, scale, "the truth"),
        Panel("Observed", found.draw.observed, scale, "the input"),
        *(
            Panel(
                METHODS[name].label,
                rebuilt,
                scale,
                f"error {found.errors[name]:,.0f}",
                METHODS[name].look.colour,
                badge=BEYOND if name == ROBUST else "proved",
            )
            for name, rebuilt in found.rebuilt.items()
        ),
    ]
