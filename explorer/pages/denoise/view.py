"""The Denoise page: can it clean my images, and better than a median filter?"""

import streamlit as st

from explorer.pages.denoise.model import settings
from explorer.pages.denoise.widgets.ranks import CURVE_SLOT, rank_section
from explorer.pages.denoise.widgets.results import headline, previous_viewer, ranking, viewer
from explorer.pages.denoise.widgets.saving import saving_section
from explorer.pages.denoise.widgets.sidebar import mode_controls, plan_controls
from explorer.ui.controls import value
from explorer.ui.pages import heading
from explorer.ui.running import ensure_job, existing_job, watch


def show() -> None:
    with st.container(horizontal=True, horizontal_alignment="distribute", gap="medium"):
        with st.container(width="content"):
            heading("denoise")
        with st.container(horizontal=True, width="content"):
            scored = mode_controls()
    with st.sidebar:
        plan, upload = plan_controls(scored)
    # Fixed places, so that the viewer keeps its zoom while the results come in one by one.
    sentence, picture, status = st.container(), st.container(), st.container()
    first, second, third = st.container(), st.container(), st.container()
    # Someone with their own noisy stack came for the download, not for the comparison.
    saving, table, ranks = (
        (first, second, third) if upload and not plan.scored else (third, first, second)
    )

    level = value(settings.LEVEL)
    # Cancels a curve for earlier settings, which would slow the trial down.
    existing_job(CURVE_SLOT, (plan, level))
    job = ensure_job("denoise-trial", plan, plan.trial_work(), patience=1.0)
    with sentence:
        trial = watch("denoise-trial", job, st.progress)
    if trial is None:
        if not job.finished:
            with picture:
                previous_viewer(plan, upload)
        return

    rank = None if value(settings.RANK) == "suggested" else int(value(settings.RANK))
    fitting = ensure_job("denoise-fit", (plan, rank, level), plan.fit_work(trial, rank, level))
    with status:
        projections = watch("denoise-fit", fitting, st.progress)
    outcomes = trial.outcomes + (projections.outcomes if projections else ())
    with sentence:
        headline(plan, trial, outcomes, upload)
    with picture:
        viewer(plan, trial, outcomes, upload)
    with table:
        ranking(trial, outcomes, projections)
    with saving:
        saving_section(plan, trial, upload)
    if projections is not None:
        with ranks:
            rank_section(plan, trial, projections)
