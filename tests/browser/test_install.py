"""The app as others install and start it: from a wheel, outside the checkout."""

import re
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from explorer.ui.pages import PAGES
from tests.browser import driving
from tests.browser.accessibility import violations

ROOT = Path(__file__).parents[2]


def output(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A new environment with only the wheel in it. It borrows this one's dependencies."""
    home = tmp_path_factory.mktemp("installed")
    output(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home, cwd=ROOT)
    venv.create(home / "env")
    python = shutil.which(
        "python", path=sysconfig.get_path("scripts", "venv", {"base": home / "env"})
    )
    wheel = next(home.glob("*.whl"))
    output(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    packages = Path(output(python, "-c", "import site; print(site.getsitepackages()[-1])").strip())
    # A path in a .pth file is searched, but its own .pth files, which name the checkout, are not.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    found = output(python, "-c", "import explorer; print(explorer.__file__)", cwd=home)
    assert Path(found.strip()).is_relative_to(packages)
    return home, python, packages


def check(page):
    driving.settle(page)
    assert page.locator("[data-drawn]").count() > 0
    assert page.locator("[data-testid=stAlertContentError]").count() == 0
    assert page.problems == []


def go_to(page, name):
    title = PAGES[name].title
    page.get_by_role("link", name=title).first.click()
    expect(page).to_have_title(re.compile(f"^{title}"))


def test_the_command_serves_every_page_and_ends_cleanly(browser, installed):
    home, python, _ = installed
    port = driving.free_port()
    command = [
        shutil.which("l1tucker2", path=Path(python).parent),
        "--no-browser",
        "--port",
        str(port),
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with driving.serving(command, port, cwd=home, **pipes) as (url, process):
        page = driving.open_page(browser, url)
        for name in PAGES:
            go_to(page, name)
            check(page)
            assert violations(page) == [], name
        page.goto(f"{url}/?frames=80&signal=0&time_limit=120")
        page.get_by_role("button", name="Stop").wait_for()
        process.send_signal(signal.SIGINT)
        printed = process.communicate(timeout=30)[0]
        page.context.close()
    assert process.returncode == 0
    assert printed == f"The L1-TUCKER2 Explorer is at {url} (Ctrl-C ends it).\n"


def test_streamlit_run_under_a_base_path(browser, installed):
    home, python, packages = installed
    port = driving.free_port()
    command = [python, "-m", "streamlit", "run", packages / "explorer" / "app.py"]
    options = ["--server.port", str(port), "--server.baseUrlPath", "maths/class"]
    with driving.serving([*command, *options], port, cwd=home) as (url, _):
        page = driving.open_page(browser, f"{url}/maths/class/hyperplanes", wait=False)
        check(page)
        assert page.locator(".gl-container canvas").count() > 0
        page.goto(f"{url}/maths/class")
        check(page)
        page.context.close()


def test_the_solver_loads_no_ui_package(installed):
    home, python, _ = installed
    script = (
        "import sys; before = set(sys.modules); import solver; print(*set(sys.modules) - before)"
    )
    loaded = {name.partition(".")[0] for name in output(python, "-c", script, cwd=home).split()}
    assert not loaded & {"explorer", "streamlit", "plotly", "PIL", "skimage", "pandas", "h5py"}
    assert "solver" in loaded


@pytest.mark.parametrize(
    ("flags", "cause"), [([], "is in use"), (["--port", "70000"], "from 1 to 65535")]
)
def test_an_unusable_port_gets_one_line(flags, cause):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [sys.executable, "-m", "explorer", "--port", str(taken.getsockname()[1]), *flags]
        ended = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=60)
    assert ended.returncode == 1 and cause in ended.stderr and ended.stderr.count("\n") == 1
