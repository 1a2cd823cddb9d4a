"""A class at once."""

import re
import subprocess
import sys
import time

import numpy as np
import psutil

from tests.browser import driving
from tests.browser.classroom import LONG_SEARCH, UPLOADED, a_class, megabytes


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.3)


def test_thirty_visitors_with_five_long_searches(tmp_path):
    log = tmp_path / "server.log"
    with log.open("w") as file, driving.serving(stderr=file) as (url, server):
        # As in a lecture, each page has been shown once.
        with a_class(url, size=4, searchers=0):
            pass
        with a_class(url, upload_side=32) as visitors:

            def waiting():
                texts = [
                    v.open("compare", LONG_SEARCH.format(i))[0] for i, v in enumerate(visitors[:5])
                ]
                return sum("in line" in text for text in texts)

            # Three wait at first. On a slow machine the first two may have run their course by now.
            eventually(lambda: waiting() in (1, 2, 3))
            for index, visitor in enumerate(visitors[5:], 5):
                seen = re.findall(r"stack(\d+)", visitor.open("compare", UPLOADED)[0])
                assert seen == [str(index)]
            assert megabytes(server) < 2000
            assert [error for visitor in visitors for error in visitor.errors] == []
        # The searches had minutes to go, and end when their visitors leave.
        eventually(lambda: psutil.Process(server.pid).cpu_percent(0.5) < 5)
    assert log.read_text() == ""


def test_an_upload_is_freed_after_its_visitor_leaves(browser, tmp_path):
    np.save(tmp_path / "big.npy", np.ones((10, 4000, 3000), np.uint8))
    port = driving.free_port()
    command = [sys.executable, "-m", "streamlit", "run", "explorer/app.py"]
    options = ["--server.port", str(port), "--server.disconnectedSessionTTL", "1"]
    with driving.serving([*command, *options], port, stdout=subprocess.DEVNULL) as (url, server):
        page = driving.open_page(browser, f"{url}/?data=upload")
        # A visitor who was away for longer than the server waits is told so.
        driving.drop_connection(page, seconds=2)
        for _ in range(2):
            page.get_by_text("Choose a whole folder").click()
            driving.settle(page)
        assert page.get_by_text("The connection was down too long").count() == 1
        page.locator("input[type=file]").set_input_files(tmp_path / "big.npy")
        page.get_by_text("no errors are scored").wait_for()
        loaded = megabytes(server)
        page.context.close()
        eventually(lambda: megabytes(server) < loaded - 100)
