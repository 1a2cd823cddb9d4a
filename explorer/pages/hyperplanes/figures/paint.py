"""The colours of an arrangement, and the pieces that its 3D figures share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.pages.hyperplanes.model.presets import Floats
from explorer.ui.planes import rounded
from explorer.ui.style import Figure

Trace = dict[str, Any]

# Lightness rises all the way, so the order of scores survives any colour blindness. Only the
# very top is gold, which sets the best cells apart.
SCORE_RAMP = (
    *("#262c7c", "#2b3c9b", "#3050b8", "#3668cf", "#3f82e0", "#509dec", "#6db8f4", "#9bd3f8"),
    "#ffe488",
)
CHEQUER = ("#dcecff", "#4377d6")
# Nothing is drawn further out than this, however far the cells are pulled apart.
REACH = 2.5


def channels(colours: Iterable[str]) -> Floats:
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], dtype=np.float64)


def hex_colours(rows: Floats) -> list[str]:
    return [f"#{row.tobytes().hex()}" for row in np.round(rows).astype(np.uint8)]


def score_colours(scores: Floats) -> list[str]:
    spread = np.ptp(scores)
    level = spread <= 1e-9 * scores.max()
    shares = np.ones(len(scores)) if level else (scores - scores.min()) / spread
    stops = np.linspace(0, 1, len(SCORE_RAMP))
    return hex_colours(np.array([np.interp(shares, stops, c) for c in channels(SCORE_RAMP).T]).T)


def in_space(vectors: Floats) -> Floats:
    """Lay vectors of the plane on the floor of space."""
    if vectors.shape[-1] == 3:
        return vectors
    return np.concatenate([vectors, np.zeros((*vectors.shape[:-1], 1))], axis=-1)


def unit(vectors: Floats) -> Floats:
    """Return unit vectors in space. Zero stays zero."""
    peaks = np.abs(vectors).max(axis=-1, keepdims=True)
    scaled = vectors / np.where(peaks > 0, peaks, 1)
    return in_space(scaled / np.maximum(1, np.linalg.norm(scaled, axis=-1, keepdims=True)))


def mesh(points: Floats, triangles: ArrayLike, **options: Any) -> Trace:
    corners = np.reshape(triangles, (-1, 3)).T.tolist()
    return {
        "type": "mesh3d",
        **dict(zip("xyzijk", [*rounded(points.T), *corners], strict=True)),
        "hoverinfo": "skip",
        # The light moves with the camera: above it, and to its left.
        "lightposition": {"x": -300, "y": 500, "z": -2.5},
        "lighting": {
            "ambient": 0.76,
            "diffuse": 0.26,
            "specular": 0.12,
            "roughness": 0.35,
            "fresnel": 0,
            "vertexnormalsepsilon": 0,
            "facenormalsepsilon": 0,
        },
        **options,
    }


def strokes(paths: Iterable[Floats], colour: str, width: float, **options: Any) -> Trace:
    points = [point for path in paths for point in (*rounded(path), [None] * 3)]
    return {
        "type": "scatter3d",
        "mode": "lines",
        **{axis: [point[k] for point in points] for k, axis in enumerate("xyz")},
        "line": {"color": colour, "width": width},
        "hoverinfo": "skip",
        **options,
    }


def figure_3d(traces: list[Trace], radius: float) -> Figure:
    """Return a bare scene. `radius` is that of the ball which the browser fits on the screen."""
    axis = {"visible": False, "range": [-REACH, REACH], "showspikes": False}
    scene = {f"{name}axis": axis for name in "xyz"} | {"aspectmode": "manual", "hovermode": False}
    margin = dict.fromkeys("lrtb", 0)
    layout = {"scene": scene, "margin": margin, "showlegend": False, "meta": {"radius": radius}}
    return {"data": traces, "layout": layout}
