import itertools

import numpy as np
import plotly.graph_objects as go
import pytest

import solver
from explorer.pages.learn.figures import pattern_panels, weights_figure, work_figure
from explorer.pages.learn.model import counting, landscape, outlier, pattern, settings, signs
from tests.explorer.running import run_page

LANDSCAPES = range(settings.LANDSCAPE.low, settings.LANDSCAPE.high + 1)


def text_of(app):
    assert not app.exception
    assert not app.error
    return " ".join(part.value for part in app.markdown)


def unit(degrees):
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def height(frames, u, v):
    return np.abs(unit(u) @ frames @ unit(v)).sum()


def test_the_browsers_shortcut_finds_the_solvers_l1_line():
    sums = outlier.picture(0, 0)["sums"]
    rng = np.random.default_rng(0)
    for place in rng.standard_normal((25, 2)) * np.geomspace(1, 150, 25)[:, None]:
        longest = max(sums + place, key=np.linalg.norm)
        assert abs(unit(outlier.fit(*place).l1) @ longest) == pytest.approx(np.linalg.norm(longest))


def test_each_line_passes_45_degrees_where_the_answer_says():
    square = unit(outlier.TRUE_ANGLE - 90)
    for index, limit in enumerate(outlier.limits()):
        near, far = (outlier.fit(*square * limit * share)[index] for share in (0.93, 1.07))
        assert outlier.tilt(near) < 45 < outlier.tilt(far)


@pytest.mark.parametrize("name", settings.PATTERN.options)
def test_the_pattern_is_still_found_in_the_loudest_noise(name):
    assert pattern.split(name, settings.NOISE.high).likeness > 0.85


def test_the_panels_are_the_equations_that_their_titles_claim():
    found = pattern.split("random", 1.0)
    rows, cols, product, frame, fitted, rest = (panel.frames for panel in pattern_panels(found))
    np.testing.assert_allclose(rows * cols, product)
    np.testing.assert_allclose(found.weights[:, None, None] * product, fitted)
    np.testing.assert_allclose(fitted + rest, frame, atol=1e-12)
    bars, truth = go.Figure(weights_figure(pattern.split("random", 0.0))).data
    np.testing.assert_allclose(bars.y, truth.y)


@pytest.mark.parametrize("seed", range(12))
def test_no_signs_beat_the_solver_and_two_tie(seed):
    game = signs.puzzle(seed)
    best = int(signs.number_of(game.result.signs))
    assert game.scores.max() == pytest.approx(game.result.objective)
    assert [number for number in range(256) if not game.beaten_by(number)] == sorted(
        [best, 255 - best]
    )
    assert game.terms[best].min() >= 0
    assert game.beaten_by(0)
    mixed = np.tensordot([-1, 1, -1, 1, 1, 1, 1, 1], game.frames, 1)
    assert game.scores[signs.from_letters("mpm")] == pytest.approx(np.linalg.norm(mixed, 2))


@pytest.mark.parametrize("number", LANDSCAPES)
def test_landscapes_have_true_peaks_and_the_solver_has_the_highest(number):
    land = landscape.landscape(number)
    assert 3 <= len(land.peaks) <= 5
    assert land.heights[0] == pytest.approx(solver.exact(land.frames).objective)
    assert land.shares.sum() == pytest.approx(1)
    assert land.shares.min() > 0.03
    assert land.peak_from(landscape.telling_start(land)) == 1
    for (u, v), top in zip(land.jumps[land.peaks], land.heights, strict=True):
        steps = itertools.product((-0.2, 0, 0.2), repeat=2)
        assert max(height(land.frames, u + a, v + b) for a, b in steps) == pytest.approx(top, 1e-12)


@pytest.mark.parametrize("number", LANDSCAPES)
def test_the_table_of_climbs_matches_climbing_with_the_solver(number):
    land = landscape.landscape(number)
    for start in np.random.default_rng(number).uniform(0, 180, (10, 2)):
        scores = unit(start[0]) @ land.frames @ unit(start[1])
        for _ in range(8):
            total = np.tensordot(np.sign(scores), land.frames, 1)
            scores = solver.hosvd(total[None]).core(land.frames).ravel()
        assert land.heights[land.peak_from(start)] == pytest.approx(np.abs(scores).sum())


def test_the_counts_are_measured():
    visits = counting.measure(2, lambda _: None)
    stack = counting.model(12, 2).draw(0).observed
    everything, cells, measured = go.Figure(work_figure(2, 12, visits)).data
    assert everything.y[11] == 4096
    assert cells.y[11] == len(solver.cells(stack.reshape(12, 4)))
    assert measured.y[measured.x.index(12)] == solver.exact(stack, "signs").evaluations


def test_next_walks_through_seven_whole_steps():
    app, titles = run_page("learn"), set()
    for number in range(1, 8):
        assert "**Try this.**" in text_of(app)
        assert (len(app.latex), len(app.expander)) == (1, 1)
        titles.add(app.subheader[0].value)
        if number < 7:
            next(button for button in app.button if button.label == "Next step").click().run()
            assert app.query_params.get("step") in (str(number + 1), [str(number + 1)])
    assert len(titles) == 7


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({}, "The L1 line holds"),
        ({"outlier": "0,0"}, "Both lines stay near"),
        ({"outlier": "1e99,-inf", "step": 8}, "drags the L1 line too"),
        ({"outlier": "1,nan"}, "The L1 line holds"),
        ({"outlier": "1,2,3"}, "The L1 line holds"),
        ({"step": 2, "noise": 0, "frame": 99}, "**0°** from the true one"),
        ({"step": 3, "signs": "pmmppmpm"}, "You have matched"),
        ({"step": 3, "signs": "<b>"}, "do better than yours"),
        ({"step": 3, "puzzle": 1}, "on a lower peak"),
        ({"step": 4}, "is stuck"),
        ({"step": 4, "start": "85,140"}, "reaches the highest peak"),
        ({"step": 5, "planes": "paper"}, "14 cells"),
        ({"step": 6, "frames": 4, "size": "3x3"}, "**16** sign vectors, and every one is a cell"),
        ({"step": 6, "frames": 7}, "had its proof after"),
        ({"step": 7}, "the robust fit has the lower error"),
        ({"step": 7, "strength": 6}, "has the higher objective, as proved"),
    ],
)
def test_a_link_opens_on_its_state(parameters, words):
    assert words in text_of(run_page("learn", **parameters))
