"""Step 2: a stack as one pattern, with a weight for each frame."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

import solver

FRAMES, SIDE = 8, 20
_SEED = 4


@dataclass(frozen=True, eq=False)
class Split:
    observed: NDArray[np.float64]
    result: solver.ExactResult
    weights: NDArray[np.float64]
    true_weights: NDArray[np.float64]
    likeness: float


@lru_cache(maxsize=32)
def split(pattern: str, noise: float) -> Split:
    """`likeness` is the cosine of the angle between the pattern found and the true one."""
    model = solver.Model(
        frames=FRAMES,
        rows=SIDE,
        cols=SIDE,
        signal_variance=225.0,
        noise_variance=noise,
        corrupted_frames=0,
        pattern=pattern,
    )
    observed, clean, _ = model.draw(_SEED)
    result = solver.exact(observed)
    seen = result.core(clean).ravel()
    # A pattern and its negative are the same to the solver, so the truth takes the solver's side.
    true_weights = np.sign(seen) * np.linalg.norm(clean, axis=(1, 2))
    likeness = float(np.abs(seen).sum() / np.abs(true_weights).sum())
    return Split(observed, result, result.core(observed).ravel(), true_weights, likeness)


def sentence(found: Split) -> str:
    return (
        f"**{2 * SIDE + FRAMES} numbers** stand in for {found.observed.size:,}, and the pattern "
        f"that the solver found is **{np.degrees(np.arccos(min(found.likeness, 1))):.0f}°** from "
        "the true one."
    )
