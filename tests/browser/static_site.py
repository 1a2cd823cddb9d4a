"""Exports the course site and serves it under a sub-path, for its tests and its benchmark."""

import contextlib
import subprocess
import sys

from tests.browser import driving


@contextlib.contextmanager
def published(folder, *links):
    site = folder / "maths" / "course"
    subprocess.run([sys.executable, "-m", "explorer", "site", site, *links], check=True)
    port = driving.free_port()
    command = [sys.executable, "-m", "http.server", "-b", "127.0.0.1", "-d", folder, str(port)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with driving.serving(command, port, **quiet) as (url, server):
        yield f"{url}/maths/course/"
        # Started from a background job, it would ignore the Ctrl-C that `serving` sends.
        server.terminate()


def settle(page):
    """Wait until the view that the URL names is drawn."""
    page.wait_for_selector("#view[aria-busy=false]")
