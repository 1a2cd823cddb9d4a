"""The zonotope Σ[−wᵢ, wᵢ]: a vertex for each cell, an edge for each wall, a face for each verge."""

import numpy as np

from explorer.pages.hyperplanes.figures.paint import (
    figure_3d,
    in_space,
    mesh,
    strokes,
)
from explorer.pages.hyperplanes.model.presets import Floats
from explorer.ui.planes import plane_colour
from explorer.ui.style import Figure
from solver.arrangement import Geometry

# For faces with 4, 6, 8, and 10 or more sides.
_FACE_COLOURS = ("#dbe9ff", "#a5c6f7", "#cbbdf7", "#a9e2da")


def vertices(shape: Geometry) -> Floats:
    """Return Σ bᵢwᵢ for each cell b, scaled into the unit ball."""
    sums = in_space(shape.signs @ shape.normals)
    scaled: Floats = sums / (np.linalg.norm(sums, axis=1).max() or 1)
    return scaled


def faces(shape: Geometry) -> list[list[int]]:
    """Return each face's vertices, in order round it."""
    if shape.normals.shape[1] == 2:
        ring = np.argsort([np.arctan2(*cell.centre) for cell in shape.cells]).tolist()
        return [ring] if len(ring) > 2 else []
    near = [list(verge.cells) for verge in shape.verges]
    # With one verge the zonotope is flat, and its two faces coincide.
    far = [[shape.cells[k].opposite for k in ring[::-1]] for ring in near]
    return near + far if len(near) > 1 else near


def zonotope_figure(shape: Geometry) -> Figure:
    """Return the figure. An edge has the colour of the normal that it runs along."""
    corners = vertices(shape)
    traces = []
    if polygons := faces(shape):
        triangles, colours, start = [], [], 0
        for ring in polygons:
            triangles += [(start, start + k, start + k + 1) for k in range(1, len(ring) - 1)]
            colours += [_FACE_COLOURS[min(len(ring) // 2 - 2, 3)]] * (len(ring) - 2)
            start += len(ring)
        points = corners[[index for ring in polygons for index in ring]]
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
