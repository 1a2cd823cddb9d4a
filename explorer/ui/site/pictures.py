"""The shared chart and frame viewer, on a sheet of the site."""

from collections.abc import Mapping, Sequence
from typing import Any

from explorer.ui.frames import FRAME, Panel, viewer_data
from explorer.ui.site.sheet import Live, Sheet
from explorer.ui.style import Figure, chart_data

Clicks = tuple[str, Mapping[str, str]]


def chart(
    sheet: Sheet, figure: Figure, *, key: str, description: str, clicks: Clicks | None = None
) -> str:
    data = chart_data(figure, description, clickable=clicks is not None)
    return sheet.picture("chart", data, key=key, clicks=clicks)


def frame_clicks(field: str, count: int) -> Clicks:
    """A click on a chart whose points have a frame's number in `field` shows that frame."""
    return field, {str(number): f"?{FRAME.key}={number}" for number in range(1, count + 1)}


def frame_viewer(sheet: Sheet, panels: Sequence[Panel], *, key: str, **options: Any) -> str:
    """Store every frame, since no server can send more. `options` are those of `viewer_data`."""
    data = viewer_data(panels, every_frame=True, **options)
    indices = {str(index + 1): index for index in range(data["shape"][0])}
    return sheet.picture("frames", data, key=key, live=[Live(FRAME, "frame", indices)])
