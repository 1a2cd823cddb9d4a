"""The planes, and the cells that they cut from the unit ball.

Each trace's `meta` names its layer and its plane, so the browser can hide, fade and move things
without asking the server.
"""

import math

import numpy as np
from numpy.typing import NDArray

from explorer.pages.hyperplanes.figures.paint import (
    Trace,
    figure_3d,
    in_space,
    mesh,
    strokes,
    unit,
)
from explorer.pages.hyperplanes.model.presets import Floats
from explorer.ui.planes import plane_colour
from explorer.ui.style import MUTED, Figure
from solver.arrangement import Geometry

# Chords this short stray from the sphere by about a pixel at most.
_EDGE_STEP = math.radians(7.5)
_CIRCLE_STEP = math.radians(5)
_RING_STEP = math.radians(11)
# Lines float this far out, or the surface would swallow half of their width.
_FLOAT = 1.006
# A rim nearer to the ball than this would only look like a second seam.
_LEAST_RIM = 1.15


def outlines(shape: Geometry) -> list[list[Floats]]:
    """Return each cell's edges as points along them. For ρ = 2 a cell has just its arc."""
    units = unit(shape.normals)
    if not shape.planes:
        return [[_circle(np.eye(3)[2])]]
    if shape.normals.shape[1] == 2:
        starts = in_space(np.array([cell.corners[0] for cell in shape.cells]))
        pairs = zip(starts, np.cross(np.eye(3)[2], starts), shape.cells, strict=True)
        return [
            [_arc(start, heading, cell.size, _CIRCLE_STEP / 2)] for start, heading, cell in pairs
        ]
    inward = np.vstack(
        [
            (row[:, None] * units)[list(c.walls)]
            for row, c in zip(shape.signs, shape.cells, strict=True)
        ]
    )
    headings = iter(np.cross(inward, np.vstack([cell.corners for cell in shape.cells])))
    return [
        [
            _arc(start, next(headings), n)
            for start, n in zip(cell.corners, cell.lengths, strict=True)
        ]
        for cell in shape.cells
    ]


def sphere_figure(shape: Geometry, edges: list[list[Floats]]) -> Figure:
    """Return the figure of an arrangement. `edges` are its `outlines`."""
    flat = shape.normals.shape[1] == 2
    # Many wide planes would hide the cells, so they shrink to fins.
    crowding = float(np.interp(len(shape.planes), [4, 12], [0, 1]))
    radius = 1.16 if flat else 1.27 - 0.21 * crowding
    width = 7 - 3 * crowding
    units = unit(shape.normals)
    traces = [_caps(shape, edges)]
    for first, *_ in shape.planes:
        draw = _line if flat else _plane
        traces += draw(first, units[first], radius, width)
    if shape.verges and not flat:
        axes = [np.outer([-radius, radius], verge.direction) for verge in shape.verges]
        traces.append(strokes(axes, MUTED, width / 2, uid="verges", meta={"layer": "verges"}))
    return figure_3d(traces, radius)


def _plane(index: int, normal: Floats, radius: float, width: float) -> list[Trace]:
    colour, circle = plane_colour(index), _circle(normal)
    fan = [(0, k, k + 1) for k in range(1, len(circle))]
    disc = mesh(np.vstack([np.zeros(3), radius * circle]), fan, color=colour, opacity=0.16)
    disc["lighting"] = {"ambient": 1, "diffuse": 0, "specular": 0, "fresnel": 0}
    parts = {
        "disc": disc,
        "rim": strokes([radius * circle], colour, width / 2),
        "seam": strokes([_FLOAT * circle], colour, width),
    }
    if radius < _LEAST_RIM:
        del parts["rim"]
        disc["opacity"] = 0.1
    return [
        part | {"uid": f"{name}{index}", "meta": {"layer": name, "plane": index}}
        for name, part in parts.items()
    ]


def _line(index: int, normal: Floats, radius: float, width: float) -> list[Trace]:
    ends = np.outer([-radius, radius], [-normal[1], normal[0], 0]) + np.array([0, 0, 0.01])
    meta = {"layer": "rim", "plane": index}
    return [strokes([ends], plane_colour(index), 1.3 * width, uid=f"rim{index}", meta=meta)]


def _caps(shape: Geometry, edges: list[list[Floats]]) -> Trace:
    """One mesh for all cells. Its `meta` has the number of vertices that each cell owns."""
    if shape.normals.shape[1] == 2:
        patches = [_sector(arc) for (arc,) in edges]
    elif not shape.planes:
        north, triangles = _cap(np.eye(3)[2], edges[0])
        patches = [
            (np.vstack([north, -north]), np.vstack([triangles, triangles[:, ::-1] + len(north)]))
        ]
    else:
        patches = [_cap(cell.centre, arcs) for cell, arcs in zip(shape.cells, edges, strict=True)]
    sizes = [len(points) for points, _ in patches]
    starts = np.cumsum(sizes) - sizes
    trace = mesh(
        np.vstack([points for points, _ in patches]),
        np.vstack([faces + start for (_, faces), start in zip(patches, starts, strict=True)]),
        uid="cells",
        meta={"layer": "cells", "sizes": sizes},
    )
    if shape.normals.shape[1] == 2:
        trace["lighting"] = {"ambient": 1, "diffuse": 0, "specular": 0, "fresnel": 0}
    return trace


def _sector(arc: Floats) -> tuple[Floats, NDArray[np.int64]]:
    return np.vstack([np.zeros(3), arc]), np.array([(0, k, k + 1) for k in range(1, len(arc))])


def _cap(centre: Floats, arcs: list[Floats]) -> tuple[Floats, NDArray[np.int64]]:
    """Fill a polygon with rings, from its centre out to its exact boundary."""
    boundary = np.vstack([arc[:-1] for arc in arcs])
    count = len(boundary)
    angles = np.arccos(np.clip(boundary @ centre, -1, 1 - 1e-15))[:, None]
    rings = math.ceil(angles.max() / _RING_STEP)
    shares = np.arange(1, rings + 1)[:, None, None] / rings
    points = np.sin((1 - shares) * angles) * centre + np.sin(shares * angles) * boundary
    here = 1 + np.arange(rings * count).reshape(rings, count)
    ahead = np.roll(here, -1, axis=1)
    triangles = [
        (0 * here[0], here[0], ahead[0]),
        (here[:-1], here[1:], ahead[1:]),
        (here[:-1], ahead[1:], ahead[:-1]),
    ]
    return (
        np.vstack([centre, (points / np.sin(angles)).reshape(-1, 3)]),
        np.vstack([np.reshape(corners, (3, -1)).T for corners in triangles]),
    )


def _arc(start: Floats, heading: Floats, length: float, step: float = _EDGE_STEP) -> Floats:
    steps = max(1, math.ceil(length / step - 1e-9))
    angles = np.arange(steps + 1)[:, None] * (length / steps)
    points: Floats = np.cos(angles) * start + np.sin(angles) * heading
    return points


def _circle(normal: Floats) -> Floats:
    start = unit(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
    return _arc(start, np.cross(normal, start), 2 * math.pi, _CIRCLE_STEP)
