"""Each step's live figure, under the sentence that says what to see in it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from explorer.pages.hyperplanes.figures.page import plain_data
from explorer.pages.hyperplanes.model import settings as hyperplanes
from explorer.pages.hyperplanes.model.presets import PRESETS
from explorer.pages.hyperplanes.model.wording import headline
from explorer.pages.learn.figures import (
    WEIGHTS_DESCRIPTION,
    WORK_DESCRIPTION,
    pattern_panels,
    proof_panels,
    weights_figure,
    work_figure,
)
from explorer.pages.learn.model import counting, landscape, outlier, pattern, proof, settings, signs
from explorer.ui import controls
from explorer.ui.chart import chart
from explorer.ui.component import mount
from explorer.ui.controls import set_value, value
from explorer.ui.frame_viewer import frame_viewer
from explorer.ui.frames import FRAME
from explorer.ui.pages import link, takeaway
from explorer.ui.running import ensure_job, watch
from explorer.ui.settings import Number, Setting
from solver.arrangement import geometry


def _store(setting: Setting[Any]) -> Callable[[Any], None]:
    """Return a handler for a picture's event, which is the list of a setting's parts."""

    def handle(event: Any) -> None:
        if isinstance(event, list):
            set_value(setting, setting.parse(",".join(map(str, event))))

    return handle


def _another(label: str, example: Number[int], progress: Setting[Any]) -> None:
    """Draw a button that moves on to the next example, and clears what was done with the last."""

    def advance() -> None:
        set_value(progress, progress.default)
        set_value(example, value(example) + 1 if value(example) < example.high else example.low)

    st.button(
        label, icon=":material/casino:", help="Start again with other frames.", on_click=advance
    )


def _outlier() -> None:
    x, y = value(settings.OUTLIER)
    takeaway(outlier.sentence(outlier.fit(x, y)))
    store = _store(settings.OUTLIER)
    mount("learn_outlier", outlier.picture(x, y), key="learn-outlier", on_event=store)


def _pattern() -> None:
    found = pattern.split(value(settings.PATTERN), value(settings.NOISE))
    takeaway(pattern.sentence(found))
    frames, weights = st.columns([2, 1], gap="medium")
    with frames:
        frame_viewer(pattern_panels(found), key="learn-frames", opening_frame=1, columns=3)
    with weights:
        controls.slider(settings.NOISE)
        controls.segments(settings.PATTERN)
        chart(
            weights_figure(found),
            key="learn-weights",
            description=WEIGHTS_DESCRIPTION,
            on_click=_show_frame,
        )


def _show_frame(point: Any) -> None:
    if isinstance(point, dict):
        set_value(FRAME, FRAME.parse(str(point.get("x"))))


def _signs() -> None:
    game = signs.puzzle(value(settings.PUZZLE))
    number = signs.from_letters(value(settings.SIGNS))
    takeaway(signs.sentence(game, number))
    store = _store(settings.SIGNS)
    mount("learn_signs", signs.picture(game, number), key="learn-signs", on_event=store)
    _another("Another puzzle", settings.PUZZLE, settings.SIGNS)


def _landscape() -> None:
    land = landscape.landscape(value(settings.LANDSCAPE))
    start = value(settings.START)
    if start == settings.START.default:
        start = landscape.telling_start(land)
    takeaway(landscape.sentence(land, start))
    store = _store(settings.START)
    mount("learn_landscape", landscape.picture(land, start), key="learn-map", on_event=store)
    _another("Another landscape", settings.LANDSCAPE, settings.START)


def _cells() -> None:
    name = value(settings.PLANES)
    normals = PRESETS[name].normals
    takeaway(headline(geometry(normals)))
    controls.segments(settings.PLANES, label_visibility="collapsed")
    mount("arrangement", plain_data(normals), key="learn-cells")
    link("hyperplanes", "Move these walls on the Hyperplanes page", {hyperplanes.PLANES: name})


def _counting() -> None:
    sentence = st.container()
    with st.container(horizontal=True, gap="medium"):
        side = counting.side_of(controls.segments(settings.SIZE))
        frames = controls.slider(settings.FRAMES)

    def draw(visits: counting.Visits, key: str) -> None:
        chart(work_figure(side, frames, visits), key=key, description=WORK_DESCRIPTION)

    job = ensure_job("learn-visits", side, partial(counting.measure, side), patience=0.1)
    visits = watch("learn-visits", job, partial(draw, key="learn-work-growing"))
    with sentence:
        takeaway(counting.sentence(side, frames, visits or {}))
    if visits is not None:
        draw(visits, "learn-work")


def _proof() -> None:
    found = proof.contest(int(value(settings.STRENGTH)))
    takeaway(proof.sentence(found))
    controls.segments(settings.STRENGTH)
    frame_viewer(
        proof_panels(found), key="learn-proof", marked=found.corrupted, opening_frame=found.frame
    )


FIGURES = (_outlier, _pattern, _signs, _landscape, _cells, _counting, _proof)
