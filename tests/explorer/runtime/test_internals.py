"""The app survives the loss of any one of Streamlit's internals, and says so in its log."""

import ast
import re
from importlib import import_module
from pathlib import Path
from types import ModuleType, SimpleNamespace

import streamlit as st
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit.runtime.uploaded_file_manager import UploadedFileRec

from explorer.runtime import internals

# Modules that Streamlit documents as part of its interface.
PUBLIC_MODULES = {"column_config", "components"}


class Without:
    """Stands for an object, less one name at any depth. It notes the names that are used."""

    def __init__(self, target, gone, used):
        self._parts = target, gone, used

    def __getattr__(self, name):
        target, gone, used = self._parts
        used.add(name)
        if name == gone:
            raise AttributeError(name)
        return self._wrap(getattr(target, name))

    def __call__(self, *args):
        return self._wrap(self._parts[0](*args))

    def _wrap(self, value):
        if isinstance(value, list | tuple):
            return [self._wrap(item) for item in value]
        plain = isinstance(value, str | int | dict | None)
        return value if plain else Without(value, *self._parts[1:])


def use_them_all(server, monkeypatch, gone, used):
    """Return which of the internals' jobs were done."""
    scope = {}
    here, closed, asleep = server.connect(scope), server.connect(), server.connect()
    context = SimpleNamespace(session_id=here, uploaded_file_mgr=server.files)
    monkeypatch.setattr("streamlit.runtime.scriptrunner.get_script_run_ctx", lambda: context)

    def importing(name):
        used.add(name)
        return Without(import_module(name + "_moved" * (name == gone)), gone, used)

    monkeypatch.setattr(internals, "import_module", importing)
    file = UploadedFileRec("id", "a.png", "image/png", b"pixels")
    server.files.add_file(here, file)
    media = server.runtime.media_file_mgr
    media.execute_deferred(media.add_deferred(lambda: b"pixels", "image/png", "1"))
    assert [file.kind for file in server.media._files_by_id.values()] == [
        MediaFileKind.DOWNLOADABLE
    ]
    for _ in range(2):
        internals.release_uploads([file])
        internals.delete_old_downloads()
    done = {
        "released": not server.files.get_files(here, ["id"]),
        "deleted": not server.media._files_by_id,
        "named": internals.session_id() == here,
        "found": internals.session_on(scope) == here,
    }
    for session, code, seconds in ((closed, 1001, 6), (asleep, 1006, 1801)):
        state = server.state(session)
        state["upload"] = "pictures"
        server.leave(session, code)
        server.sweep_after(seconds)
        done[f"ended after {code}"] = "upload" not in state
    return done


def test_each_internal_works_and_can_be_done_without(on_a_server, monkeypatch, caplog):
    def without(gone, used):
        caplog.clear()
        done = on_a_server(lambda server: use_them_all(server, monkeypatch, gone, used))
        return done, [r.getMessage() for r in caplog.records if r.name == internals.__name__]

    names = set()
    done, log = without(None, names)
    assert all(done.values()) and log == []
    assert {"streamlit.runtime", "_session_mgr", "_fragment_storage", "remove_file"} <= names
    for name in sorted(names):
        done, log = without(name, set())
        assert log and all(name in line for line in log), name
        assert any(done.values()), name
        assert sum("a download stays" in line for line in log) == (not done["deleted"]), name


def test_no_other_file_names_one_of_streamlits_modules():
    modules = {name for name, value in vars(st).items() if isinstance(value, ModuleType)}
    private = re.compile(rf"^streamlit\.|^st\.(_|({'|'.join(modules - PUBLIC_MODULES)})$)")
    found = set()
    for path in Path(internals.__file__).parents[1].rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            names = [ast.unparse(node)] if isinstance(node, ast.Attribute) else []
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = [prefix + alias.name for alias in node.names]
            found |= {path.name for name in names if private.match(name)}
    assert found == {"internals.py"}
