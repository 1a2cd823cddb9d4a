"""The Study page's settings."""

import streamlit as st

from explorer.pages.study.model import settings
from explorer.pages.study.model.plan import Plan, plan_from
from explorer.pages.study.model.settings import MODEL, SWEEPS, Sweep
from explorer.ui import controls
from explorer.ui.controls import set_value, value
from explorer.ui.settings import Choice, Number


def plan_controls() -> Plan:
    """Draw the settings, and return what they ask for."""
    sweep = SWEEPS[controls.select(settings.SWEEP, on_change=_reset_ends)]
    with st.container(horizontal=True, wrap=False):
        for setting in (*sweep.ends(), settings.POINTS):
            controls.number_box(setting)
    controls.pills(settings.CHOSEN)
    controls.toggle(settings.WITH_ROBUST)
    controls.slider(settings.DRAWS)
    with st.expander("The model"):
        for name in MODEL:
            if name != sweep.field:
                _model_control(name, sweep)
    with st.expander("Seed and time limit"):
        controls.seed_control(settings.SEED)
        controls.slider(settings.TIME_LIMIT)
    return plan_from(value)


def _reset_ends() -> None:
    for end in SWEEPS[value(settings.SWEEP)].ends():
        set_value(end, end.default)


def _model_control(name: str, sweep: Sweep) -> None:
    setting = MODEL[name]
    if isinstance(setting, Choice):
        controls.segments(setting)
        return
    assert isinstance(setting, Number)
    frames = settings.FRAMES.high if sweep.field == "frames" else value(settings.FRAMES)
    room = {
        "corrupted_frames": frames,
        "corrupted_entries": value(MODEL["rows"]) * value(MODEL["cols"]),
    }
    controls.slider(setting, high=room.get(name))
