"""The web application. `streamlit run` on this file serves the whole explorer."""

from pathlib import Path

import streamlit as st

from explorer.housekeeping import lifespan
from explorer.static_files import static_route


def _apologise(error: Exception) -> bool:
    """Stand in for a traceback, which Streamlit has already written to the server's log."""
    cause = "The server ran out of memory." if isinstance(error, MemoryError) else "This failed."
    st.error(f"{cause} Try other settings; the server's log has the details.")
    return True


app = st.App(
    Path(__file__).with_name("navigation.py"),
    routes=[static_route()],
    lifespan=lifespan,
    on_script_error=_apologise,
)
