"""What users saved with the release opens whole. That commit wrote every file read here."""

import csv
import io

import numpy as np
import pytest

from explorer.commands import main
from explorer.pages.hyperplanes.model.settings import decode
from explorer.pages.study.model import store, tables
from explorer.stacks import read_stack
from tests.released.surface import RELEASE

FRAMES = np.random.default_rng(0).integers(0, 2**16, (5, 4, 6), dtype=np.uint16)
NAMES = ["a.png", "b 2.png", "σ.png", "=1+1.png", "e/f.png"]


def test_a_tiff_gives_back_its_frames_and_their_names():
    loaded = read_stack(RELEASE / "names.tif")
    assert list(loaded.names) == NAMES
    assert loaded.frames.dtype == FRAMES.dtype
    np.testing.assert_array_equal(loaded.frames, FRAMES)


def test_a_result_file_still_has_each_entry_with_its_value(tmp_path):
    path = tmp_path / "result.npz"
    assert main(["solve", str(RELEASE / "names.tif"), "--subtract-mean", "-o", str(path)]) == 0
    with np.load(RELEASE / "result.npz") as then, np.load(path) as now:
        assert then["format_version"] == 1
        for name in then.files:
            assert now[name].dtype.kind == then[name].dtype.kind, name
            if then[name].dtype.kind == "f" and name != "seconds":
                np.testing.assert_allclose(now[name], then[name], rtol=1e-7, err_msg=name)
            elif name not in ("seconds", "evaluations", "method"):
                np.testing.assert_array_equal(now[name], then[name], err_msg=name)


def test_an_arrangement_keeps_every_digit():
    text = (RELEASE / "arrangement.txt").read_text("utf-8").strip()
    assert decode(text).tolist() == [[1, 0, 1 / 3], [-2e-7, 1e6, 0], [0.1, 0.2, 0.1 + 0.2]]


@pytest.mark.parametrize("table", ["means", "draws"])
def test_a_stored_study_opens_and_gives_the_tables_that_it_gave(table):
    def rows(data):
        return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))

    then = rows((RELEASE / f"{table}.csv").read_bytes())
    now = rows(getattr(tables, f"{table}_csv")(store.load(RELEASE / "study.npz")))
    assert then
    assert [{column: row[column] for column in then[0]} for row in now] == then
