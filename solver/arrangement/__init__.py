"""Central hyperplane arrangements."""

from solver.arrangement.enumeration import cells, most_cells

__all__ = ["cells", "most_cells"]
