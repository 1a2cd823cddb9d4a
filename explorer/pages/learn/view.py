"""The Learn page: how does it all work, from nothing?"""

import streamlit as st

from explorer.pages.learn.model import lesson
from explorer.pages.learn.model.settings import STEP
from explorer.pages.learn.widgets import FIGURES
from explorer.ui import controls
from explorer.ui.component import mount
from explorer.ui.pages import heading, link
from explorer.ui.static_files import static_path


def show() -> None:
    st.html(static_path("learn.css"))
    with st.container(
        horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"
    ):
        with st.container(width="content"):
            heading("learn")
        number = int(controls.segments(STEP, label_visibility="collapsed"))
    step = lesson.step(number)
    # A grid in learn.css puts the figure beside the words, or on a phone between them.
    with st.container(key="lesson"):
        with st.container(key="lesson-text", gap="xsmall"):
            st.subheader(step.title, anchor=False)
            st.markdown(step.text)
            st.latex(step.formula)
        with st.container(key="lesson-figure", gap="xsmall"):
            FIGURES[number - 1]()
        with st.container(key="lesson-exercise"):
            st.markdown(f"**Try this.** {step.exercise}")
            with st.expander("Show the answer", key=f"answer-{number}"):
                st.markdown(step.answer)
            _way_on(number)
    mount("learn_top", number, key="learn-top")


def _way_on(number: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if number > 1:
            st.button(
                "Back",
                icon=":material/arrow_back:",
                on_click=controls.set_value,
                args=(STEP, str(number - 1)),
            )
        if number < len(FIGURES):
            st.button(
                "Next step",
                type="primary",
                icon=":material/arrow_forward:",
                on_click=controls.set_value,
                args=(STEP, str(number + 1)),
            )
        else:
            for page, label in lesson.WAYS_ON.items():
                link(page, label)
