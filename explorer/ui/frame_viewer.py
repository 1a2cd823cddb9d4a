"""Stacks side by side, with one zoom, one frame number and crisp pixels."""

from collections.abc import Sequence
from typing import Any

from explorer.ui.component import mount
from explorer.ui.controls import set_value, value
from explorer.ui.frames import FRAME, Panel, viewer_data


def frame_viewer(panels: Sequence[Panel], *, key: str, **options: Any) -> None:
    """Draw panels at the frame that the URL names. `options` are those of `viewer_data`."""
    data = viewer_data(panels, value(FRAME), **options)
    mount("frames", data, key=key, on_event=lambda n: set_value(FRAME, FRAME.parse(str(n))))
