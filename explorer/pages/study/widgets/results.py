"""The Study page's figure, and the closer looks below it."""

from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st

from explorer.pages.study.figures import error_figure, miss_figure
from explorer.pages.study.model import findings, settings, tables, wording
from explorer.pages.study.model.plan import Plan
from explorer.ui import controls
from explorer.ui.chart import chart
from explorer.ui.component import mount
from explorer.ui.methods import METHODS
from explorer.ui.model_settings import draw_settings
from explorer.ui.pages import link, takeaway
from explorer.ui.style import Figure
from explorer.ui.table import Row, ranking_table
from solver.study import Level, Study


def overview(plan: Plan, study: Study, *, key: str = "study-errors") -> None:
    takeaway(wording.headline(plan, study))
    _chart_of_draws(
        error_figure(plan, study, log=controls.value(settings.SCALE) == "log"),
        study,
        findings.typical_seed,
        key=key,
        description=f"Each method's mean squared error against {plan.sweep.label.lower()}",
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

    def remember(point: Any) -> None:
        match point:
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
    st.caption(
        f"**Click a point** to open such a draw on Compare. {wording.model_in_words(plan)} Its "
        "error is Σ‖clean − rebuilt‖², and the bands are 95% confidence intervals of the mean. "
        "The paper claims that on its model L1-TUCKER2 has the lowest error from 6 to 22 dB."
    )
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
    st.subheader("Is the search worth it?", anchor=False)
    if not findings.has_misses(study):
        st.markdown("Choose both L1-TUCKER2 and TPCA-L1 to see how often the local method misses.")
        return
    st.markdown(wording.misses(plan, study))
    _chart_of_draws(
        miss_figure(plan, study),
        study,
        lambda level, _: findings.worst_miss_seed(level),
        key="study-misses",
        description="The share of draws in which TPCA-L1 missed the optimum, at each point",
    )


def point_section(plan: Plan, study: Study) -> None:
    st.subheader("Who wins at one point?", anchor=False)
    chosen = controls.select(settings.point_setting(plan.sweep, plan.values), width=260)
    level = study.levels[plan.values.index(int(chosen))]
    order = sorted(study.methods, key=level.mean)
    wins = findings.win_shares(level, order)
    rows = [
        Row(
            METHODS[name].label,
            METHODS[name].look.colour,
            [
                wording.number(level.mean(name)),
                f"± {wording.number(level.standard_error(name))}",
                f"{wins[name]:.0%}",
            ],
            level.mean(name) / (level.mean(order[-1]) or 1),
            badge=f"{late} timed out" if (late := int(level.timed_out[name].sum())) else "",
            hint=METHODS[name].summary,
        )
        for name in order
    ]
    ranking_table(["Mean squared error", "Standard error", "Best or tied"], rows)
    seeds = {"Open a typical draw": findings.typical_seed(level, study.methods[0])}
    if findings.has_misses(study) and (worst := findings.worst_miss_seed(level)) is not None:
        seeds["Open TPCA-L1's worst miss"] = worst
    with st.container(horizontal=True):
        for label, seed in seeds.items():
            link("compare", label, draw_settings(level.model, seed))
