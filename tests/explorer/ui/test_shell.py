import subprocess
import sys

import pytest

from explorer.ui.shell import Shell, command_text, needs_powershell, shell_for

WINDOWS_SPELLINGS = {
    "run/a_1.png": "run/a_1.png",
    "--frames=10:200:2": "--frames=10:200:2",
    "my stack.tif": '"my stack.tif"',
    "Jo's.tif": '"Jo\'s.tif"',
    "a&b,(1)^;@σ.tif": '"a&b,(1)^;@σ.tif"',
    "50%.tif": '"50%.tif"',
    "": '""',
}
POWERSHELL_SPELLINGS = {
    "$HOME.tif": "'$HOME.tif'",
    "%PATH%.tif": "'%PATH%.tif'",
    "Jo's `n.tif": "'Jo''s `n.tif'",
    "“Jo’s”.tif": "'“Jo’’s”.tif'",
}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_a_posix_shell_gets_each_word_back():
    words = [*WINDOWS_SPELLINGS, *POWERSHELL_SPELLINGS, "*", "~"]
    text = command_text(["printf", r"%s\n", *words], Shell.POSIX)
    assert subprocess.check_output(text, shell=True, encoding="utf-8").splitlines() == words


def test_windows_gets_double_quotes_unless_one_of_its_shells_would_look_inside():
    for word, spelling in (WINDOWS_SPELLINGS | POWERSHELL_SPELLINGS).items():
        assert command_text([word], Shell.WINDOWS) == spelling
        assert needs_powershell([word]) == (word in POWERSHELL_SPELLINGS)


def test_the_system_is_the_browsers():
    assert shell_for("Mozilla/5.0 (Windows NT 10.0; Win64; x64) Chrome/140") is Shell.WINDOWS
    assert shell_for("Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) Darwin") is Shell.POSIX
    assert shell_for("") is Shell.POSIX
