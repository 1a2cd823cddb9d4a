"""The Hyperplanes page: why a search needs only the cells of an arrangement."""

from typing import Any

import streamlit as st

from explorer.pages.hyperplanes.figures.counting import counting_figure
from explorer.pages.hyperplanes.model import account, settings
from explorer.pages.hyperplanes.model.scene import MOST_PLANES, Scene
from explorer.pages.hyperplanes.widgets.source import load, source_controls, story, upload_controls
from explorer.pages.hyperplanes.widgets.workbench import workbench
from explorer.ui import controls
from explorer.ui.chart import chart
from explorer.ui.pages import heading, link


def show() -> None:
    with st.sidebar:
        source_slot, look_slot = st.container(gap="xsmall"), st.container()
        upload = upload_controls()
    with source_slot:
        source = source_controls(upload)
    heading("hyperplanes")
    loaded = load(source)
    if loaded is None:
        return
    scene, model = loaded
    with look_slot:
        look = _look_controls(scene)
    workbench(scene, model, look, editable=source.upload is None)
    sections = account.sections(scene, story(source, scene))
    for column, section in zip(st.columns(len(sections), gap="large"), sections, strict=True):
        with column:
            st.subheader(section.title, anchor=False)
            st.markdown(section.opening)
            st.latex(section.formula)
            st.markdown(section.closing)
    _growth(scene)
    link("learn", "Learn it step by step")
    link("arrangements", "Take a first course on arrangements")


def _look_controls(scene: Scene) -> dict[str, Any]:
    side = settings.side_setting(scene.geometry)
    return {
        "show": controls.pills(settings.SHOW),
        "side": controls.select(side),
        "colour": controls.segments(settings.COLOUR),
    }


def _growth(scene: Scene) -> None:
    st.subheader(account.GROWTH_TITLE, anchor=False)
    words, picture = st.columns([1, 2], gap="large")
    with words:
        rank = controls.slider(settings.RANK)
        st.markdown(account.growth(rank, MOST_PLANES))
    with picture:
        chart(
            counting_figure(rank, up_to=MOST_PLANES, here=scene.counts_at(rank)),
            key="arrangement-counts",
            description=account.GROWTH_CHART,
        )
