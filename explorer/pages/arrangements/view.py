"""The Arrangements page: a first course, from lines in the plane to Zaslavsky's theorem."""

from typing import Any

import streamlit as st

from explorer.pages.arrangements.figures import page_data
from explorer.pages.arrangements.model.settings import PLANES, SETTINGS
from explorer.ui import controls
from explorer.ui.component import mount
from explorer.ui.conversation import conversation, parsed
from explorer.ui.pages import heading, link

_KEY = "course"


def show() -> None:
    heading("arrangements")
    conversation(_KEY).draft = None
    _course()
    link("hyperplanes", "See why the paper counts cells")


@st.fragment
def _course() -> None:
    talk = conversation(_KEY)
    values = {setting: controls.value(setting) for setting in SETTINGS}
    if talk.draft is not None:
        values[PLANES] = talk.draft
    data = page_data(values.__getitem__) | {"answered": talk.answered}
    mount("course", data, key=_KEY, on_event=_receive)
    controls.end_fragment()


def _receive(event: Any) -> None:
    talk = conversation(_KEY)
    if values := parsed(talk.hear(event), SETTINGS):
        talk.draft = values.pop(PLANES, None) if event.get("live") else None
        controls.set_values(values)
