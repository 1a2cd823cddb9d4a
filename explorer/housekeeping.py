"""What the server does by itself: gets the pages ready, and frees what visitors leave behind."""

import asyncio
import contextlib
import ctypes
import gc
import threading
import time
from collections.abc import AsyncIterator
from importlib import import_module
from typing import Any

from streamlit.runtime import Runtime

_SWEEP_SECONDS = 5
# Long enough for the first visitor's page to be drawn before the others are imported.
_WARM_UP_PAUSE_SECONDS = 4


@contextlib.asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()
    sweeper = asyncio.create_task(_sweep_for_ever())
    try:
        yield
    finally:
        sweeper.cancel()


def _warm_up() -> None:
    first, *others = import_module("explorer.widgets.pages").PAGES
    import_module(f"explorer.views.{first}")
    time.sleep(_WARM_UP_PAUSE_SECONDS)
    for name in others:
        import_module(f"explorer.views.{name}")
    import_module("explorer.analysis.denoising.plan").shelve_opening_example()


async def _sweep_for_ever() -> None:
    before = 0
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        sessions = _count_sessions()
        if sessions < before:
            gc.collect()
            _return_freed_memory()
        before = sessions


def _count_sessions() -> int:
    """Count the sessions held, which also drops those whose visitor has not come back in time.

    Streamlit drops them only when someone else leaves, so the last visitor's upload would stay in
    memory for good. It has no public way to ask; tests/browser/test_class.py covers this one.
    """
    manager: Any = Runtime.instance()._session_mgr
    departed = manager._session_storage._cache
    for _, info in departed.expire():
        info.session.shutdown()
        # The runtime's loop still points at the last session, whose state and callbacks hold data.
        info.session.session_state._new_widget_state.widget_metadata.clear()
        info.session.session_state.clear()
        info.session._fragment_storage.clear()
    return len(departed) + int(manager.num_active_sessions())


def _return_freed_memory() -> None:
    """glibc keeps freed memory until it is asked. Other C libraries have no such call."""
    with contextlib.suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
