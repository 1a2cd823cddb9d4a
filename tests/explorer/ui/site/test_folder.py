"""A site replaces its own files, and nobody else's."""

import json

import pytest

from explorer.ui.site.folder import LIST_OF_FILES, write_site

FIRST = {"index.html": b"one", "data/a.json": b"1", "static/old/dom.js": b""}
SECOND = {"index.html": b"two", "data/b.json": b"2"}


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != LIST_OF_FILES)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.mark.parametrize("place", [".", "new/site"])
def test_a_second_export_replaces_the_first_and_keeps_what_was_added(tmp_path, place):
    folder = tmp_path / place
    write_site(folder, FIRST)
    (folder / "CNAME").write_bytes(b"mine")
    (folder / "data" / "marks.csv").write_bytes(b"mine too")
    write_site(folder, SECOND)
    assert contents(folder) == SECOND | {"CNAME": b"mine", "data/marks.csv": b"mine too"}
    assert json.loads((folder / LIST_OF_FILES).read_text())["version"] == 1


@pytest.mark.parametrize("place", [".", "index.html"])
def test_someone_elses_folder_or_file_is_refused(tmp_path, place):
    (tmp_path / "index.html").write_bytes(b"mine")
    with pytest.raises(ValueError, match="did not make it"):
        write_site(tmp_path / place, FIRST)
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]
    assert contents(tmp_path) == {"index.html": b"mine"}


def test_an_added_file_in_the_way_stops_the_export_before_any_change(tmp_path):
    write_site(tmp_path, FIRST)
    (tmp_path / "data" / "b.json").write_bytes(b"mine")
    with pytest.raises(ValueError, match=r"b\.json is in the way"):
        write_site(tmp_path, SECOND)
    assert contents(tmp_path) == FIRST | {"data/b.json": b"mine"}


@pytest.mark.parametrize(
    "listing",
    ["{", "[]", '{"version": 2, "files": []}', '{"version": 1, "files": ["../thesis.tex"]}'],
)
def test_a_list_that_cannot_be_trusted_deletes_nothing(tmp_path, listing):
    (tmp_path / "thesis.tex").write_bytes(b"mine")
    write_site(tmp_path / "site", FIRST)
    (tmp_path / "site" / LIST_OF_FILES).write_text(listing)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match="damaged or from a later release"):
        write_site(tmp_path / "site", SECOND)
    assert contents(tmp_path) == before
