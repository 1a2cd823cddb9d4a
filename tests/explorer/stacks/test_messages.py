import pytest

from explorer.stacks.messages import without_paths


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("No such file: '/home/jo/app/x.raw'", "No such file: 'x.raw'"),
        (
            "(name = /srv/my app/a.h5, errno = 2) in run/b.h5",
            "(name = a.h5, errno = 2) in run/b.h5",
        ),
        (r"cannot load C:\Users\Jo Bloggs\lib\codec.dll", "cannot load codec.dll"),
        (r"'C:\\Users\\jo\\a.tif' and \\nas\share\b.tif", "'a.tif' and b.tif"),
        ("see file:///opt/venv/lib/x.py: line 3", "see x.py: line 3"),
        ("open failed:/tmp/jo/a and /tmp/jo/b", "open failed:a and b"),
    ],
)
def test_the_folders_go(text, shown):
    assert without_paths(text) == shown


@pytest.mark.parametrize(
    "text",
    [
        "by name, day 1/run (2)/a.png to day 1/run (2)/z.png",
        "scans+/deep/a.png",
        "30 frames / s, at 1/4 or 1/8",
        "https://example.org/a/b",
        "../up/a.png and ./here/a.png",
    ],
)
def test_other_slashes_stay(text):
    assert without_paths(text) == text
