"""Draws a ranking of methods."""

from collections.abc import Sequence

import streamlit as st

from explorer.ui.ranking import Row, ranking_html


def ranking_table(headers: Sequence[str], rows: Sequence[Row]) -> None:
    st.html(ranking_html(headers, rows))
