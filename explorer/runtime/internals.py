"""Every use of what Streamlit does not document. Any release may rename or move these.

If one is gone, its function logs that once and returns a stand-in, and the app runs on without it.
"""

import logging
from collections.abc import Callable, Iterable
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import streamlit as st

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator as Container
else:
    Container = Any

__all__ = [
    "Container",
    "delete_old_downloads",
    "end_expired_sessions",
    "end_session",
    "is_connected",
    "release_uploads",
    "session_id",
    "session_on",
    "tried_to_resume",
]

P = ParamSpec("P")
T = TypeVar("T")

_reported: set[str] = set()


def _or_else(stand_in: Any, loss: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    def guard(function: Callable[P, T]) -> Callable[P, T]:
        @wraps(function)
        def guarded(*args: P.args, **kwargs: P.kwargs) -> T:
            result: T = stand_in
            try:
                result = function(*args, **kwargs)
            except Exception as error:
                if function.__name__ not in _reported:
                    _reported.add(function.__name__)
                    logging.getLogger(__name__).warning(
                        "Streamlit %s has changed inside (%r), so %s.", st.__version__, error, loss
                    )
            return result

        return guarded

    return guard


def _runtime() -> Any:
    return import_module("streamlit.runtime").Runtime.instance()


def _script_context() -> Any:
    return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()


@_or_else(None, "an absent visitor's upload cannot make way for another's")
def session_id() -> str | None:
    """The session whose script is running."""
    return str(_script_context().session_id)


@_or_else(None, "a closed tab's session is kept as long as a dropped connection's")
def session_on(scope: object) -> str | None:
    """The session that the WebSocket with this ASGI scope serves."""
    sessions = _runtime()._session_mgr.list_active_sessions()
    return next((s.session.id for s in sessions if s.client._websocket.scope is scope), None)


@_or_else(True, "a closed tab's session is kept as long as a dropped connection's")
def is_connected(session: str) -> bool:
    return bool(_runtime().is_active_session(session))


@_or_else(False, "a visitor whose session has expired is not told")
def tried_to_resume() -> bool:
    """Whether the browser, on connecting, named an earlier session as its third subprotocol."""
    return st.context.headers.get("Sec-WebSocket-Protocol", "").count(",") >= 2


@_or_else(None, "uploaded files stay in memory until their session ends")
def release_uploads(files: Iterable[Any]) -> None:
    context = _script_context()
    for file in files:
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)


@_or_else(None, "a download stays at its address until others use the app")
def delete_old_downloads() -> None:
    """One call marks the files that were made for a click, and the next deletes them."""
    _runtime().media_file_mgr.remove_orphaned_files()


@_or_else(False, "a closed tab's session is kept as long as a dropped connection's")
def end_session(session: str) -> bool:
    """End a session now, and return whether it was still there."""
    runtime = _runtime()
    if (info := runtime._session_mgr.get_session_info(session)) is None:
        return False
    runtime.close_session(session)
    _empty(info.session)
    return True


@_or_else(False, "an expired session stays in memory until another visitor leaves")
def end_expired_sessions() -> bool:
    """End those past `server.disconnectedSessionTTL`, and return whether there were any."""
    expired = _runtime()._session_mgr._session_storage._cache.expire()
    for _, info in expired:
        info.session.shutdown()
        _empty(info.session)
    return bool(expired)


def _empty(session: Any) -> None:
    """The runtime's loop still points at the last session, whose state and callbacks hold data."""
    _forget_callbacks(session)
    _forget_fragments(session)
    session.session_state.clear()


@_or_else(None, "the last visitor's widgets stay in memory until another comes")
def _forget_callbacks(session: Any) -> None:
    session.session_state._new_widget_state.widget_metadata.clear()


@_or_else(None, "the last visitor's results stay in memory until another comes")
def _forget_fragments(session: Any) -> None:
    session._fragment_storage.clear()
