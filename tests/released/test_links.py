"""A link made with the release shows what it showed. The sweep checks every parameter's range."""

import json

import pytest

from tests.released.showing import shown
from tests.released.surface import RELEASE

LINKS = json.loads((RELEASE / "links.json").read_text("utf-8"))


@pytest.mark.parametrize("link", LINKS)
def test_a_link_shows_what_it_showed(link):
    now = shown(link)
    assert {name: now.get(name) for name in LINKS[link]} == LINKS[link]
