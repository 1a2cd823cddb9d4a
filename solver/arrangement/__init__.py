"""Central hyperplane arrangements: their cells in any dimension, and their shapes in 2 or 3."""

from solver.arrangement.enumeration import cells, most_cells
from solver.arrangement.shapes import Cell, Geometry, Verge
from solver.arrangement.sphere import geometry

__all__ = ["Cell", "Geometry", "Verge", "cells", "geometry", "most_cells"]
