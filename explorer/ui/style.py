"""The visual language: one name, colour and marker for each method, and the figures' frame."""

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


# After Okabe and Ito's palette for colour-blind eyes: cool for L1, warm for least squares.
LOOKS = {
    "exact": Look("#0b84d8", "circle", "solid"),
    "l1_tucker2": Look("#0b84d8", "circle", "solid"),
    "tpca_l1": Look("#009e73", "diamond", "solid"),
    "l1_pca": Look("#56b4e9", "star", "solid"),
    "hooi": Look("#d55e00", "square", "dash"),
    "hosvd": Look("#e69f00", "triangle-up", "dash"),
    "glram": Look("#cc79a7", "triangle-down", "dash"),
    "pca": Look("#a08468", "x", "dash"),
}


def translucent(colour: str, opacity: float) -> str:
    """Return a #rrggbb colour with an opacity."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def figure(traces: list[dict[str, Any]], *, height: int, **layout: Any) -> Figure:
    """Return a figure. Fonts, grid, margins and legend come from the template in plot.js."""
    return {"data": traces, "layout": {"height": height, **layout}}
