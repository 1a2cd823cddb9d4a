"""Runs a page without a browser."""

import time

from streamlit.testing.v1 import AppTest


def _script(name):
    from importlib import import_module

    import streamlit as st

    from explorer.ui.controls import page_settings

    name = st.session_state.get("page", name)
    with page_settings(name):
        import_module(f"explorer.pages.{name}.view").show()


def run_page(name, *, wait=True, **parameters):
    """Return the AppTest of a page opened with these URL parameters.

    Set its `session_state["page"]` to move on to another page.
    """
    app = AppTest.from_function(_script, args=(name,), default_timeout=60)
    app.query_params.update({key: str(value) for key, value in parameters.items()})
    app.run()
    return finish(app) if wait else app


def is_working(app):
    return any((button.key or "").startswith("stop-") for button in app.button)


def finish(app, timeout=60):
    """Run the page again until its jobs have ended."""
    deadline = time.monotonic() + timeout
    while is_working(app):
        assert time.monotonic() < deadline, "a job did not end"
        time.sleep(0.1)
        app.run()
    return app


def stop(app, timeout=60):
    """Press Stop on whatever is running, until nothing is."""
    deadline = time.monotonic() + timeout
    while is_working(app):
        assert time.monotonic() < deadline, "a job did not stop"
        for button in app.button:
            if (button.key or "").startswith("stop-") and not button.disabled:
                button.click()
        time.sleep(0.05)
        app.run()
    return app
