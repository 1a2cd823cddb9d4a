"""The account of a scene: its stack, its optimum, and its cells as a table."""

import math
from typing import NamedTuple

import numpy as np

from explorer.pages.hyperplanes.model.counting import break_even, counts
from explorer.pages.hyperplanes.model.scene import Scene
from explorer.pages.hyperplanes.model.wording import formula, headline, in_prose, shortfall
from explorer.ui.planes import counted
from explorer.ui.text import csv_bytes

GROWTH_TITLE = "Cells grow slowly, and sign vectors double"
GROWTH_CHART = "Cells, Algorithm 2's candidates and all sign vectors, against N"


class Section(NamedTuple):
    """A formula in TeX, between two paragraphs of Markdown."""

    title: str
    opening: str
    formula: str
    closing: str


def sections(scene: Scene, stack: str) -> tuple[Section, Section]:
    """Return the reading under the picture. `stack` is the scene's `stack_story`."""
    return (
        Section(
            "How many cells?",
            "A cell holds the points c that give one sign vector, b = sgn(Wᵀc). If any ρ of the N "
            "normals are independent, which is *general position*, the number of cells is",
            formula(scene.geometry),
            shortfall(scene.geometry),
        ),
        Section(
            "Why does the best cell solve it?",
            f"{stack} With the frames as the columns of Y = QSW, any unit u and v give",
            r"u^\top X_i\,v = w_i^\top p, \qquad p = SQ^\top(v \otimes u).",
            f"So the best signs are those of some cell. {verdict(scene)}",
        ),
    )


def summary(scene: Scene) -> str:
    """Return the page's one sentence, in Markdown."""
    scope = "" if scene.kept is None else "In the rank-3 approximation, "
    return scope + headline(scene.geometry)


def stack_story(scene: Scene, name: str | None = None) -> str:
    """Return which frames have these normals, in Markdown. `name` is that of a visitor's stack."""
    if name is None and scene.dimension == 2:
        return "Each normal (x, y) is also a frame Xᵢ, with one column. That makes this L1-PCA."
    if name is None:
        return (
            "Each normal (x, y, z) is also a symmetric 2×2 frame Xᵢ, with x and y on its "
            "diagonal and z/√2 off it."
        )
    if scene.kept is None:
        rank = np.linalg.matrix_rank(scene.geometry.normals)
        return f"The stack is {name}, in grey. Its rank ρ is {rank}, so the picture is complete."
    return (
        f"This is the **rank-3 approximation** of {name}, in grey. It keeps "
        f"{math.floor(1000 * scene.kept) / 10:g}% of the frames' squared norm. The scores and the "
        "optimum here are the approximation's, and may differ from the stack's own."
    )


def verdict(scene: Scene) -> str:
    """Return what the exact solver found, and where that is in the picture, in Markdown."""
    result, pairs = scene.result, len(scene.winners) // 2
    if not scene.geometry.planes:
        return "Every frame is zero, so any u and v are optimal, with a score of 0."
    ties = "Its opposite scores the same"
    if pairs > 1:
        ties = f"{pairs} pairs of opposite cells tie for that score"
    point = ", ".join(f"{entry:.3g}" for entry in scene.point + 0.0).replace("-", "−")
    scope = "" if scene.kept is None else " for the approximation"
    signs = in_prose(scene.geometry.signs[scene.best])
    return (
        f"`solver.exact` proves that {signs} is optimal{scope}, "
        f"with a score of **{result.objective:.5g}**. {ties}. Its u and v give p = ({point}), "
        "which lies in that cell."
    )


def growth(rank: int, frames: int) -> str:
    """Return the sentence for the chart of counts, in Markdown."""
    row = counts(frames, rank)
    return (
        f"At ρ = {rank}, {frames} frames have **{row.cells:,} cells** among {row.sign_vectors:,} "
        f"sign vectors. Algorithm 2 meets some cells more than once, and tries "
        f"{counted(row.candidates, 'candidate')}. That is fewer than exhaustive search, which "
        f"tries half of the sign vectors, from N = {break_even(rank)} on."
    )


def cells_csv(scene: Scene) -> bytes:
    """Return a row for each cell. Signs get a column each: a spreadsheet takes +− for a formula."""
    shape, winners = scene.geometry, set(scene.winners)
    header = [
        "cell",
        *(f"b{index + 1}" for index in range(len(shape.normals))),
        *("score", "optimal", "area" if scene.dimension == 3 else "angle"),
        *(f"centre_{axis}" for axis in "xyz"[: scene.dimension]),
        *("opposite", "neighbours"),
    ]
    rows = (
        [
            index + 1,
            *shape.signs[index].tolist(),
            *(float(scene.scores[index]), int(index in winners), cell.size),
            *cell.centre.tolist(),
            cell.opposite + 1,
            " ".join(str(other + 1) for other in sorted(cell.neighbours)),
        ]
        for index, cell in enumerate(shape.cells)
    )
    return csv_bytes(header, rows)
