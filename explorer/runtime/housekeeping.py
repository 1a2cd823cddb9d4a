"""What the server does by itself: gets the pages ready, and frees what visitors leave behind."""

import asyncio
import contextlib
import ctypes
import gc
import threading
from collections.abc import AsyncIterator, Callable
from typing import Any

from streamlit.runtime import Runtime

_SWEEP_SECONDS = 5


@contextlib.asynccontextmanager
async def lifespan(warm_up: Callable[[], None], _: object) -> AsyncIterator[None]:
    threading.Thread(target=warm_up, name="warm-up", daemon=True).start()
    sweeper = asyncio.create_task(_sweep_for_ever())
    try:
        yield
    finally:
        sweeper.cancel()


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
