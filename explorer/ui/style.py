"""The visual language: colours, what a method's look is made of, and the figures' frame."""

from dataclasses import dataclass
from typing import Any

# A figure is Plotly's own {"data": [...], "layout": {...}}. Building graph objects instead would
# cost tens of milliseconds a chart on every run, so the tests validate the dicts through them.
Figure = dict[str, Any]

# The browser puts the theme's colour in place of this, so a figure suits light and dark alike.
TEXT = "var(--st-text-color)"

MUTED = "#8591a3"
OUTLIER = "#d6336c"
PLUS = "#0b84d8"
MINUS = "#e69f00"


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    dash: str


def translucent(colour: str, opacity: float) -> str:
    """Return a #rrggbb colour with an opacity."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def figure(traces: list[dict[str, Any]], *, height: int, **layout: Any) -> Figure:
    """Return a figure. Fonts, grid, margins and legend come from the template in plot.js."""
    return {"data": traces, "layout": {"height": height, **layout}}


def chart_data(figure: Figure, description: str, *, clickable: bool) -> dict[str, Any]:
    """Return the data of static/chart.js, in the app and on the course site."""
    return {"figure": figure, "description": description, "clickable": clickable}
