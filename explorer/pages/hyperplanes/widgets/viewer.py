"""An arrangement to turn and click, for any page. It touches neither the URL nor the sidebar."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Literal

from numpy.typing import ArrayLike

from explorer.pages.hyperplanes.figures.picture import picture
from explorer.pages.hyperplanes.model import settings
from explorer.pages.hyperplanes.model.scene import Scene, scene_of_normals
from explorer.ui.component import mount

_CONTROLS = {
    setting.key: {
        "label": setting.label,
        "help": setting.help,
        "options": getattr(setting, "options", None),
    }
    for setting in settings.IN_PICTURE
}


def arrangement_view(
    normals: ArrayLike,
    *,
    key: str,
    show: Sequence[str] = ("planes", "cells", "labels"),
    scored: bool = False,
    view: Literal["cells", "zonotope", "both"] = "cells",
    height: int = 440,
) -> None:
    """Draw the lines of (N, 2) normals, or the planes of (N, 3) normals, with their cells.

    A hover or a click describes a cell in a card beside the picture, and a slider pulls the cells
    apart. All of that stays in the browser. While `key` stays the same, new normals keep the
    camera. `model.presets.PRESETS[name].normals` has ready ones.

    `show` is any of "planes", "normals", "cells", "verges" and "labels". `scored` colours the
    cells by σmax(Σ bᵢXᵢ) and stars the optimal one; otherwise they are chequered.
    """
    _, model = drawn(settings.encode(settings.checked(normals)))
    state = {setting.key: setting.default for setting in settings.IN_PICTURE} | {
        "show": list(show),
        "colour": "score" if scored else "chequer",
        "side": "all",
        "view": view,
    }
    mount_picture(model, state, key=key, extras={"height": height})


@lru_cache(maxsize=16)
def drawn(text: str) -> tuple[Scene, dict[str, Any]]:
    """Return the scene and the picture of encoded normals. They are shared: change neither."""
    scene = scene_of_normals(settings.decode(text))
    return scene, picture(scene)


def mount_picture(
    model: Mapping[str, Any],
    state: Mapping[str, Any],
    *,
    key: str,
    extras: Mapping[str, Any],
    on_event: Callable[[Any], object] | None = None,
) -> None:
    data = {"model": model, "state": state, "controls": _CONTROLS, **extras}
    mount("arrangement", data, key=key, on_event=on_event)
