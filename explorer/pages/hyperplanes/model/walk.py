"""Algorithm 2, one verge at a time."""

from dataclasses import dataclass

import numpy as np

from explorer.pages.hyperplanes.model.presets import Floats
from explorer.pages.hyperplanes.model.scene import Scene


@dataclass(frozen=True, eq=False)
class Step:
    """The cells around one verge, and the best cell once they are scored.

    An arrangement without a verge has a single step, with no `direction`.
    """

    planes: tuple[int, ...]
    direction: Floats | None
    candidates: tuple[int, ...]
    best: int


def walk(scene: Scene) -> list[Step]:
    """Return the steps in the algorithm's order. The last one's `best` is `scene.best`."""
    shape = scene.geometry
    if not shape.verges:
        return [Step(tuple(group[0] for group in shape.planes), None, (scene.best,), scene.best)]
    steps: list[Step] = []
    best = None
    for verge in shape.verges:
        # Either half of a verge will do, as opposite cells score the same. Those towards p keep
        # the walk on one side of the sphere, and lead to the solver's cell, not its opposite.
        direction, candidates = verge.direction, verge.cells
        opposites = tuple(shape.cells[index].opposite for index in candidates)
        if scene.best not in candidates and (
            scene.best in opposites or np.dot(direction, scene.point) < 0
        ):
            direction, candidates = -direction, opposites
        for index in candidates:
            if best != scene.best and (
                best is None or index == scene.best or scene.scores[index] > scene.scores[best]
            ):
                best = index
        steps.append(
            Step(verge.planes, direction, candidates, scene.best if best is None else best)
        )
    return steps
