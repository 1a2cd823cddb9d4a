"""Plain brute force, the judge of the clever code, and stacks that are awkward for it."""

import itertools

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import polar

SEARCHES = ("exhaustive", "polynomial", "signs", "directions", "quadratic", "lifted", "atoms")
METHODS = ("auto", *SEARCHES)


def brute_force(stack):
    stack = np.asarray(stack, dtype=float)
    signs = [(1, *rest) for rest in itertools.product((1, -1), repeat=len(stack) - 1)]
    return np.linalg.svd(np.tensordot(signs, stack, 1), compute_uv=False)[:, 0].max()


def outcome(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def spoil(items, kind, rng):
    """Break the general position of a stack's frames, or of an arrangement's normals."""
    count = len(items)
    some = rng.random(count) < 0.5
    others = items[rng.integers(0, count, count)]
    if kind == "whole":
        return np.round(items)
    if kind == "ternary":
        return np.sign(np.round(items))
    if kind == "low rank":
        return np.tensordot(rng.integers(-2, 3, (count, 2)), others[[0, -1]], 1)
    if kind == "uneven":
        return (items.T * 10.0 ** rng.integers(-12, 1, count)).T
    if kind == "zero":
        items[some] = 0
    elif kind == "repeated":
        items[some] = others[some]
    elif kind == "opposite":
        items[some] = -others[some]
    elif kind == "nearly repeated":
        wobble = 10.0 ** rng.integers(-15, -4) * rng.standard_normal(items.shape)
        items[some] = (others + wobble)[some]
    return items


KINDS = ("plain", "whole", "ternary", "low rank", "zero", "repeated", "opposite")


@st.composite
def awkward_stacks(draw, most_frames=10, most_side=3):
    shape = [draw(st.integers(1, most)) for most in (most_frames, most_side, most_side)]
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    stack = rng.standard_normal(shape)
    kinds = st.sampled_from((*KINDS, "uneven", "nearly repeated"))
    for kind in draw(st.lists(kinds, min_size=1, max_size=3)):
        stack = spoil(stack, kind, rng)
    return stack


def procrustes_peak(stack, left, right):
    """The objective at the end of plain Procrustes steps, with no second start."""
    value = 0
    while (reached := np.abs(left.T @ stack @ right).sum()) > value * (1 + 1e-10):
        value = reached
        left = polar((stack @ right @ np.sign(left.T @ stack @ right).mT).sum(axis=0))[0]
        right = polar((stack.mT @ left @ np.sign(left.T @ stack @ right)).sum(axis=0))[0]
    return value
