"""The one uploader that all pages share. What it reads stays in the visitor's session."""

import io
from collections.abc import Sequence
from functools import partial

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from explorer.runtime.upload import Upload
from explorer.runtime.upload_desk import (
    Failure,
    UploadDesk,
    preview_indices,
    preview_strip,
)
from explorer.runtime.upload_files import Reading
from explorer.runtime.upload_room import NoRoomError
from explorer.stacks import MixedSizesError
from explorer.ui.running import forget_work_on_upload
from explorer.ui.text import markdown_text
from explorer.ui.upload_controls import choice_boxes, fit_buttons, working_size_controls

_DESK, _ROUND, _TOKEN = "upload-desk", "upload-round", "upload-token"
_LISTED = 8
_FORMATS = (
    "Pictures (PNG, JPEG, TIFF, BMP, WebP, PGM) or a ZIP of them; a multi-page TIFF; an animated "
    "GIF, PNG or WebP; or a .npy, .npz or .mat array. Choose all the frames in one go: a new "
    "upload replaces the last. It is held in memory for you alone, until you close this tab."
)


def current_upload() -> Upload | None:
    """The visitor's stack, if one is loaded. Draws nothing."""
    desk = _desk()
    desk.catch_up()
    return _in_use(desk)


def upload_panel(*, working_size: bool = True) -> Upload | None:
    """Draw the uploader and the account of what was read, and return the visitor's stack.

    A page that uses the full-size frames passes `working_size=False`, so that none is claimed.
    """
    desk = _desk()
    # One container, so that the page's controls below keep their places as this one grows.
    with st.container(key="upload-panel", gap="xsmall"):
        _picker(desk)
        if desk.wanted is not None:
            with st.spinner("Reading the frames…", show_time=True):
                desk.catch_up()
        if desk.failure is not None:
            _explain(desk, desk.failure)
        if desk.upload is not None:
            _describe(desk, desk.upload, working_size)
    return _in_use(desk)


def _in_use(desk: UploadDesk) -> Upload | None:
    """Return the upload. If it has changed, end all pages' work on the last one, which holds it."""
    token = None if desk.upload is None else desk.upload.token
    if st.session_state.get(_TOKEN) not in (None, token):
        forget_work_on_upload()
    st.session_state[_TOKEN] = token
    return desk.upload


def _desk() -> UploadDesk:
    desk: UploadDesk = st.session_state.setdefault(_DESK, UploadDesk())
    return desk


def _picker(desk: UploadDesk) -> None:
    slot = st.container()
    folder = st.toggle(
        "Choose a whole folder",
        key="upload-folder",
        persist_state="session",
        help="Pick one folder instead of files. Its pictures are read in order of their names.",
    )
    key = f"upload-files-{st.session_state.get(_ROUND, 0)}"

    def take() -> None:
        # A click while the files are being read sends the box's value again, with them released.
        if files := [f for f in st.session_state.get(key) or [] if isinstance(f, UploadedFile)]:
            desk.wanted = Reading(tuple(map(_own_copy, files)))
            _release(files)
            # A new key empties the box. Left full, it would add the next stack to this one.
            st.session_state[_ROUND] = st.session_state.get(_ROUND, 0) + 1

    slot.file_uploader(
        "Your images" if desk.upload is None and desk.wanted is None else "Other images",
        accept_multiple_files="directory" if folder else True,
        key=key,
        on_change=take,
        help=_FORMATS,
    )


def _own_copy(file: UploadedFile) -> io.BytesIO:
    copy = io.BytesIO(file.getvalue())
    copy.name = file.name
    return copy


def _release(files: Sequence[UploadedFile]) -> None:
    """Streamlit would hold every file ever uploaded until the session ends."""
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)


def _explain(desk: UploadDesk, failure: Failure) -> None:
    error = failure.error
    mixed = isinstance(error, MixedSizesError)
    remedy = "Crop or resize the frames to one size" if mixed else error.remedy
    text = f"**{markdown_text(error.name)}**: {markdown_text(f'{error.cause}. {remedy}.')}"
    if desk.upload is not None:
        text += "\n\nThe stack that you loaded before is still in use."
    (st.warning if mixed else st.error)(text)
    choice_boxes(desk, failure.reading, failure.guesses, failed=True)
    with st.container(horizontal=True, gap="xsmall"):
        if mixed:
            fit_buttons(desk)
        if isinstance(error, NoRoomError):
            st.button("Try again", help="Read the same files again.", on_click=desk.retry)
        elif failure.reading.without(error.name) is not None:
            st.button(
                "Leave it out",
                help="Read the other files without this one.",
                on_click=partial(desk.retry, leaving_out=True),
            )
        st.button(
            "Dismiss",
            type="tertiary",
            help="Drop these files and hide this message.",
            on_click=setattr,
            args=(desk, "failure", None),
        )


def _describe(desk: UploadDesk, upload: Upload, working_size: bool) -> None:
    loaded = upload.loaded
    with st.container(border=True, gap="xsmall"):
        summary = "  \n".join(loaded.summary.rsplit(", ", 1))
        st.markdown(f"**{markdown_text(upload.label)}**  \n{summary}")
        shown = preview_indices(len(loaded.frames))
        numbers = ", ".join(str(index + 1) for index in shown)
        st.image(
            preview_strip(upload.working if working_size else loaded.frames, shown),
            output_format="PNG",
            width="stretch",
            alt=f"A preview of frame{'s' * (len(shown) > 1)} {numbers}",
        )
        if desk.guessed:
            st.markdown(":orange-badge[A guess] Check the preview, and change it below.")
        lines = [f"Order: {loaded.order}.", *loaded.notes, *[upload.working_note] * working_size]
        st.caption(" ".join(map(markdown_text, lines)))
        if loaded.choices or "fit" in upload.read_options:
            asked = bool(desk.guessed or desk.reading.answers)
            with st.expander("How it is read", expanded=asked, type="compact"):
                choice_boxes(desk, desk.reading, loaded.choices, failed=False)
        if working_size:
            with st.expander("Working size", type="compact"):
                working_size_controls(desk, upload)
        if loaded.skipped:
            with st.expander(f"Skipped: {len(loaded.skipped):,}", type="compact"):
                lines = [markdown_text(entry) for entry in loaded.skipped[:_LISTED]]
                more = len(loaded.skipped) - _LISTED
                st.caption("  \n".join([*lines, f"and {more:,} more"] if more > 0 else lines))
        st.button(
            "Forget this upload",
            icon=":material/delete:",
            type="tertiary",
            help="Remove your images from the app's memory.",
            on_click=desk.forget,
        )
