"""Stacks side by side, with one zoom, one frame number and crisp pixels."""

from collections.abc import Sequence

from explorer.ui.component import mount
from explorer.ui.controls import set_value, value
from explorer.ui.frames import Panel, encode_panel, frame_window
from explorer.ui.settings import Number

FRAME = Number("frame", "Frame", "The frame on view; 0 lets the page choose.", 0, 0, 1_000_000, 1)


def frame_viewer(
    panels: Sequence[Panel],
    *,
    key: str,
    names: Sequence[str] = (),
    marked: Sequence[int] = (),
    marked_label: str = "corrupted",
    opening_frame: int = 0,
    columns: int = 5,
    max_height: int = 420,
) -> None:
    """Draw panels of equally many, equally sized frames, grey or RGB.

    `marked` and `opening_frame` count from 0. `columns` is the most panels in a row, and
    `max_height` the most CSS pixels that a picture takes.
    """
    count, rows, cols = panels[0].frames.shape[:3]
    frame = min(value(FRAME), count) - 1 if value(FRAME) else opening_frame
    window = frame_window(panels, frame)
    data = {
        "panels": [encode_panel(panel, window) for panel in panels],
        "shape": [count, rows, cols],
        "window": [window.start, window.stop],
        "frame": frame,
        "names": list(names[window.start : window.stop]),
        "marked": [int(index) for index in marked],
        "markedLabel": marked_label,
        "columns": columns,
        "maxHeight": max_height,
    }
    mount("frames", data, key=key, on_event=lambda n: set_value(FRAME, FRAME.parse(str(n))))
