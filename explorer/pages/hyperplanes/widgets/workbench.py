"""The Hyperplanes page's picture with all its panels, tied to the URL."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import streamlit as st

from explorer.pages.hyperplanes.model import settings
from explorer.pages.hyperplanes.model.account import cells_csv, summary
from explorer.pages.hyperplanes.model.scene import MOST_PLANES, Scene
from explorer.pages.hyperplanes.widgets.viewer import drawn, mount_picture
from explorer.ui import controls
from explorer.ui.pages import takeaway


@dataclass
class _Conversation:
    """`draft` has the normals in the middle of a drag, which are not worth a place in the URL."""

    answered: str = ""
    draft: str | None = None
    edited: bool = False


def _conversation() -> _Conversation:
    conversation: _Conversation = st.session_state.setdefault("arrangement-talk", _Conversation())
    return conversation


def workbench(scene: Scene, model: dict[str, Any], look: dict[str, Any], *, editable: bool) -> None:
    """Draw the takeaway and the picture. `look` has the settings that the sidebar controls."""
    conversation = _conversation()
    conversation.draft, conversation.edited = None, False
    _redraw(scene, model, look, editable)


@st.fragment
def _redraw(scene: Scene, model: dict[str, Any], look: dict[str, Any], editable: bool) -> None:
    conversation = _conversation()
    if conversation.edited:
        # The sidebar and the text under the picture depend on the normals too.
        st.rerun()
    if editable and conversation.draft is not None:
        scene, model = drawn(conversation.draft)
    takeaway(summary(scene))
    state = {setting.key: controls.value(setting) for setting in settings.IN_PICTURE}
    extras = {
        "full": True,
        "answered": conversation.answered,
        "limits": {"planes": MOST_PLANES, "entry": settings.LARGEST_ENTRY} if editable else None,
        "csv": "" if conversation.draft else cells_csv(scene).decode(),
    }
    mount_picture(model, state | look, key="arrangement", extras=extras, on_event=_receive)


def _receive(event: Any) -> None:
    if not (isinstance(event, dict) and isinstance(changes := event.get("changes"), dict)):
        return
    conversation = _conversation()
    conversation.answered = str(event.get("id"))[:64]
    for setting in settings.IN_PICTURE:
        if setting.key in changes:
            controls.set_value(setting, setting.parse(str(changes[setting.key])))
    if "normals" in changes:
        # The editor sends nothing that this refuses. If it did, it would get the old normals back.
        with suppress(ValueError):
            conversation.draft = settings.encode(settings.checked(changes["normals"]))
            if not event.get("live"):
                controls.set_value(settings.PLANES, conversation.draft)
                conversation.edited = True
