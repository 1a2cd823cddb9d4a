"""Step 6: how many candidates branch and bound visits, measured on the paper's model."""

from functools import lru_cache

import solver
from explorer.pages.hyperplanes.model.counting import counts
from explorer.pages.learn.model.settings import FRAMES
from explorer.runtime.jobs import Report

# For each N, the visits of a search that ran to its proof.
Visits = dict[int, int]


def side_of(size: str) -> int:
    return int(size.partition("x")[0])


def model(frames: int, side: int) -> solver.Model:
    """Return the paper's model at another size, with its shares of corrupted frames and entries."""
    return solver.Model(
        frames=frames,
        rows=side,
        cols=side,
        corrupted_frames=frames // 7,
        corrupted_entries=max(1, side * side * 30 // 400),
    )


# The page can ask for three sizes and 39 counts, each solved in a fraction of a second.
@lru_cache(maxsize=128)
def _visits(frames: int, side: int) -> int:
    return solver.exact(model(frames, side).draw(0).observed, method="signs").evaluations


def measure(side: int, report: Report) -> Visits:
    """Solve one draw for each N, and report the visits so far."""
    visits: Visits = {}
    for frames in range(FRAMES.low, FRAMES.high + 1):
        visits = visits | {frames: _visits(frames, side)}
        try:
            report(visits)
        except StopIteration:
            break
    return visits


def sentence(side: int, frames: int, visits: Visits) -> str:
    row = counts(frames, side * side)
    cells = "every one is a cell" if row.cells == row.sign_vectors else f"**{row.cells:,}** cells"
    text = f"{frames} frames of {side}×{side}: **{row.sign_vectors:,}** sign vectors, and {cells}."
    if frames in visits:
        text += f" Branch and bound had its proof after **{visits[frames]:,}** visits."
    return text
