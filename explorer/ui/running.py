"""A visitor's background jobs: starting, replacing, watching and stopping them."""

from collections.abc import Callable, Container, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from explorer.runtime.jobs import BRIEF_LANES, LONG_LANES, Job, Report, State
from explorer.ui.text import markdown_text

T = TypeVar("T")

_POLL_SECONDS = 0.4


@dataclass
class _Work:
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    slots_without_upload: set[str] = field(default_factory=set)
    kept: dict[str, Any] = field(default_factory=dict)

    def drop(self, spared: Container[str] = ()) -> None:
        self.kept.clear()
        for slot in [slot for slot in self.jobs if slot not in spared]:
            self.jobs.pop(slot).cancel()


# A session-scoped resource is released when the tab closes; session state would let jobs run on.
@st.cache_resource(scope="session", on_release=_Work.drop, show_spinner=False)
def _work() -> _Work:
    return _Work()


def kept_results() -> dict[str, Any]:
    """Return the place for results that outlive their jobs, but must not outlive the upload."""
    return _work().kept


def forget_work_on_upload() -> None:
    """Cancel every job that may hold the visitor's images, and drop its result."""
    _work().drop(spared=_work().slots_without_upload)


def existing_job(slot: str, key: Hashable) -> Job[Any] | None:
    """Return the slot's job if it was started for `key`. Cancel it if it is out of date."""
    job = _work().jobs.get(slot)
    if job is not None and job.key != key:
        forget_job(slot)
        return None
    return job


def forget_job(slot: str) -> None:
    """Cancel the slot's job and drop its result."""
    if (job := _work().jobs.pop(slot, None)) is not None:
        job.cancel()


def ensure_job(
    slot: str,
    key: Hashable,
    work: Callable[[Report], T],
    *,
    patience: float = 0.5,
    long: bool = False,
    pooled: bool = False,
    uses_upload: bool = True,
) -> Job[T]:
    """Return the slot's job for `key`, and start it if need be. `work` makes no `st.*` call.

    Work that ends within `patience` seconds is drawn at once, without a flash of a progress bar.
    Work that can take more than a few seconds is `long`, and `pooled` if it starts threads of its
    own. A new upload cancels the job, unless `uses_upload` is false.
    """
    if not uses_upload:
        _work().slots_without_upload.add(slot)
    job = existing_job(slot, key)
    if job is None:
        job = _work().jobs[slot] = Job(
            key, work, LONG_LANES if long else BRIEF_LANES, pooled=pooled
        )
        job.wait(patience)
    return job


def watch(slot: str, job: Job[T], draw: Callable[[Any], object]) -> T | None:
    """Return a finished job's result; until then, draw its latest report and a Stop button.

    The page runs again by itself when the job ends. A failed job shows its error and gives None.
    """
    if not job.finished:
        _poll(slot, draw)
        return None
    if job.error is not None:
        st.error(markdown_text(job.error), icon=":material/error:")
    elif job.result is None:
        st.info("Stopped before there was anything to show.")
        st.button("Start again", key=f"restart-{slot}", on_click=forget_job, args=(slot,))
    return job.result


def _stop(slot: str) -> None:
    if (job := _work().jobs.get(slot)) is not None:
        job.stop()


@st.fragment(run_every=_POLL_SECONDS)
def _poll(slot: str, draw: Callable[[Any], object]) -> None:
    job = _work().jobs.get(slot)
    if job is None or job.finished:
        st.rerun()
    latest = job.latest
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Stop",
            key=f"stop-{slot}",
            icon=":material/stop_circle:",
            help="End the work now and keep what it has found.",
            on_click=_stop,
            args=(slot,),
            disabled=job.stopped,
        )
        if job.state is State.WAITING and job.place:
            st.markdown(f"Waiting for other work on this server: number {job.place} in line.")
        else:
            st.markdown("Stopping…" if job.stopped else "Working…")
    if latest is not None:
        draw(latest)
