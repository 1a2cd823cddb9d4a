"""The denoiser's quick building blocks against SciPy's plain ones."""

import numpy as np
import pytest
from scipy import fft, ndimage
from skimage import data

from solver.denoising import filters, tiles
from solver.denoising.alignment import Canvas, find_shifts


@pytest.fixture(params=[(7, 1, 13, 22), (4, 3, 9, 8)])
def block(request):
    return np.random.default_rng(0).normal(size=request.param).astype(np.float32)


def test_filters_match_scipy(block):
    options = {"mode": "mirror", "axes": (2, 3)}
    ring = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    pairs = [
        (filters.spatial_median(block), ndimage.median_filter(block, 3, **options)),
        (filters.box_mean(block, 5), ndimage.uniform_filter(block, 5, **options)),
        (filters.frame_median(block), np.median(block, axis=0)),
        (filters.neighbour_range(block)[0], ndimage.minimum_filter(block, None, ring, **options)),
        (filters.neighbour_range(block)[1], ndimage.maximum_filter(block, None, ring, **options)),
    ]
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, atol=1e-6)


def test_the_median_of_other_frames_leaves_its_own_out(block):
    expected = [np.median(np.delete(block, index, 0), axis=0) for index in range(len(block))]
    np.testing.assert_allclose(filters.median_of_other_frames(block, 6), expected, atol=1e-6)


@pytest.mark.parametrize("offset", [(0, 0), (3, 7)])
def test_a_whole_core_gives_the_block_back(block, offset):
    tiling = tiles.Tiling(block.shape[2:], offset)
    spectra = tiles.to_spectra(tiling.cut(block))
    factors = tiles.shared_frame_factors(spectra, tiling.grid)
    core = tiles.mix_frames(factors.mT, spectra)
    rebuilt = tiling.join(tiles.from_spectra(tiles.mix_frames(factors, core)))
    np.testing.assert_allclose(rebuilt, block, atol=1e-5)


def test_spectra_are_cosine_transforms(block):
    first = tiles.to_spectra(tiles.Tiling(block.shape[2:]).cut(block))[0]
    expected = fft.dctn(block[..., :8, :8], axes=(1, 2, 3), norm="ortho")
    np.testing.assert_allclose(first.reshape(expected.shape), expected, atol=1e-5)


def test_alignment_undoes_a_shake():
    moves = np.array([(0, 0), (3, -2), (-4, 5), (0, 1)])
    picture = data.camera()[::3, ::3].astype(np.float32) / 100
    block = np.array(
        [picture[None, 30 + down :, 50 + right :][:, :64, :64] for down, right in moves]
    )
    aligned = Canvas(find_shifts(block), (64, 64)).place(block)[..., 7:-7, 7:-7]
    np.testing.assert_array_equal(aligned, np.broadcast_to(aligned[0], aligned.shape))
