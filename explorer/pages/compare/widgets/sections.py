"""The parts of the Compare page below its pictures."""

from collections.abc import Callable
from functools import partial

import streamlit as st

import solver
from explorer.pages.compare.figures.charts import closing_figure, factor_figure, scores_figure
from explorer.pages.compare.model import exports, wording
from explorer.pages.compare.model.comparison import Comparison
from explorer.pages.compare.model.ranking import ranking as ranking_of
from explorer.pages.compare.model.running import Update, first_look, full_search
from explorer.pages.compare.model.sources import Recipe
from explorer.ui.chart import chart
from explorer.ui.controls import set_value
from explorer.ui.frames import FRAME
from explorer.ui.methods import METHODS
from explorer.ui.running import ensure_job, existing_job, forget_job, watch
from explorer.ui.table import ranking_table

_FIRST_LOOK, _FULL_SEARCH = "compare", "compare-search"
_CLOSING = "The best value found and the proved upper bound, against time"


def run_comparison(recipe: Recipe) -> tuple[Comparison | None, bool]:
    """Return what there is to show for this recipe, and whether a search is still improving it."""
    existing_job(_FULL_SEARCH, recipe)
    first = watch(_FIRST_LOOK, ensure_job(_FIRST_LOOK, recipe, partial(first_look, recipe)), _live)
    if (
        first is None
        or first.any_ended(solver.Status.STOPPED)
        or not first.any_ended(solver.Status.TIME_LIMIT)
    ):
        return first, False
    job = ensure_job(_FULL_SEARCH, recipe, partial(full_search, first), patience=0, long=True)
    full = watch(_FULL_SEARCH, job, _live)
    return full or first, full is None


def _start_over() -> None:
    forget_job(_FIRST_LOOK)
    forget_job(_FULL_SEARCH)


def _live(update: Update) -> None:
    if update.method != "exact" or not update.history:
        st.markdown(f"Running: {METHODS[update.method].label}.")
    if len(update.history) > 1:
        state = update.history[-1]
        words, picture = st.columns(2, vertical_alignment="center")
        words.markdown(
            f"L1-TUCKER2's best answer so far is "
            f"**{wording.within(state.objective, state.upper_bound)}**: it reaches "
            f"{wording.number(state.objective)}, and nothing can pass "
            f"{wording.number(state.upper_bound)}.\n\n"
            f"**{state.evaluations:,}** candidates examined, beside "
            f"2ᴺ⁻¹ = {wording.sign_vector_count(update.frames)} sign vectors.\n\n"
            "Until the search ends, the pictures show its first answer."
        )
        with picture:
            chart(closing_figure(update.history, 190), key="live-closing", description=_CLOSING)


def ranking(comparison: Comparison) -> None:
    table = ranking_of(comparison)
    st.subheader(table.title, anchor=False)
    ranking_table(table.headers, table.rows)
    st.caption(table.caption)


def answer(comparison: Comparison) -> None:
    st.subheader(wording.ANSWER_TITLE, anchor=False)
    for column, (side, description) in zip(
        st.columns(2, gap="medium"), wording.FACTORS.items(), strict=True
    ):
        with column:
            chart(factor_figure(comparison, side), key=side, description=description)
    chart(
        scores_figure(comparison),
        key="scores",
        description=wording.SCORES_DESCRIPTION,
        on_click=lambda point: set_value(FRAME, FRAME.parse(str(point.get("customdata")))),
    )
    st.caption(wording.scores_caption(comparison))


def search(comparison: Comparison) -> None:
    st.subheader(wording.SEARCH_TITLE, anchor=False)
    st.markdown(wording.search_account(comparison))
    if comparison.history:
        _counts(comparison.history[-1], len(comparison.scores))
    if len(comparison.history) > 2:
        chart(closing_figure(comparison.history, 260), key="closing", description=_CLOSING)
    if comparison.any_ended(solver.Status.STOPPED):
        st.button("Run again", help="Start over, to the end.", on_click=_start_over)


def _counts(state: solver.Progress, frames: int) -> None:
    with st.container(horizontal=True):
        st.metric("Best value", wording.number(state.objective), help="Σ|uᵀXᵢv| at the best u, v.")
        st.metric("Upper bound", wording.number(state.upper_bound), help="No u, v can pass this.")
        st.metric(
            "Candidates examined",
            f"{state.evaluations:,}",
            help="Sign vectors, partial sign vectors, or pairs of cones of directions.",
        )
        st.metric(
            "All sign vectors, 2ᴺ⁻¹",
            wording.sign_vector_count(frames),
            help="What trying every sign vector would examine.",
        )


def downloads(comparison: Comparison) -> None:
    st.subheader("Take it with you", anchor=False)
    code = exports.python_code(comparison)
    files: list[tuple[str, str, Callable[[], bytes]]] = [
        ("Factors and reconstructions", "comparison.npz", partial(exports.arrays_file, comparison)),
        ("Table", "comparison.csv", partial(exports.table_file, comparison)),
        ("Python", "reproduce.py", code.encode),
    ]
    with st.container(horizontal=True):
        for label, name, make in files:
            st.download_button(
                f"{label} (.{name.rpartition('.')[2]})",
                make,
                name,
                help=f"Save {name}.",
                icon=":material/download:",
                on_click="ignore",
            )
    # Drawn only when opened: the syntax highlighter's 1.5 MB would delay the first picture.
    fold = st.expander("Show the Python", key="compare-code", on_change="rerun")
    if fold.open:
        fold.code(code, wrap_lines=True, height="content" if len(code) < 2000 else 300)
