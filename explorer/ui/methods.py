"""The decompositions that the pages compare, by their names in `solver`."""

from typing import NamedTuple


class Method(NamedTuple):
    label: str
    summary: str
    least_squares: bool


METHODS = {
    "exact": Method("L1-TUCKER2", "Maximises Σ|uᵀXᵢv| by a search that can prove it.", False),
    "l1_tucker2": Method("L1-TUCKER2", "Climbs the L1 objective to a local peak.", False),
    "tpca_l1": Method("TPCA-L1", "Climbs the L1 objective, a column at a time.", False),
    "l1_pca": Method("L1-PCA", "The L1 objective, with each frame as one long vector.", False),
    "hooi": Method("HOOI", "Least squares, alternating from the HOSVD.", True),
    "hosvd": Method("HOSVD", "Least squares, with one SVD for each side.", True),
    "glram": Method("GLRAM", "Least squares, alternating from a fixed start.", True),
    "pca": Method("PCA", "Least squares, with each frame as one long vector.", True),
}
