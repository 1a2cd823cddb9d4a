"""Every command's output survives the code pages that Windows gives to pipes and old consoles."""

import io
import sys

import numpy as np
import pytest

from explorer.commands import _SUBCOMMANDS, main
from tests.explorer.stacks.making import noise


@pytest.fixture(params=["cp1252", "cp437", "ascii"])
def run(request, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), request.param, write_through=True) for _ in "oe"]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            try:
                status = main(arguments)
            except SystemExit as end:
                status = end.code
        return status, b"".join(stream.buffer.getvalue() for stream in streams).decode(
            request.param
        )

    return run


def test_every_help_is_printed(run):
    for command in [[], *([name] for name in _SUBCOMMANDS)]:
        status, text = run(*command, "--help")
        assert status == 0 and "usage" in text
        assert "\\x" not in text and "\\u" not in text, "a sign needs a spelling"


def test_names_outside_the_code_page_are_printed(run, tmp_path):
    np.save("画.npy", noise(3, 12, 16))
    for command, output in (("denoise", "σ画.tif"), ("solve", "σ画.npz")):
        status, text = run(command, "画.npy", "-o", output)
        assert status == 0 and (tmp_path / output).exists()
        assert "16 × 12" in text or "16 x 12" in text
    status, text = run("solve", "像.npy")
    assert status == 1 and r"\u50cf.npy" in text
