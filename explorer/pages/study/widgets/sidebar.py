"""The Study page's settings."""

from typing import Any

import streamlit as st

from explorer.pages.study.model import settings
from explorer.pages.study.model.plan import Plan, swept_models
from explorer.pages.study.model.settings import MODEL, SWEEPS, Sweep
from explorer.ui import controls
from explorer.ui.controls import set_value, value
from explorer.ui.settings import Choice, Number


def plan_controls() -> Plan:
    """Draw the settings, and return what they ask for."""
    sweep = SWEEPS[controls.select(settings.SWEEP, on_change=_reset_ends)]
    with st.container(horizontal=True, wrap=False):
        first, last = (controls.number_box(end) for end in sweep.ends())
        points = controls.number_box(settings.POINTS)
    methods = controls.pills(settings.CHOSEN)
    draws = controls.slider(settings.DRAWS)
    with st.expander("The model"):
        fields = {name: _model_control(name, sweep) for name in MODEL}
    with st.expander("Seed and time limit"):
        seed = controls.seed_control(settings.SEED)
        time_limit = controls.slider(settings.TIME_LIMIT)
    models = swept_models(fields, sweep, (first, last), points)
    return Plan(sweep, models, methods, draws, seed, time_limit)


def _reset_ends() -> None:
    for end in SWEEPS[value(settings.SWEEP)].ends():
        set_value(end, end.default)


def _model_control(name: str, sweep: Sweep) -> Any:
    setting = MODEL[name]
    if name == sweep.field:
        return setting.default
    if isinstance(setting, Choice):
        return controls.segments(setting)
    assert isinstance(setting, Number)
    frames = settings.FRAMES.high if sweep.field == "frames" else value(settings.FRAMES)
    room = {
        "corrupted_frames": frames,
        "corrupted_entries": value(MODEL["rows"]) * value(MODEL["cols"]),
    }
    return controls.slider(setting, high=room.get(name))
