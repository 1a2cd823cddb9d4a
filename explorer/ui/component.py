"""Mounts one of the app's JavaScript modules in the page."""

import json
from collections.abc import Callable
from typing import Any

import streamlit as st
from plotly.utils import PlotlyJSONEncoder

from explorer.ui.static_files import STATIC_URL, static_path

_MOUNT = st.components.v2.component(
    "explorer_module",
    js=static_path("mount.js").read_text(encoding="utf-8"),
    # Plotly measures text and places tooltips through the document, not a shadow root.
    isolate_styles=False,
)


def mount(
    module: str, data: Any, *, key: str, on_event: Callable[[Any], object] | None = None
) -> None:
    """Draw `static/<module>.js` with `data`, which may hold NumPy arrays.

    The module's default export is a class with `constructor(element, send)`, `update(data)` and
    `destroy()`. The instance lives as long as `key` stays on the page. Its `send(event)` calls
    `on_event(event)` before the page's next run; an event comes from the browser, so check it.
    """

    def deliver() -> None:
        event = st.session_state[key].get("event")
        if event is not None and on_event is not None:
            on_event(event)

    message = {"url": f"{STATIC_URL}{module}.js", "json": json.dumps(data, cls=PlotlyJSONEncoder)}
    _MOUNT(key=key, data=message, on_event_change=deliver)
