"""What the methods return."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver._checks import Floats, checked_stack


class Status(StrEnum):
    """How a method ended, and so what it proved."""

    OPTIMAL = "optimal"
    """Proved best for the method's own objective."""
    TIME_LIMIT = "time_limit"
    STOPPED = "stopped"
    LOCAL = "local"
    """The method ran to its end, but a better answer may exist."""


@dataclass(frozen=True)
class Progress:
    """The state of an exact search: the optimum lies from `objective` to `upper_bound`."""

    objective: float
    upper_bound: float
    evaluations: int
    seconds: float


@dataclass(frozen=True, eq=False)
class TuckerResult:
    """Factors U (`left`, D × r) and V (`right`, M × s), each with orthonormal columns.

    In each column the first entry of largest magnitude is positive. `objective` is the L1
    objective Σ ‖UᵀXᵢV‖₁, whichever objective the method itself pursued.
    """

    left: Floats
    right: Floats
    objective: float
    status: Status
    method: str
    seconds: float

    def core(self, stack: ArrayLike) -> Floats:
        """Return UᵀXᵢV for each frame, (N, r, s). At rank 1 these are the frames' scores."""
        return self.left.T @ matching_stack(stack, (len(self.left), len(self.right))) @ self.right

    def reconstruct(self, stack: ArrayLike) -> Floats:
        """Return UUᵀXᵢVVᵀ for each frame, (N, D, M)."""
        return self.left @ self.core(stack) @ self.right.T


@dataclass(frozen=True, eq=False)
class ExactResult(TuckerResult):
    """A rank-1 result with a proof: no unit u and v reach more than `upper_bound`.

    `signs` holds sgn(uᵀXᵢv), with +1 for zero. `evaluations` counts the candidates examined:
    sign vectors, partial sign vectors or pairs of cones.
    """

    signs: NDArray[np.int64]
    upper_bound: float
    evaluations: int


@dataclass(frozen=True, eq=False)
class PcaResult:
    """One pattern Q (`component`, D × M, of unit Frobenius norm) for frames taken as vectors.

    `objective` is Σ |⟨Q, Xᵢ⟩|. `upper_bound` is a proved bound on it from `l1_pca`, and None
    from `pca`, which maximises the sum of squares instead.
    """

    component: Floats
    objective: float
    upper_bound: float | None
    status: Status
    method: str
    seconds: float

    def reconstruct(self, stack: ArrayLike) -> Floats:
        """Return ⟨Q, Xᵢ⟩ Q for each frame, (N, D, M)."""
        weights = np.tensordot(matching_stack(stack, self.component.shape), self.component)
        return weights[:, None, None] * self.component


def matching_stack(
    stack: ArrayLike, frame_shape: tuple[int, ...], *, missing: bool = False
) -> Floats:
    array = checked_stack(stack, missing=missing)
    if array.shape[1:] != frame_shape:
        raise ValueError(
            f"This result is for frames of shape {frame_shape}, but the stack's are "
            f"{array.shape[1:]}."
        )
    return np.asarray(array, dtype=np.float64)
