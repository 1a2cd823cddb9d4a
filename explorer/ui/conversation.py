"""The server's half of static/arrangement_link.js, for pictures that hold their own controls."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from explorer.ui.settings import Setting


@dataclass
class Conversation:
    """`draft` has the arrangement in mid-drag, which is not worth a place in the URL."""

    answered: str = ""
    draft: str | None = None
    edited: bool = False

    def hear(self, event: Any) -> dict[str, Any]:
        """Note that a message from the browser is answered, and return the changes it asks for."""
        if not (isinstance(event, dict) and isinstance(changes := event.get("changes"), dict)):
            return {}
        self.answered = str(event.get("id"))[:64]
        return changes


def conversation(key: str) -> Conversation:
    """Return this visitor's conversation with the picture that is mounted under `key`."""
    found: Conversation = st.session_state.setdefault(f"{key}-talk", Conversation())
    return found


def parsed(changes: dict[str, Any], settings: Iterable[Setting[Any]]) -> dict[Setting[Any], Any]:
    """Return the new value of each of these settings that `changes` names."""
    return {each: each.parse(str(changes[each.key])) for each in settings if each.key in changes}
