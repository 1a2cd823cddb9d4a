"""An arrangement to turn and click, for any page. It touches neither the URL nor the sidebar."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from explorer.pages.hyperplanes.figures.page import CONTROLS, drawn
from explorer.pages.hyperplanes.model import settings
from explorer.ui.component import mount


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


def mount_picture(
    model: Mapping[str, Any],
    state: Mapping[str, Any],
    *,
    key: str,
    extras: Mapping[str, Any],
    on_event: Callable[[Any], object] | None = None,
) -> None:
    data = {"model": model, "state": state, "controls": CONTROLS, **extras}
    mount("arrangement", data, key=key, on_event=on_event)
