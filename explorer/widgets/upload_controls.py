"""The controls that change how an upload is read, and the size at which it is worked on."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from explorer.analysis.upload import DEFAULT_PIXELS, DEFAULT_SIDE, Upload, WorkingSize
from explorer.analysis.upload_desk import QUESTION_ORDER, Reading, UploadDesk
from explorer.stacks.choices import Choice

_QUESTIONS = {
    "variable": ("Array or series", "The file holds several. Which one is the stack?"),
    "frame_axis": ("Frames run along", "Which axis counts the frames? Axes are numbered from 0."),
    "channel": ("Channel", "Read one channel as grey frames, or merge them as colour."),
    "plane": ("Plane", "Which position to take along the axes that are left, such as depth."),
    "fit": ("Frames of other sizes", "Crop keeps the centre that all share; resize stretches."),
}
_FITS: dict[int | str, str] = {
    "crop": "Crop to the shared centre",
    "resize": "Resize to the usual size",
}


def choice_boxes(
    desk: UploadDesk, reading: Reading, choices: Sequence[Choice], *, key: str
) -> None:
    if "fit" in reading.answers:
        choices = [*choices, Choice("fit", _FITS, reading.answers["fit"])]
    for choice in sorted(choices, key=lambda choice: QUESTION_ORDER.index(choice.keyword)):
        label, explanation = _QUESTIONS[choice.keyword]
        answer = partial(reading.answering, choice.keyword)
        st.selectbox(
            label,
            list(choice.options),
            format_func=partial(_option_text, choice),
            help=explanation,
            **_tied(desk, f"{key}-{choice.keyword}", choice.value, answer),
        )


def fit_buttons(desk: UploadDesk, reading: Reading) -> None:
    for fit, explanation in _FITS.items():
        st.button(
            str(fit).capitalize(),
            help=f"{explanation}.",
            on_click=setattr,
            args=(desk, "wanted", reading.answering("fit", fit)),
        )


def working_size_controls(desk: UploadDesk, upload: Upload) -> None:
    size = upload.working_size
    count, rows, columns = upload.loaded.frames.shape[:3]
    default = size.default_factor(count)

    def factor_text(factor: int) -> str:
        tall, wide = size.shrunk(factor)
        scale = "full detail" if factor == 1 else f"1/{factor}"
        return f"{wide} × {tall} ({scale}{', default' * (factor == default)})"

    def scaled(factor: int) -> WorkingSize:
        return replace(size, factor=None if factor == default else factor)

    st.selectbox(
        "Scale",
        size.factors(count),
        format_func=factor_text,
        help=f"Smaller is quicker. The default keeps the longer side within {DEFAULT_SIDE} pixels "
        f"and the stack within {DEFAULT_PIXELS / 1e6:g} megapixels. Scaling averages blocks of "
        "pixels, which also averages noise away: crop instead to see the noise as it is.",
        **_tied(desk, "upload-scale", size.factor_for(count), scaled),
    )
    for name, length, edge in (("columns", columns, "left"), ("rows", rows, "top")):
        if length > 1:
            start, stop = getattr(size, name)
            st.slider(
                f"Crop {name}",
                min_value=0,
                max_value=length - 1,
                help=f"The first and last of the {name} to keep, counted from 0 at the {edge}.",
                **_tied(desk, f"upload-{name}", (start, stop - 1), partial(_cropped, size, name)),
            )


def _cropped(size: WorkingSize, name: str, ends: tuple[int, int]) -> WorkingSize:
    span = (ends[0], ends[1] + 1)
    return replace(size, rows=span) if name == "rows" else replace(size, columns=span)


def _option_text(choice: Choice, value: int | str) -> str:
    text = choice.options[value]
    return f"{value} ({text})" if choice.keyword == "variable" else text[:1].upper() + text[1:]


def _tied(
    desk: UploadDesk, key: str, shown: object, request: Callable[[Any], Reading | WorkingSize]
) -> dict[str, Any]:
    """Widget arguments that show the desk's value, which outlives the widget."""
    st.session_state[key] = shown

    def changed() -> None:
        if st.session_state.get(key) not in (None, shown):
            desk.wanted = request(st.session_state[key])

    return {"key": key, "on_change": changed}
