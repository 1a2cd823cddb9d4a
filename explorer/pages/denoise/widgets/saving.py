"""The Denoise page's full-size run, its downloads and its command."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from explorer.pages.denoise.model import settings
from explorer.pages.denoise.model.plan import Plan
from explorer.pages.denoise.model.trial import Trial
from explorer.pages.denoise.model.whole import clean_whole, command_line, in_dtype, output_name
from explorer.runtime.upload import Upload
from explorer.stacks import encode_stack
from explorer.ui import controls
from explorer.ui.pictures import Frames
from explorer.ui.running import ensure_job, existing_job, forget_job, watch

WHOLE_SLOT = "denoise-whole"


def saving_section(plan: Plan, trial: Trial, upload: Upload | None) -> None:
    own = None if plan.scored else upload
    st.subheader("Clean the whole stack" if own else "Take it with you", anchor=False)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        suffix = controls.select(settings.FORMAT, width=170)
    if own is None:
        forget_job(WHOLE_SLOT)
        with row:
            _download("Cleaned frames", trial.cleaned, f"clean.{suffix}", primary=True)
            # Always TIFF: PNG would round the values, and the command would then give others.
            _download("Noisy frames", trial.sample.noisy, "noisy.tif")
        command = command_line(["noisy.tif"], {}, plan.options, suffix)
    else:
        _whole_stack(plan, trial, own, output_name(own.file_names, suffix), row)
        command = command_line(own.file_names, own.read_options, plan.options, suffix)
    st.caption("This command gives the same robust-tile result, run in the files' folder:")
    st.code(command, language="bash", wrap_lines=len(command) < 400)


def _whole_stack(
    plan: Plan, trial: Trial, upload: Upload, name: str, row: st.delta_generator.DeltaGenerator
) -> None:
    loaded, key = upload.loaded, (upload.token, plan.options)
    label = "Download the cleaned stack"
    if trial.cleaned.shape == loaded.frames.shape:
        forget_job(WHOLE_SLOT)
        with row:
            frames = in_dtype(trial.cleaned, loaded.frames.dtype)
            _download(label, frames, name, loaded.names, primary=True)
        st.caption(f"The trial above is already the whole stack: {loaded.summary}.")
        return

    job = existing_job(WHOLE_SLOT, key)
    if job is None or (job.finished and job.result is None):
        if row.button(
            "Clean at full size",
            type="primary",
            icon=":material/auto_fix_high:",
            help="Run robust tiles, with the cleaning settings in the sidebar, on every frame.",
        ):
            forget_job(WHOLE_SLOT)
            work = partial(clean_whole, loaded.frames, plan.options)
            ensure_job(WHOLE_SLOT, key, work, long=True)
            st.rerun()
        seconds = trial.outcomes[0].seconds * loaded.frames.size / trial.cleaned.size
        stopped = "Stopped, and nothing was kept. " if job and job.stopped else ""
        st.caption(f"{stopped}{loaded.summary}: {_roughly(1.2 * seconds)}, going by the trial.")
        if job is None or job.error is None:
            return
    cleaned = watch(WHOLE_SLOT, job, lambda share: st.progress(share, f"{share:.0%} cleaned"))
    if cleaned is not None:
        with row:
            _download(label, cleaned.frames, name, loaded.names, primary=True)
        st.success(f"Cleaned {loaded.summary}. {cleaned.summary}")


def _roughly(seconds: float) -> str:
    if seconds < 5:
        return "a few seconds"
    return f"about {seconds:.0f} s" if seconds < 120 else f"about {seconds / 60:.0f} minutes"


def _download(
    label: str,
    frames: Frames,
    name: str,
    names: Sequence[str] | None = None,
    *,
    primary: bool = False,
) -> None:
    suffix = name.rpartition(".")[2]
    st.download_button(
        label,
        lambda: encode_stack(frames, "tiff" if suffix == "tif" else suffix, names=names),
        name,
        on_click="ignore",
        type="primary" if primary else "secondary",
        icon=":material/download:",
        help=f"Save as {name}.",
    )
