"""The paper's Monte Carlo study: each method's reconstruction error, over many draws of a model."""

from solver.study.results import Level, Study
from solver.study.running import run

__all__ = ["Level", "Study", "run"]
