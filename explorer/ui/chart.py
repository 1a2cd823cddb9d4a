"""A Plotly chart that follows the theme and reports clicks."""

from collections.abc import Callable
from typing import Any

from explorer.ui.component import mount
from explorer.ui.style import Figure, chart_data


def chart(
    figure: Figure,
    *,
    key: str,
    description: str,
    on_click: Callable[[dict[str, Any]], object] | None = None,
) -> None:
    """Draw a figure. `description` is for screen readers.

    `on_click` gets the clicked point's `x`, `y`, `customdata` and `curve` (its trace's index).
    """
    data = chart_data(figure, description, clickable=on_click is not None)
    mount("chart", data, key=key, on_event=on_click)
