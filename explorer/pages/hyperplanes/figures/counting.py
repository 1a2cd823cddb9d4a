"""The chart of how the cells, Algorithm 2's candidates and all sign vectors grow with N."""

import math

from explorer.pages.hyperplanes.model.counting import counts
from explorer.ui.style import MINUS, MUTED, OUTLIER, PLUS, TEXT, Figure, axis, figure

_CURVES = (
    ("sign_vectors", "All sign vectors, 2<sup>N</sup>", OUTLIER, "dot", "square"),
    ("candidates", "Algorithm 2's candidates", MINUS, "dash", "diamond"),
    ("cells", "Cells", PLUS, "solid", "circle"),
)


def counting_figure(
    rank: int, *, up_to: int = 30, here: tuple[int, int] | None = None, height: int = 380
) -> Figure:
    """Return the three counts for N from 1 to `up_to`, in general position, on a log scale.

    `rank` is ρ. `here` marks one arrangement: its number of planes, and its number of cells.
    Draw the figure with `ui.chart.chart`.
    """
    frames = list(range(1, up_to + 1))
    rows = [counts(count, rank) for count in frames]
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": frames,
            "y": [getattr(row, field) for row in rows],
            "line": {"color": colour, "dash": dash, "width": 2.5},
            "marker": {"symbol": symbol, "size": 6},
            "hovertemplate": "%{y:,}",
        }
        for field, name, colour, dash, symbol in _CURVES
    ]
    if here is not None:
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": "This arrangement",
                "x": [here[0]],
                "y": [here[1]],
                "marker": {
                    "symbol": "circle-open",
                    "size": 16,
                    "color": TEXT,
                    "line": {"width": 2},
                },
                "hovertemplate": "%{y:,} cells",
            }
        )
    decades = math.ceil(up_to * math.log10(2) / 6)
    return figure(
        traces,
        height=height,
        hovermode="x unified",
        xaxis=axis("Number of frames, N", range=[0, up_to + 0.6], spikecolor=MUTED),
        yaxis=axis("Sign vectors", type="log", dtick=decades, exponentformat="power"),
    )
