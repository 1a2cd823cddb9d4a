"""The sample files, each modelled on a way that readers fail. cases.json describes them."""

import json
from pathlib import Path

import numpy as np
import pytest

from explorer.stacks import AmbiguousStackError, StackError, read_stack
from tests.explorer.stacks.making import MORE_FILES, more_truth, upload

FILES = Path(__file__).parent / "files"
CASES = json.loads((FILES / "cases.json").read_text())
MORE_CASES = json.loads((MORE_FILES / "cases.json").read_text())
READABLE = [name for name, case in CASES.items() if case["expect"] == "equal"]
REFUSED = [name for name, case in CASES.items() if case["expect"] == "refuse"]
CULPRITS = {"refuse-truncated-png": "img_03.png", "refuse-different-sizes": "img_04.png"}


def given_as(way, folder):
    paths = sorted(folder.iterdir(), reverse=True)
    if way == "uploads":
        return [upload(path.name, path.read_bytes()) for path in paths]
    return folder if way == "folder" else [str(path) for path in paths]


@pytest.mark.parametrize("way", ["folder", "paths", "uploads"])
@pytest.mark.parametrize("name", READABLE)
def test_pixels_are_right(name, way):
    loaded = read_stack(given_as(way, FILES / name), CASES[name].get("frame_axis"))
    with np.load(FILES / "truth.npz") as truths:
        truth = truths[name]
    assert loaded.frames.shape == truth.shape
    assert np.abs(loaded.frames - truth).max() <= CASES[name]["tolerance"]
    assert loaded.frames.dtype.isnative
    assert len(set(loaded.names)) == len(truth)


@pytest.mark.parametrize("name", [name for name in READABLE if "frame_axis" in CASES[name]])
def test_a_clear_shape_needs_no_frame_axis(name):
    assert read_stack(FILES / name).frames.shape == (5, 16, 24)


@pytest.mark.parametrize("way", ["folder", "paths", "uploads"])
@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_the_file_and_the_cause(name, way, caplog):
    with pytest.raises(StackError) as refusal:
        read_stack(given_as(way, FILES / name))
    assert any(word in refusal.value.cause.lower() for word in CASES[name]["mention"])
    assert CULPRITS.get(name, next((FILES / name).iterdir()).name) in str(refusal.value)
    assert not caplog.records


@pytest.mark.parametrize("way", ["folder", "uploads"])
@pytest.mark.parametrize("name", MORE_CASES)
def test_more_pixels_are_right(name, way, caplog, capfd):
    case, given = MORE_CASES[name], given_as(way, MORE_FILES / name)
    options = {key: case[key] for key in ("frame_axis", "channel", "missing") if key in case}
    if name == "octave-text":
        with pytest.raises(StackError, match=r"Octave.*-v7"):
            read_stack(given)
        return
    loaded, truth = read_stack(given, **options), more_truth(name)
    assert loaded.frames.shape == truth.shape
    np.testing.assert_allclose(loaded.frames, truth, rtol=0, atol=case["tolerance"])
    assert loaded.frames.dtype.isnative
    assert len(set(loaded.names)) == len(truth)
    assert not caplog.records and not capfd.readouterr().err
    if case.get("without_arguments") == "ask":
        with pytest.raises(AmbiguousStackError, match="channel="):
            read_stack(given)
    picked = read_stack(given, frames=slice(len(truth) // 3, None, 2), **options)
    np.testing.assert_array_equal(picked.frames, loaded.frames[len(truth) // 3 :: 2])
    assert (picked.names, picked.stored_count) == (loaded.names[len(truth) // 3 :: 2], len(truth))
