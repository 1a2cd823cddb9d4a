"""The Hyperplanes page's picture with all its panels, tied to the URL."""

from contextlib import suppress
from typing import Any

import streamlit as st

from explorer.pages.hyperplanes.figures.page import CONTROLS, drawn, poset
from explorer.pages.hyperplanes.model import settings
from explorer.pages.hyperplanes.model.account import cells_csv, summary
from explorer.pages.hyperplanes.model.scene import MOST_PLANES, Scene
from explorer.ui import controls
from explorer.ui.component import mount
from explorer.ui.conversation import conversation, parsed
from explorer.ui.pages import takeaway

_KEY = "arrangement"


def workbench(scene: Scene, model: dict[str, Any], look: dict[str, Any], *, editable: bool) -> None:
    """Draw the takeaway and the picture. `look` has the settings that the sidebar controls."""
    talk = conversation(_KEY)
    talk.draft, talk.edited = None, False
    _redraw(scene, model, look, editable)


@st.fragment
def _redraw(scene: Scene, model: dict[str, Any], look: dict[str, Any], editable: bool) -> None:
    talk = conversation(_KEY)
    if talk.edited:
        # The sidebar and the text under the picture depend on the normals too.
        st.rerun()
    if editable and talk.draft is not None:
        scene, model = drawn(talk.draft)
    takeaway(summary(scene))
    state = {setting.key: controls.value(setting) for setting in settings.IN_PICTURE}
    extras = {
        "full": True,
        "answered": talk.answered,
        "limits": {"planes": MOST_PLANES, "entry": settings.LARGEST_ENTRY} if editable else None,
        "poset": poset(scene) if state["panel"] == "poset" else None,
        "csv": "" if talk.draft else cells_csv(scene).decode(),
    }
    data = {"model": model, "state": state | look, "controls": CONTROLS, **extras}
    mount("arrangement", data, key=_KEY, on_event=_receive)
    controls.end_fragment()


def _receive(event: Any) -> None:
    talk = conversation(_KEY)
    changes = talk.hear(event)
    controls.set_values(parsed(changes, settings.IN_PICTURE))
    if "normals" in changes:
        # The editor sends nothing that this refuses. If it did, it would get the old normals back.
        with suppress(ValueError):
            talk.draft = settings.encode(settings.checked(changes["normals"]))
            if not event.get("live"):
                controls.set_value(settings.PLANES, talk.draft)
                talk.edited = True
