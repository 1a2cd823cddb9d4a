import numpy as np
import pytest

from solver import Model


def test_defaults_are_the_papers():
    observed, clean, outliers = Model().draw(3)
    assert observed.shape == clean.shape == outliers.shape == (14, 20, 20)
    assert sorted(outliers.sum(axis=(1, 2))) == [0] * 12 + [30] * 2
    assert np.array_equal(observed, Model().draw(3).observed)
    assert not np.array_equal(observed, Model().draw(4).observed)


@pytest.mark.parametrize("pattern", ["random", "window", "checkerboard"])
def test_variances_and_rank(pattern):
    model = Model(frames=2000, noise_variance=4, corrupted_frames=300, pattern=pattern)
    observed, clean, outliers = model.draw(0)
    assert np.linalg.matrix_rank(np.hstack(list(clean[:9]))) == 1
    assert np.square(clean).sum() / 2000 == pytest.approx(49, rel=0.1)
    assert (observed - clean)[~outliers].var() == pytest.approx(4, rel=0.01)
    assert (observed - clean)[outliers].var() == pytest.approx(4 + 10**2.2, rel=0.05)


def test_louder_outliers_change_nothing_else():
    quiet, loud = (Model(corruption_db=level).draw(0) for level in (6, 22))
    assert np.array_equal(quiet.observed != loud.observed, loud.outliers)


@pytest.mark.parametrize("size", range(1, 6))
def test_tiny_frames_still_have_a_pattern(size):
    assert Model(rows=size, cols=size, corrupted_entries=1, pattern="window").draw().clean.any()


@pytest.mark.parametrize(
    "option",
    [
        {"frames": 0},
        {"corrupted_frames": 15},
        {"corrupted_entries": 401},
        {"noise_variance": -1},
        {"corruption_db": np.nan},
        {"pattern": "cat"},
    ],
)
def test_bad_settings_are_refused(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        Model(**option)
