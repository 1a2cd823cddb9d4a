"""L1-norm TUCKER2 decomposition."""

from solver.arrangement import cells

__all__ = ["cells"]
