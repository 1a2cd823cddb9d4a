"""Named arrangements. Links name them, so their normals must never change."""

import itertools
import math
import random
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Preset:
    """`normals` is (N, 3) for planes in space, or (N, 2) for lines in the plane."""

    label: str
    sentence: str
    normals: Floats


def _preset(label: str, sentence: str, normals: Floats | list[list[float]]) -> Preset:
    array = np.array(normals, dtype=np.float64)
    array.flags.writeable = False
    return Preset(label, sentence, array)


def _paper() -> Floats:
    """Return a Wᵀ with WWᵀ = I and 5w₁ + 5w₂ + 4w₃ + 6w₄ = 0, whose first plane is level.

    Equal weights would give the fattest cells, but also ties for the best one.
    """
    basis, triangle = np.linalg.qr(np.column_stack([[5, 4, 6, 5], np.eye(4, 3)]))
    up, east, north = (basis * np.sign(np.diag(triangle)))[:, 1:].T
    cos, sin = math.cos(_PAPER_SPIN), math.sin(_PAPER_SPIN)
    normals = np.column_stack([cos * east - sin * north, sin * east + cos * north, up])
    # In this order, Algorithm 2 does not meet the best cell at its very first verge.
    return np.where(np.abs(normals) < 1e-12, 0.0, normals)[[0, 3, 1, 2]]


def _cycled(*vectors: tuple[float, float, float]) -> Floats:
    return np.array([np.roll(vector, shift) for vector in vectors for shift in range(3)])


def _icosahedron() -> Floats:
    golden = (1 + math.sqrt(5)) / 2
    signs = itertools.product((0.5, -0.5), repeat=2)
    return _cycled((1, 0, 0), *((golden / 2, a, b / golden) for a, b in signs))


def random_normals(count: int, seed: int, dimension: int = 3) -> Floats:
    """Return unit normals in random directions. A larger `count` keeps the earlier ones."""
    # Python promises this stream for all its versions, which NumPy does not: a link must last.
    draw = random.Random(seed).random
    turns, heights = np.array([(draw(), draw()) for _ in range(count)]).T
    heights = 2 * heights - 1 if dimension == 3 else np.zeros(count)
    radii, angles = np.sqrt(1 - heights**2), 2 * math.pi * turns
    normals = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])
    return np.round(normals[:, :dimension], 4)


_PAPER_SPIN = math.radians(160)
_DIAGONALS = _cycled((1, 1, 0), (1, -1, 0))

PRESETS = {
    "paper": _preset(
        "The paper's example",
        "Four planes in general position, with WWᵀ = I, as in the paper's figure.",
        _paper(),
    ),
    "lines": _preset(
        "Warm-up: lines in the plane",
        "With ρ = 2 a hyperplane is a line, and each new line adds just two cells.",
        [[0.2, 1], [1.2, 0.4], [-0.5, 0.5]],
    ),
    "one": _preset("One plane", "A plane has two sides: + where its normal points.", [[0, 0, 1]]),
    "two": _preset(
        "Two planes",
        "Two planes meet in a line, their verge, and all four pairs of signs occur around it.",
        [[0, 0, 1], [0.8, -0.5, 0.3]],
    ),
    "coordinate": _preset(
        "The coordinate planes",
        "Three independent normals rule nothing out: each sign vector has its octant.",
        np.eye(3),
    ),
    "shared": _preset(
        "Three through one line, and a fourth",
        "Any two normals are independent, as the paper assumes, and still two cells are lost.",
        [[1, 0, 0], [-0.5, 0.9, 0], [0.5, 0.9, 0], [0.2, 0.1, 1]],
    ),
    "pencil": _preset(
        "All through one line",
        "These normals span only two dimensions, so the planes cut space like an orange.",
        [[1, 0, 0], [0.7, 0.8, 0], [0, 1, 0], [-0.8, 0.6, 0]],
    ),
    "tetrahedron": _preset(
        "The tetrahedron's mirrors",
        "Six mirrors, and one cell for each symmetry of the tetrahedron.",
        _DIAGONALS,
    ),
    "cube": _preset(
        "The cube's mirrors",
        "Nine mirrors, and one cell for each symmetry of the cube.",
        np.vstack([np.eye(3), _DIAGONALS]),
    ),
    "icosahedron": _preset(
        "The icosahedron's mirrors",
        "Fifteen mirrors, and one cell for each symmetry of the icosahedron.",
        _icosahedron(),
    ),
}
