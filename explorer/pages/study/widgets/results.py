"""The Study page's figure, and the closer looks below it."""

from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st

from explorer.pages.study.figures import error_figure, miss_figure
from explorer.pages.study.model import findings, point, settings, tables, wording
from explorer.pages.study.model.plan import Plan
from explorer.ui import controls
from explorer.ui.chart import chart
from explorer.ui.component import mount
from explorer.ui.model_settings import draw_settings
from explorer.ui.pages import link, takeaway
from explorer.ui.style import Figure
from explorer.ui.table import ranking_table
from solver.study import Level, Study


def overview(plan: Plan, study: Study, *, key: str = "study-errors") -> None:
    takeaway(wording.headline(plan, study))
    _chart_of_draws(
        error_figure(plan, study, log=controls.value(settings.SCALE) == "log"),
        study,
        findings.typical_seed,
        key=key,
        description=wording.figure_description(plan),
    )
    if warning := wording.time_outs(plan, study):
        st.warning(warning, icon=":material/timer:")


def growing(plan: Plan, study: Study) -> None:
    """Draw a run that is under way."""
    done = sum(len(level.seeds) for level in study.levels) / (plan.draws * len(study.levels))
    st.progress(done, f"Live run: {wording.draws_done(study)}, of {plan.draws:,}")
    overview(plan, study, key="study-growing")


def _chart_of_draws(
    figure: Figure,
    study: Study,
    pick: Callable[[Level, str], int | None],
    *,
    key: str,
    description: str,
) -> None:
    """Draw a chart whose points open a draw on Compare. `pick` gives the draw's seed."""

    slot = f"{key}-clicked"

    def remember(clicked: Any) -> None:
        match clicked:
            case {"customdata": [int(index), str(method)]} if (
                0 <= index < len(study.levels) and method in study.methods
            ):
                level = study.levels[index]
                if len(level.seeds) and (seed := pick(level, method)) is not None:
                    st.session_state[slot] = str(uuid4()), level.model, seed

    chart(figure, key=key, description=description, on_click=remember)
    if slot in st.session_state:
        click, model, seed = st.session_state[slot]
        with st.container(key=f"{key}-link", gap=None):
            link("compare", "Open the draw that you last clicked", draw_settings(model, seed))
            data = {"click": click, "container": f".st-key-{key}-link"}
            mount("study_follow", data, key=f"{key}-follow")


def figure_tools(plan: Plan, study: Study) -> None:
    st.caption(f"**Click a point** to open such a draw on Compare. {wording.figure_caption(plan)}")
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.segments(settings.SCALE, label_visibility="collapsed")
        for label, name, make, hint in (
            ("Means (CSV)", "study", tables.means_csv, "One row for each point of the figure."),
            ("Draws (CSV)", "study-draws", tables.draws_csv, "Each draw's seed and errors."),
        ):
            st.download_button(
                label,
                partial(make, study),
                f"{name}.csv",
                "text/csv",
                help=hint,
                icon=":material/download:",
                on_click="ignore",
            )


def miss_section(plan: Plan, study: Study) -> None:
    st.subheader(wording.MISSES_TITLE, anchor=False)
    if not findings.has_misses(study):
        st.markdown(wording.NO_MISSES)
        return
    st.markdown(wording.misses(plan, study))
    _chart_of_draws(
        miss_figure(plan, study),
        study,
        lambda level, _: findings.worst_miss_seed(level),
        key="study-misses",
        description=wording.MISSES_DESCRIPTION,
    )


def point_section(plan: Plan, study: Study) -> None:
    st.subheader(wording.POINT_TITLE, anchor=False)
    chosen = controls.select(settings.point_setting(plan.sweep, plan.values), width=260)
    level = study.levels[plan.values.index(int(chosen))]
    ranking_table(point.HEADERS, point.ranking(study, level))
    st.caption(point.caption(study))
    with st.container(horizontal=True):
        for label, seed in point.telling_draws(study, level).items():
            link("compare", label, draw_settings(level.model, seed))
