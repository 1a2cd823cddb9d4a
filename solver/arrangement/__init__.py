"""Hyperplane arrangements: their cells and flats in any dimension, and their shapes in 2 or 3."""

from solver.arrangement.clipping import Region, clipped
from solver.arrangement.enumeration import cells, most_cells
from solver.arrangement.poset import Combinatorics, Flat, combinatorics
from solver.arrangement.shapes import Cell, Geometry, Verge
from solver.arrangement.sphere import geometry

__all__ = [
    "Cell",
    "Combinatorics",
    "Flat",
    "Geometry",
    "Region",
    "Verge",
    "cells",
    "clipped",
    "combinatorics",
    "geometry",
    "most_cells",
]
