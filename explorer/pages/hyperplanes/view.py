"""The Hyperplanes page: why a search needs only the cells of an arrangement."""

from typing import Any

import streamlit as st

from explorer.pages.hyperplanes.figures.counting import counting_figure
from explorer.pages.hyperplanes.model import account, settings, wording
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
    left, right = st.columns(2, gap="large")
    with left:
        _count(scene)
    with right:
        _decomposition(scene, story(source, scene))
    _growth(scene)
    link("learn", "Learn it step by step")


def _look_controls(scene: Scene) -> dict[str, Any]:
    side = settings.side_setting(scene.geometry)
    return {
        "show": controls.pills(settings.SHOW),
        "side": controls.select(side),
        "colour": controls.segments(settings.COLOUR),
    }


def _count(scene: Scene) -> None:
    st.subheader("How many cells?", anchor=False)
    st.markdown(
        "A cell holds the points c that give one sign vector, b = sgn(Wᵀc). If any ρ of the N "
        "normals are independent, which is *general position*, the number of cells is"
    )
    st.latex(wording.formula(scene.geometry))
    st.markdown(wording.shortfall(scene.geometry))


def _decomposition(scene: Scene, stack: str) -> None:
    st.subheader("Why does the best cell solve it?", anchor=False)
    st.markdown(f"{stack} With the frames as the columns of Y = QSW, any unit u and v give")
    st.latex(r"u^\top X_i\,v = w_i^\top p, \qquad p = SQ^\top(v \otimes u).")
    st.markdown(f"So the best signs are those of some cell. {account.verdict(scene)}")


def _growth(scene: Scene) -> None:
    st.subheader("Cells grow slowly, and sign vectors double", anchor=False)
    words, picture = st.columns([1, 2], gap="large")
    with words:
        rank = controls.slider(settings.RANK)
        st.markdown(account.growth(rank, MOST_PLANES))
    shape = scene.geometry
    here = (len(shape.normals), len(shape.cells)) if rank == scene.dimension else None
    with picture:
        chart(
            counting_figure(rank, up_to=MOST_PLANES, here=here),
            key="arrangement-counts",
            description="Cells, Algorithm 2's candidates and all sign vectors, against N",
        )
