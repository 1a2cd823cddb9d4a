"""One stored view of a page: what it shows, the settings that it read, and where it leads."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlencode

from explorer.ui.settings import Choice, Number, Setting, Several, from_query, query
from explorer.ui.site.markup import box, tag, takeaway

T = TypeVar("T")
N = TypeVar("N", int, float)


class Address(NamedTuple):
    page: str
    texts: Mapping[str, str]

    def href(self, start: str) -> str:
        """Return the URL relative to another page, so that the site works under any path."""
        up = "../" * bool(folder_of(start))
        path = f"{up}{folder_of(self.page)}" or "./"
        return f"{path}?{urlencode(self.texts, safe=',:')}" if self.texts else path


def folder_of(page: str) -> str:
    """Pages lie where the app has them, so Compare is at the top."""
    return "" if page == "compare" else f"{page}/"


@dataclass(frozen=True)
class Live:
    """A setting that a picture follows in the browser, so that any of its values works.

    Unless it is the default, the value goes to `path` in the picture's data, or what `table` has
    for its text does.
    """

    setting: Setting[Any]
    path: str
    table: Mapping[str, Any] | None = None


@dataclass
class Sheet:
    """What a page's `site.draw` draws with. Methods that draw return HTML."""

    address: Address
    read: dict[str, Setting[Any]] = field(default_factory=dict)
    live: dict[str, Setting[Any]] = field(default_factory=dict)
    pictures: dict[str, dict[str, Any]] = field(default_factory=dict)
    sentences: dict[str, str] = field(default_factory=dict)
    onward: list[Address] = field(default_factory=list)

    def value(self, setting: Setting[T]) -> T:
        """Return a setting's value. The view then stands for that value alone."""
        self.read[setting.key] = setting
        found: T = from_query(self.address.texts)(setting)
        return found

    def reader(self, *stored: Setting[Any]) -> Callable[[Setting[Any]], Any]:
        """Return a `value` for which all settings but these are live, and at their defaults."""

        def value(setting: Setting[Any]) -> Any:
            if setting in stored:
                return self.value(setting)
            self.live[setting.key] = setting
            return setting.default

        return value

    def live_state(self) -> list[Live]:
        """Tie the settings that are live so far to a picture's `state`, each under its own key."""
        return [Live(setting, f"state.{key}") for key, setting in self.live.items()]

    def stands_for(self, texts: Mapping[str, str]) -> bool:
        own, other = from_query(self.address.texts), from_query(texts)
        return all(own(setting) == other(setting) for setting in self.read.values())

    def picture(
        self,
        module: str,
        data: Mapping[str, Any],
        *,
        key: str,
        live: Sequence[Live] = (),
        clicks: tuple[str, Mapping[str, str]] | None = None,
    ) -> str:
        """Mount a module as `ui.component.mount` does. Its events change the `live` settings.

        `clicks` names a field of a chart's clicked point, and has a URL for each of its values.
        """
        self.live |= {each.setting.key: each.setting for each in live}
        ties = [{"key": each.setting.key, "path": each.path, "table": each.table} for each in live]
        self.pictures[key] = {"module": module, "data": data, "live": ties, "clicks": clicks}
        return tag("div", data_picture=key, data_module=module)

    def sentence(self, setting: Setting[Any], stored: Mapping[str, str], otherwise: str) -> str:
        """Draw the takeaway that goes with a live setting's text, where one is stored."""
        self.sentences = {text: takeaway(each) for text, each in stored.items()}
        self.sentences["*"] = takeaway(otherwise)
        return tag("div", data_sentence=setting.key, aria_live="polite")

    def choice(
        self, setting: Choice, *, menu: bool = False, label: bool = True, reset: Sequence[str] = ()
    ) -> str:
        """Draw a control whose every option is stored. A change drops the parameters in `reset`."""
        if setting.key not in self.read and setting.key not in self.live:
            self.value(setting)
        if setting.key not in self.live:
            self._store_each(setting.key, setting.options, reset)
        ties = {"data_setting": setting.key, "data_reset": " ".join(reset)}
        if menu:
            options = (tag("option", escape(v), value=k) for k, v in setting.options.items())
            control = tag("select", *options, aria_label=setting.label, **ties)
        else:
            control = _buttons(setting, "segments", **ties)
        return _labelled(setting, control, label)

    def pills(self, setting: Several) -> str:
        """Draw a control for a setting that a picture has made live."""
        return _labelled(setting, _buttons(setting, "pills", data_setting=setting.key), True)

    def slider(self, setting: Number[N], stops: Iterable[N]) -> str:
        """Draw a slider over these values and the present one, all of which are stored."""
        numbers = set(stops) | {self.value(setting)}
        texts = [setting.format(number) for number in sorted(numbers)]
        self._store_each(setting.key, texts)
        slider = tag(
            "input",
            type="range",
            max=len(texts) - 1,
            aria_label=setting.label,
            data_setting=setting.key,
            data_stops=" ".join(texts),
        )
        return _labelled(setting, slider.removesuffix("</input>") + tag("output"), True)

    def button(self, label: str, values: Mapping[Setting[Any], Any], *, kind: str = "") -> str:
        """Draw a button that changes these settings, and leaves the others."""
        changes = query(values)
        self.store({**self.address.texts, **changes})
        return tag(
            "button",
            escape(label),
            type="button",
            class_=f"tool {kind}".strip(),
            data_changes=urlencode(changes),
        )

    def href(self, page: str, values: Mapping[Setting[Any], Any] | None = None) -> str:
        """Return the URL of a view with the other settings at their defaults, and store it."""
        self.onward.append(Address(page, query(values or {})))
        return self.onward[-1].href(self.address.page)

    def link(self, page: str, label: str, values: Mapping[Setting[Any], Any] | None = None) -> str:
        return tag("a", f"→ {escape(label)}", href=self.href(page, values), class_="onward")

    def store(self, texts: Mapping[str, str]) -> None:
        """Have the site hold this page's view for these URL parameters too."""
        self.onward.append(Address(self.address.page, texts))

    def _store_each(self, key: str, texts: Iterable[str], reset: Iterable[str] = ()) -> None:
        kept = {name: text for name, text in self.address.texts.items() if name not in reset}
        for text in texts:
            self.store(kept | {key: text})


def _buttons(setting: Choice | Several, kind: str, **ties: str) -> str:
    buttons = (
        tag("button", escape(label), type="button", class_="tool", value=value)
        for value, label in setting.options.items()
    )
    return tag("div", *buttons, class_=kind, role="group", aria_label=setting.label, **ties)


def _labelled(setting: Setting[Any], control: str, label: bool) -> str:
    name = tag("span", escape(setting.label)) * label
    return tag("div", name, box("inputs", control), class_="control", title=setting.help)
