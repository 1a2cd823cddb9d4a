"""The Hyperplanes page, without a browser."""

import numpy as np
import pytest

from explorer.pages.hyperplanes.model.presets import PRESETS
from tests.explorer.running import finish, run_page
from tests.explorer.stacks.making import npy


def words(app):
    assert not app.exception
    return " ".join(part.value for part in (*app.markdown, *app.warning)).replace("\\", "")


def menu(app):
    return next(box for box in app.selectbox if box.label == "Arrangement")


def test_it_opens_on_the_papers_example():
    app = run_page("hyperplanes")
    assert "**14 cells**" in words(app)
    assert app.latex[0].value.strip("$\n").endswith("(1+3+3) = 14")
    assert not app.query_params


def test_every_preset_is_in_the_menu_with_its_sentence():
    app = run_page("hyperplanes", cell="ppmm", step=3)
    for name, preset in reversed(PRESETS.items()):
        menu(app).set_value(name).run()
        assert not app.exception
        assert preset.sentence in [caption.value for caption in app.caption]
    assert not app.query_params


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"planes": "v1:1,0,0;0,1,0;1,1,0"}, "planes 1, 2 and 3 share a line"),
        ({"planes": "v1:0,0,0", "side": "m1"}, "Every frame is zero"),
        ({"planes": "random", "n": 16}, "**242 cells**"),
        ({"planes": "random", "n": 10**9, "rho": 99}, "**1,562 cells**"),
        ({"planes": "v1:1,2;3"}, "needs three numbers"),
        ({"planes": "custom"}, "cannot be drawn"),
        ({"planes": "upload"}, "A link carries no images"),
        ({"cell": "x" * 99, "side": "p9", "step": -1, "apart": "nan", "show": "?"}, "14 cells"),
    ],
)
def test_any_link_opens(parameters, expected):
    assert expected in words(run_page("hyperplanes", **parameters))


def test_an_upload_is_shown_at_once_and_labelled():
    app = run_page("hyperplanes")
    frames = np.random.default_rng(0).normal(size=(42, 6, 5))
    app.file_uploader[0].set_value([("*mine*.npy", npy(frames), "application/octet-stream")])
    text = words(finish(app.run()))
    assert menu(app).value == "upload"
    assert "rank-3 approximation** of frames 1 to 40 of" in text
    next(slider for slider in app.slider if slider.label == "From frame").set_value(3)
    assert "frames 3 to 42" in words(finish(app.run()))
    assert "**48 cells**" in words(menu(app).set_value("cube").run())
