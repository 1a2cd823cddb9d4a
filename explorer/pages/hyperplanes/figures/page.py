"""The data of static/arrangement.js, for the app and for a copy of the page with no server."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from explorer.pages.hyperplanes.figures.picture import picture
from explorer.pages.hyperplanes.model import settings
from explorer.pages.hyperplanes.model.account import cells_csv
from explorer.pages.hyperplanes.model.presets import Floats
from explorer.pages.hyperplanes.model.scene import Scene, scene_of_normals
from explorer.ui.poset import poset_data
from explorer.ui.settings import Setting, described
from solver.arrangement import combinatorics

CONTROLS = described(settings.IN_PICTURE)


@lru_cache(maxsize=16)
def drawn(text: str) -> tuple[Scene, dict[str, Any]]:
    """Return the scene and the picture of encoded normals. They are shared: change neither."""
    scene = scene_of_normals(settings.decode(text))
    return scene, picture(scene)


def poset(scene: Scene) -> dict[str, Any]:
    shape = scene.geometry
    # Every cell is a cone, so none is bounded once there is a plane.
    bounded = 0 if shape.planes else 1
    return poset_data(combinatorics(shape.normals), scene.dimension, len(shape.cells), bounded)


def plain_data(normals: Floats) -> dict[str, Any]:
    """Return data for a chequered picture with a card beside it, which sends no events."""
    _, model = drawn(settings.encode(normals))
    state = {each.key: each.default for each in (*settings.IN_PICTURE, settings.SHOW)}
    state |= {"colour": "chequer", "side": "all"}
    return {"model": model, "state": state, "controls": CONTROLS, "height": 420}


def stored_page(value: Callable[[Setting[Any]], Any]) -> tuple[Scene, dict[str, Any]]:
    """Return the scene that `value` asks for, and data with which the module needs no server.

    All but its "state" depends only on `planes`, `n` and `seed`. Bad planes raise a ValueError.
    """
    planes = value(settings.PLANES)
    count, seed = (value(settings.COUNT), value(settings.SEED)) if planes == "random" else (0, 0)
    scene, model = drawn(settings.encode(settings.chosen_normals(planes, count, seed)))
    look = (settings.SHOW, settings.side_setting(scene.geometry), settings.COLOUR)
    return scene, {
        "model": model,
        "state": {each.key: value(each) for each in (*settings.IN_PICTURE, *look)},
        "controls": CONTROLS,
        "full": True,
        "editable": False,
        "poset": poset(scene),
        "csv": cells_csv(scene).decode(),
    }
