"""Compare: what do outliers do to each method, on this stack?"""

from dataclasses import replace

import streamlit as st

from explorer.pages.compare.figures.panels import method_panels, opening_frame
from explorer.pages.compare.model.settings import DATA, VIEW
from explorer.pages.compare.model.sources import Faces
from explorer.pages.compare.model.wording import search_note, verdict
from explorer.pages.compare.widgets import sections
from explorer.pages.compare.widgets.sidebar import recipe_controls
from explorer.ui import controls
from explorer.ui.frame_viewer import frame_viewer
from explorer.ui.pages import heading, link, takeaway

_UNSCORED_VIEW = replace(VIEW, options={k: v for k, v in VIEW.options.items() if k != "error"})


def show() -> None:
    with st.sidebar:
        recipe = recipe_controls()
    heading("compare")
    is_faces = isinstance(recipe.source, Faces)
    # One container, so that the viewer keeps its place, and its zoom, as these come and go.
    with st.container():
        if is_faces and controls.value(DATA) == "upload":
            st.info("Upload your images in the sidebar. Until then, these faces stand in.")
        comparison, searching = sections.run_comparison(recipe)
    if comparison is None:
        return
    sample = comparison.sample

    with st.container(horizontal=True, vertical_alignment="center", key="lead"):
        takeaway(verdict(comparison))
        views = _UNSCORED_VIEW if sample.clean is None else VIEW
        view = controls.segments(views, label_visibility="collapsed")
    frame_viewer(
        method_panels(comparison, view),
        key="frames",
        names=sample.names,
        marked=sample.corrupted,
        marked_label="not a face" if is_faces else "corrupted",
        opening_frame=opening_frame(sample),
    )
    if recipe.subtract_mean and view == "reconstruction":
        st.caption("Each picture is the mean frame plus what its method rebuilt of the rest.")
    if searching:
        return
    if note := search_note(comparison):
        st.info(note)
    sections.ranking(comparison)
    if not sample.is_images:
        link("study", "Draws differ: see the average of thousands")
    sections.answer(comparison)
    sections.search(comparison)
    sections.downloads(comparison)
    if is_faces:
        st.caption(
            "Pictures: scikit-image's subset of Labeled Faces in the Wild (Huang and others)."
        )
