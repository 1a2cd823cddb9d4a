"""The zonotope Σ[−wᵢ, wᵢ]: a vertex for each cell, an edge for each wall, a face for each verge."""

import numpy as np

from explorer.analysis.arrangement.presets import Floats
from explorer.figures.arrangement.paint import (
    channels,
    figure_3d,
    hex_colours,
    in_space,
    mesh,
    plane_colour,
    strokes,
)
from explorer.figures.style import Figure
from solver.arrangement import Geometry

_PALE = 235.0


def vertices(shape: Geometry) -> Floats:
    """Return Σ bᵢwᵢ for each cell b, scaled into the unit ball."""
    sums = in_space(shape.signs @ shape.normals)
    scaled: Floats = sums / (np.linalg.norm(sums, axis=1).max() or 1)
    return scaled


def faces(shape: Geometry) -> list[tuple[tuple[int, ...], list[int]]]:
    """Return each face's planes, and its vertices in order round it."""
    if shape.normals.shape[1] == 2:
        ring = np.argsort([np.arctan2(*cell.centre) for cell in shape.cells]).tolist()
        return [(tuple(group[0] for group in shape.planes), ring)] if len(ring) > 2 else []
    near = [(verge.planes, list(verge.cells)) for verge in shape.verges]
    # With one verge the zonotope is flat, and its two faces coincide.
    far = [(planes, [shape.cells[k].opposite for k in ring[::-1]]) for planes, ring in near]
    return near + far if len(near) > 1 else near


def zonotope_figure(shape: Geometry) -> Figure:
    """Return the figure. An edge has its normal's colour, and a face a pale blend of its edges'."""
    corners = vertices(shape)
    traces = []
    if polygons := faces(shape):
        triangles, tints, start = [], [], 0
        for planes, ring in polygons:
            triangles += [(start, start + k, start + k + 1) for k in range(1, len(ring) - 1)]
            blend = channels(map(plane_colour, planes)).mean(axis=0)
            tints += [0.4 * blend + 0.6 * _PALE] * (len(ring) - 2)
            start += len(ring)
        points = corners[[index for _, ring in polygons for index in ring]]
        colours = hex_colours(np.array(tints))
        meta = {"layer": "faces"}
        traces.append(mesh(points, triangles, facecolor=colours, uid="faces", meta=meta))
    edges: dict[int, list[Floats]] = {}
    lift = np.array([0, 0, 0.01 * (shape.normals.shape[1] == 2)])
    for index, cell in enumerate(shape.cells):
        for wall, other in zip(cell.walls, cell.neighbours, strict=True):
            if index < other:
                edges.setdefault(wall, []).append(1.006 * corners[[index, other]] + lift)
    width = float(np.interp(len(shape.planes), [4, 16], [8, 4]))
    traces += [
        strokes(paths, plane_colour(k), width, uid=f"edge{k}", meta={"layer": "edge", "plane": k})
        for k, paths in sorted(edges.items())
    ]
    return figure_3d(traces, 1.05)
