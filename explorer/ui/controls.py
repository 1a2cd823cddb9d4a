"""Controls whose values live in the URL, and are remembered for each page.

Streamlit's own `bind="query-params"` would put a choice's label in the URL, so rewording a label
would break links. Here the URL holds the stable values that `Setting` declares.
"""

import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from explorer.ui.settings import Choice, Number, Setting, Several, Switch

T = TypeVar("T")
N = TypeVar("N", int, float)

# For this long after a change, a request may still carry the URL from before it.
_URL_LAG_SECONDS = 0.5


@dataclass
class _Memory:
    page: str = ""
    texts_by_page: dict[str, dict[str, str]] = field(default_factory=dict)
    replaced: deque[tuple[float, dict[str, str]]] = field(default_factory=lambda: deque(maxlen=20))
    just_changed: bool = False
    in_use: dict[str, Setting[Any]] = field(default_factory=dict)

    @property
    def texts(self) -> dict[str, str]:
        return self.texts_by_page.setdefault(self.page, {})

    def just_replaced(self) -> list[dict[str, str]]:
        now = time.monotonic()
        return [url for when, url in self.replaced if now - when < _URL_LAG_SECONDS]


def _memory() -> _Memory:
    memory: _Memory = st.session_state.setdefault("settings", _Memory())
    return memory


@contextmanager
def page_settings(page: str) -> Iterator[None]:
    """Take the page's settings from the URL or, on a plain return to it, from the last visit."""
    memory = _memory()
    url = st.query_params.to_dict()
    stays = page == memory.page
    memory.page, memory.in_use = page, {}
    known = memory.texts
    is_news = not memory.just_changed and url not in memory.just_replaced() if stays else bool(url)
    if is_news:
        memory.texts_by_page[page] = url
    try:
        yield
    finally:
        memory.just_changed = False
    # Sooner than this, the browser would file the settings under the page that it is leaving.
    # It also leaves the address as it was after a link within one page.
    if st.query_params.to_dict() != memory.texts or (stays and is_news and url != known):
        _publish()


def _publish() -> None:
    memory = _memory()
    memory.replaced.append((time.monotonic(), st.query_params.to_dict()))
    st.query_params.from_dict(memory.texts)


def value(setting: Setting[T]) -> T:
    """Return a setting's current value without drawing its control."""
    memory = _memory()
    memory.in_use[setting.key] = setting
    text = memory.texts.get(setting.key)
    return setting.default if text is None else setting.parse(text)


def set_value(setting: Setting[T], new: T) -> None:
    """Change a setting. Call it from a callback, or before the setting is read in this run."""
    set_values({setting: new})


def set_values(values: Mapping[Setting[Any], Any]) -> None:
    """Change several settings, as one step in the browser's history."""
    memory = _memory()
    before = dict(memory.texts)
    for setting, new in values.items():
        memory.texts[setting.key] = setting.format(new)
        if memory.texts[setting.key] == setting.format(setting.default):
            del memory.texts[setting.key]
    if memory.texts != before:
        memory.just_changed = True
        _publish()


def end_fragment() -> None:
    """Close a fragment whose callbacks change settings, or the next Back would be undone."""
    _memory().just_changed = False


def _bound(setting: Setting[Any], shown: object, options: dict[str, Any]) -> dict[str, Any]:
    """Return the widget arguments that tie a widget to a setting."""
    key = f"{_memory().page}-{setting.key}"
    st.session_state[key] = shown
    then = options.pop("on_change", None)

    def store() -> None:
        if st.session_state.get(key) is not None:
            set_value(setting, st.session_state[key])
        if then is not None:
            then()

    return {"label": setting.label, "help": setting.help, "key": key, "on_change": store} | options


def slider(setting: Number[N], *, high: N | None = None, **options: Any) -> N:
    """Draw a slider. `high` lowers its upper end to suit the data at hand."""
    top = setting.high if high is None else min(high, setting.high)
    current = min(value(setting), top)
    if top > setting.low:
        arguments = _bound(setting, current, options)
        st.slider(min_value=setting.low, max_value=top, step=setting.step, **arguments)
    return current


def number_box(setting: Number[N], **options: Any) -> N:
    current = value(setting)
    arguments = _bound(setting, current, options)
    st.number_input(min_value=setting.low, max_value=setting.high, step=setting.step, **arguments)
    return current


def select(setting: Choice, **options: Any) -> str:
    current = value(setting)
    arguments = _bound(setting, current, options)
    st.selectbox(
        options=list(setting.options), format_func=setting.options.__getitem__, **arguments
    )
    return current


def segments(setting: Choice, **options: Any) -> str:
    current = value(setting)
    arguments = _bound(setting, current, options)
    st.segmented_control(
        options=list(setting.options),
        format_func=setting.options.__getitem__,
        required=True,
        **arguments,
    )
    return current


def pills(setting: Several, **options: Any) -> tuple[str, ...]:
    current = value(setting)
    arguments = _bound(setting, list(current), options)
    st.pills(
        options=list(setting.options),
        format_func=setting.options.__getitem__,
        selection_mode="multi",
        **arguments,
    )
    return current


def toggle(setting: Switch, **options: Any) -> bool:
    current = value(setting)
    st.toggle(**_bound(setting, current, options))
    return current


def seed_control(setting: Number[int]) -> int:
    """Draw a seed box, with a button that moves on to the next seed."""
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        seed = number_box(setting)
        st.button(
            "Draw again",
            icon=":material/casino:",
            help="Draw new random data with the same settings.",
            on_click=set_value,
            args=(setting, seed + 1 if seed < setting.high else setting.low),
        )
    return seed
