import warnings

import numpy as np
import pytest

from explorer.stacks import shrink_filled


@pytest.mark.parametrize("shape", [(3, 12, 18), (2, 12, 18, 3)])
@pytest.mark.parametrize("factor", [1, 2, 3])
def test_blocks_are_numpys_nanmean_and_empty_ones_their_frames_mean(shape, factor):
    rng = np.random.default_rng(0)
    frames = np.where(rng.random(shape) < 0.7, np.nan, rng.normal(size=shape))
    frames[0] = np.nan
    blocks = frames.reshape(shape[0], 12 // factor, factor, 18 // factor, factor, *shape[3:])
    with warnings.catch_warnings(action="ignore"):
        means = np.nanmean(blocks, axis=(2, 4))
        level = np.nan_to_num(np.nanmean(means, axis=(1, 2), keepdims=True))
    np.testing.assert_allclose(
        shrink_filled(frames, factor), np.where(np.isnan(means), level, means)
    )
