"""Settings that start from a value which suits the visitor's upload."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from explorer.ui import controls
from explorer.ui.settings import Setting

T = TypeVar("T")


def propose(setting: Setting[T], subject: Hashable, suited: Callable[[], T]) -> None:
    """Set `suited()` once for each new `subject`, unless a link or the visitor chose a value.

    It is written into the URL, so that a link without the parameter still means its default.
    """
    key = f"denoise-proposed-{setting.key}"
    last_subject, last = st.session_state.get(key, (None, None))
    if subject == last_subject:
        return
    current = controls.value(setting)
    if current == last or (current == setting.default and setting.key not in st.query_params):
        last = suited()
        controls.set_value(setting, last)
    st.session_state[key] = subject, last
