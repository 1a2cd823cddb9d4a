"""Compare: what do outliers do to each method, on this stack?"""

import streamlit as st

from explorer.pages.compare.figures.panels import method_panels, viewer_options
from explorer.pages.compare.model import settings, wording
from explorer.pages.compare.model.sources import Faces
from explorer.pages.compare.model.verdict import verdict
from explorer.pages.compare.widgets import higher_ranks, sections
from explorer.pages.compare.widgets.sidebar import recipe_controls
from explorer.ui import controls
from explorer.ui.frame_viewer import frame_viewer
from explorer.ui.pages import heading, link, takeaway


def show() -> None:
    with st.sidebar:
        recipe = recipe_controls()
    heading("compare")
    higher_ranks.drop_outdated(recipe)
    # One container, so that the viewer keeps its place, and its zoom, as these come and go.
    with st.container():
        if isinstance(recipe.images, Faces) and controls.value(settings.DATA) == "upload":
            st.info("Upload your images in the sidebar. Until then, these faces stand in.")
        comparison, searching = sections.run_comparison(recipe)
    if comparison is None:
        return

    with st.container(horizontal=True, vertical_alignment="center", key="lead"):
        takeaway(verdict(comparison))
        with st.container(width="content", gap="xxsmall", horizontal_alignment="right"):
            views = settings.VIEW if comparison.errors else settings.UNSCORED_VIEW
            view = controls.segments(views, label_visibility="collapsed")
            higher_ranks.rank_button(recipe)
    frame_viewer(method_panels(comparison, view), key="frames", **viewer_options(comparison))
    if caption := wording.frames_caption(comparison):
        st.caption(caption)
    if searching:
        return
    if note := wording.search_note(comparison):
        st.info(note)
    sections.ranking(comparison)
    if not comparison.sample.is_images:
        link("study", wording.TO_STUDY)
    if recipe.rank == 1:
        sections.answer(comparison)
    else:
        higher_ranks.patterns(comparison)
        higher_ranks.curves(comparison)
    sections.search(comparison)
    sections.downloads(comparison)
    if credit := wording.credit(recipe):
        st.caption(credit)
