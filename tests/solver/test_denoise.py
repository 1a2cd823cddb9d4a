"""What `denoise` promises its callers."""

import tracemalloc

import numpy as np
import pytest

from solver.denoising import chunks, denoise, separate_noise
from tests.scenes import psnr, speckle, standard_stacks


@pytest.fixture(scope="module")
def clean():
    return standard_stacks()["burst"][::2, 20:68, 30:78]


@pytest.fixture(scope="module")
def noisy(clean):
    return speckle(clean, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("scale", "offset"), [(255, 0), (1e-150, 0), (1e150, -3e150), (1e307, 0), (1, 1e4), (-1, 1)]
)
def test_units_and_offset_do_not_matter(noisy, scale, offset):
    restored = (denoise(scale * noisy + offset) - offset) / scale
    np.testing.assert_allclose(restored, denoise(noisy), atol=1e-4)


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.uint16, np.int64, np.float16])
def test_other_types_give_what_float64_gives(noisy, dtype):
    counts = np.round(255 * noisy.clip(0, 1))
    result = denoise(counts.astype(dtype))
    assert result.dtype == np.float64
    np.testing.assert_array_equal(result, denoise(counts))


def test_float32_stays_float32_and_the_input_is_untouched(noisy):
    given = noisy.astype(np.float32)
    given.flags.writeable = False
    assert denoise(given).dtype == np.float32


def test_one_image_is_a_stack_of_one(clean, noisy):
    result = denoise(noisy[0])
    np.testing.assert_array_equal(result, denoise(noisy[:1])[0])
    assert psnr(clean[0], result) > psnr(clean[0], noisy[0]) + 12


@pytest.mark.parametrize("value", [0, 7, -1e-200])
def test_constant_frames_come_back_as_they_were(value):
    stack = np.full((4, 20, 20), value)
    np.testing.assert_array_equal(denoise(stack), stack)


def test_frames_of_different_constants_keep_them():
    stack = np.broadcast_to(np.array([0.0, 5, 1, 9, 2, 2])[:, None, None], (6, 20, 20))
    np.testing.assert_allclose(denoise(stack), stack, atol=1e-4)


@pytest.mark.parametrize("count", [1, 2, 3, 7])
@pytest.mark.parametrize("size", [(1, 1), (1, 30), (2, 2), (5, 3), (8, 8), (9, 33), (4, 4, 3)])
def test_any_small_shape_works(count, size):
    stack = np.random.default_rng(count).normal(size=(count, *size))
    with np.errstate(all="raise", under="ignore"):
        result = denoise(stack, still=count == 7)
    assert result.shape == stack.shape
    assert np.abs(result).max() < 2 * np.abs(stack).max()


def test_frames_smaller_than_a_tile_are_cleaned(clean):
    small = np.broadcast_to(clean[0, :5, :5], (20, 5, 5))
    grainy = small + np.random.default_rng(0).normal(0, 0.05, small.shape)
    assert psnr(small, denoise(grainy)) > psnr(small, grainy) + 5


def test_the_outliers_and_the_noise_level_are_reported(clean, noisy):
    found = separate_noise(noisy)
    struck = np.isin(noisy, (0, 1))
    assert found.outliers[struck & (np.abs(noisy - clean) > 0.3)].mean() > 0.99
    assert found.outliers[~struck].mean() < 0.005
    assert found.noise == pytest.approx(0.05, rel=0.15)
    assert found.finished


def test_strength_zero_only_replaces_outliers(noisy):
    found = separate_noise(noisy, strength=0)
    np.testing.assert_allclose(found.clean[~found.outliers], noisy[~found.outliers], atol=1e-12)
    assert np.abs(found.clean - noisy)[found.outliers].mean() > 0.3


def test_more_strength_is_smoother(noisy):
    roughness = [np.abs(np.diff(denoise(noisy, strength=each))).mean() for each in (0.5, 1, 3)]
    assert roughness[0] > roughness[1] > roughness[2]


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "LIMITS", ((10, 4), (64, 24), (64, 24)))


@pytest.mark.parametrize("shape", [(1, 1, 1), (24, 288, 288), (25, 289, 5), (101, 40, 1030)])
def test_the_shares_of_all_chunks_add_up_to_one(shape):
    total = np.zeros((*shape, 1))
    for chunk in chunks.cut(shape):
        total[chunk.box] += chunk.shares()
        assert all(np.less_equal(total[chunk.box].shape[:3], (24, 288, 288)))
    np.testing.assert_allclose(total, 1)


@pytest.mark.usefixtures("small_chunks")
def test_chunks_leave_no_seams():
    ramp = np.broadcast_to(np.linspace(0.2, 0.8, 140), (16, 60, 140))
    errors = (denoise(speckle(ramp, np.random.default_rng(0))) - ramp) ** 2
    for others in [(1, 2), (0, 1)]:
        profile = np.sqrt(errors[..., 8:-8].mean(axis=others))
        assert profile.max() < 1.6 * np.median(profile)


@pytest.mark.usefixtures("small_chunks")
def test_working_memory_does_not_grow_with_the_stack():
    def overhead(count):
        stack = np.random.default_rng(0).normal(size=(count, 48, 48))
        tracemalloc.start()
        found = separate_noise(stack)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - found.clean.nbytes - found.outliers.nbytes

    assert overhead(40) < 1.3 * overhead(10)


@pytest.mark.usefixtures("small_chunks")
def test_progress_rises_to_one(noisy):
    fractions = []
    denoise(np.concatenate([noisy, noisy[::-1] + 0.1]), progress=fractions.append)
    assert len(fractions) > 20
    assert fractions == sorted(fractions)
    assert fractions[0] > 0
    assert fractions[-1] == 1


@pytest.mark.usefixtures("small_chunks")
def test_stopping_keeps_what_is_cleaned_and_leaves_the_rest(noisy):
    def stop_late(fraction):
        if fraction > 0.6:
            raise StopIteration

    stack = np.concatenate([noisy, noisy[::-1] + 0.1])
    found = separate_noise(stack, progress=stop_late)
    assert not found.finished
    np.testing.assert_array_equal(found.clean[:5], denoise(stack)[:5])
    np.testing.assert_array_equal(found.clean[-5:], stack[-5:])


@pytest.mark.parametrize("call", range(1, 26, 4))
def test_it_can_be_stopped_at_any_call(noisy, call):
    calls = iter(range(call - 1))
    np.testing.assert_array_equal(denoise(noisy, progress=lambda _: next(calls)), noisy)


@pytest.mark.parametrize(
    ("stack", "options", "words"),
    [
        (np.zeros(5), {}, r"shape \(5,\)"),
        (np.zeros((2, 4, 4, 4)), {}, "colour frames"),
        (np.zeros((0, 4, 4)), {}, "empty"),
        (np.full((2, 4, 4), np.nan), {}, "holds NaN"),
        ([[0, -np.inf]], {}, "holds infinity"),
        (np.zeros((2, 4, 4), complex), {}, "real numbers"),
        ([np.zeros((4, 4)), np.zeros((5, 4))], {}, "differ in size"),
        (np.zeros((4, 4)), {"strength": -1}, "not -1"),
        (np.zeros((4, 4)), {"strength": np.nan}, "not nan"),
        (np.zeros((4, 4)), {"strength": "high"}, "not 'high'"),
        (np.zeros((4, 4)), {"progress": True}, "not True"),
    ],
)
def test_bad_arguments_are_named(stack, options, words):
    with pytest.raises(ValueError, match=words):
        denoise(stack, **options)
