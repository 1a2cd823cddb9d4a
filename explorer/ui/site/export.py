"""Draws every view that a site's controls and links lead to, and turns them into files."""

import hashlib
import json
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from plotly.utils import PlotlyJSONEncoder

from explorer.ui.settings import Choice, Setting, Several
from explorer.ui.site.document import document, static_files
from explorer.ui.site.sheet import Address, Sheet, folder_of

Draw = Callable[[Sheet], str]

# A picture's data of more bytes than this gets a file of its own, which views can share.
_INLINE_BYTES = 2000


def export(
    pages: Mapping[str, Draw], links: Sequence[Address], progress: Callable[[float, int], object]
) -> dict[str, bytes]:
    """Return the site's files by their paths. `progress` gets a rough share and the views done."""
    files: dict[str, bytes] = {}
    views: dict[str, list[tuple[Sheet, dict[str, Any]]]] = {page: [] for page in pages}
    # A page's opening view has to be its first. Links come next, so a bad one is refused early.
    waiting = deque([*(Address(page, {}) for page in pages), *links])
    visited = 0
    while waiting:
        address, visited = waiting.popleft(), visited + 1
        if any(sheet.stands_for(address.texts) for sheet, _ in views[address.page]):
            continue
        sheet = Sheet(address)
        try:
            html = pages[address.page](sheet)
        except ValueError as error:
            link = address.href("compare").removeprefix(".")
            raise ValueError(f"The link {link} cannot be stored. {error}") from error
        views[address.page].append((sheet, _view(sheet, html, files)))
        waiting += sheet.onward
        progress(visited / (visited + len(waiting)), sum(map(len, views.values())))

    static, shared = static_files()
    for page, stored in views.items():
        index = _index(stored, files)
        own_links = [link for link in links if link.page == page]
        text = document(page, list(pages), static, index, own_links)
        files[f"{folder_of(page)}index.html"] = text.encode()
    # GitHub Pages would otherwise run the files through Jekyll.
    return files | shared | {".nojekyll": b""}


def _encoded(content: object) -> bytes:
    return json.dumps(content, cls=PlotlyJSONEncoder, separators=(",", ":")).encode()


def _stored(content: bytes, files: dict[str, bytes]) -> str:
    """Named by its content, a file is stored once, and a browser never keeps an outdated one."""
    name = f"data/{hashlib.sha256(content).hexdigest()[:16]}.json"
    files[name] = content
    return name


def _view(sheet: Sheet, html: str, files: dict[str, bytes]) -> dict[str, Any]:
    pictures = {}
    for key, picture in sheet.pictures.items():
        parts = {name: _encoded(part) for name, part in picture["data"].items()}
        small = {k: json.loads(part) for k, part in parts.items() if len(part) <= _INLINE_BYTES}
        large = {k: _stored(part, files) for k, part in parts.items() if k not in small}
        pictures[key] = picture | {"data": small, "files": large}
    live = {key: _described(setting) for key, setting in sheet.live.items()}
    return {"html": html, "pictures": pictures, "live": live, "sentences": sheet.sentences}


def _described(setting: Setting[Any]) -> dict[str, Any]:
    """Return what the browser needs to read the setting from a URL."""
    limits = {end: getattr(setting, end) for end in ("low", "high") if hasattr(setting, end)}
    if isinstance(setting, Choice | Several):
        limits["options"] = list(setting.options)
    return limits | {
        "key": setting.key,
        "default": setting.format(setting.default),
        "kind": type(setting.default).__name__,
    }


def _index(views: list[tuple[Sheet, dict[str, Any]]], files: dict[str, bytes]) -> dict[str, Any]:
    """For each view: the settings that it read, with their texts, and its file."""
    settings: list[dict[str, Any]] = []
    entries = []
    for sheet, view in views:
        when = []
        for setting in list(sheet.read.values()):
            if (described := _described(setting)) not in settings:
                settings.append(described)
            when.append([settings.index(described), setting.format(sheet.value(setting))])
        entries.append({"when": when, "file": _stored(_encoded(view), files)})
    return {"settings": settings, "views": entries, "opening": views[0][1]}
