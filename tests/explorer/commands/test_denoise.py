"""`l1tucker2 denoise`."""

import signal

import numpy as np
import pytest

import solver
from explorer.commands import denoise as command
from explorer.commands import main
from explorer.stacks import read_stack, write_stack
from tests.scenes import speckle


def noisy_file(path, dtype=np.uint16, shape=(5, 24, 32)):
    ramp = np.broadcast_to(np.linspace(0.2, 0.8, shape[-1]), shape)
    frames = (speckle(ramp, np.random.default_rng(0)).clip(0, 1) * 250).astype(dtype)
    write_stack(path, frames)
    return frames


@pytest.mark.parametrize(
    ("dtype", "shape", "suffix"),
    [
        (np.uint16, (5, 24, 32), "tif"),
        (np.uint8, (2, 24, 32, 3), "zip"),
        ("f4", (1, 24, 32), "tif"),
    ],
)
def test_it_saves_the_solvers_result_in_the_inputs_type(tmp_path, capsys, dtype, shape, suffix):
    frames, output = noisy_file(tmp_path / "in.tif", dtype, shape), tmp_path / f"out.{suffix}"
    arguments = [str(tmp_path / "in.tif"), "-o", str(output), "--strength", "1.5", "--still"]
    assert main(["denoise", *arguments]) == 0
    saved, expected = read_stack(output).frames, solver.denoise(frames, strength=1.5, still=True)
    assert saved.dtype == frames.dtype
    np.testing.assert_array_equal(saved, expected if dtype == "f4" else np.rint(expected))
    assert "replaced as outliers" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("output", "words"),
    [("in.tif", "one of the input files"), ("out.jpg", ".tif"), ("no/out.tif", "does not exist")],
)
def test_a_bad_output_is_refused_before_any_work(tmp_path, capsys, monkeypatch, output, words):
    noisy_file(tmp_path / "in.tif")
    monkeypatch.delattr(command, "clean_whole")
    assert main(["denoise", str(tmp_path / "in.tif"), "-o", str(tmp_path / output)]) == 1
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("strength", ["nan", "11", "much"])
def test_a_bad_strength_is_named(capsys, strength):
    with pytest.raises(SystemExit):
        main(["denoise", "in.tif", "-o", "out.tif", "--strength", strength])
    assert f"'{strength}' is not a number from 0 to 10" in capsys.readouterr().err


def test_ctrl_c_leaves_an_earlier_output_as_it_was(tmp_path, monkeypatch):
    noisy_file(tmp_path / "in.tif")
    (tmp_path / "out.tif").write_bytes(b"earlier")
    clean_whole = command.clean_whole

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return clean_whole(*arguments)

    monkeypatch.setattr(command, "clean_whole", interrupted)
    assert main(["denoise", str(tmp_path / "in.tif"), "-o", str(tmp_path / "out.tif")]) == 130
    assert (tmp_path / "out.tif").read_bytes() == b"earlier"
