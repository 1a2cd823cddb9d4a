"""Writes a site into a folder, and replaces only the files that an earlier export put there."""

import contextlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from explorer.stacks import write_bytes

LIST_OF_FILES = ".l1tucker2-site.json"
_VERSION = 1


def own_files(folder: Path) -> set[str]:
    """Return what earlier exports wrote in the folder. Refuse a folder that is someone else's."""
    listed = folder / LIST_OF_FILES
    if not listed.exists():
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise ValueError(
                f"{folder} exists, and this command did not make it. Name a new or empty folder."
            )
        return set()
    with contextlib.suppress(ValueError):
        match json.loads(listed.read_bytes()):
            case {"version": version, "files": list(names)} if version == _VERSION and all(
                isinstance(name, str) and _is_inside(folder, name) for name in names
            ):
                return set(names)
    raise ValueError(
        f"{listed} is damaged or from a later release, so the site's files cannot be told from "
        "yours. Name a new or empty folder."
    )


def write_site(folder: Path, files: Mapping[str, bytes]) -> None:
    earlier = own_files(folder)
    for name in files:
        if not _is_inside(folder, name) or (name not in earlier and (folder / name).exists()):
            raise ValueError(
                f"{folder / name} is in the way, and this command did not make it. Move it away."
            )
    folder.mkdir(parents=True, exist_ok=True)
    # Listed first, so that an export that is cut short can be run again.
    _list_files(folder, earlier | set(files))
    # Pages last, so that none names a file that is not there yet.
    for name in sorted(files, key=lambda name: name.endswith(".html")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])
    for name in earlier - set(files):
        (folder / name).unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            (folder / name).parent.rmdir()
    _list_files(folder, files)


def _is_inside(folder: Path, name: str) -> bool:
    """False too where a link lies on the way, since it could lead to someone's own file."""
    root = folder.resolve()
    return (root / name).resolve() == root / name and root in (root / name).parents


def _list_files(folder: Path, names: Iterable[str]) -> None:
    text = json.dumps({"version": _VERSION, "files": sorted(names)}, indent=0)
    write_bytes(folder / LIST_OF_FILES, text.encode())
