"""Settings: what a control and its URL parameter may hold.

A setting is declared once. Its control and its URL parameter share the declaration, so an edited
URL can ask for nothing that the control could not.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Generic, TypeVar

T = TypeVar("T")
N = TypeVar("N", int, float)


@dataclass(frozen=True, eq=False)
class Setting(ABC, Generic[T]):
    key: str
    label: str
    help: str
    default: T

    @abstractmethod
    def parse(self, text: str) -> T:
        """Return the nearest allowed value, or the default where the text makes no sense."""

    def format(self, value: T) -> str:
        return str(value)


@dataclass(frozen=True, eq=False)
class Number(Setting[N]):
    """A number from `low` to `high`: whole if its default is an int."""

    low: N
    high: N
    step: N

    def parse(self, text: str) -> N:
        try:
            number = float(text)
        except ValueError:
            return self.default
        if math.isnan(number):
            return self.default
        return type(self.default)(min(max(number, self.low), self.high))

    def format(self, value: N) -> str:
        return f"{value:.12g}"


@dataclass(frozen=True, eq=False)
class Choice(Setting[str]):
    """One of `options`, which maps each value in the URL to its label on the page."""

    options: Mapping[str, str]

    def parse(self, text: str) -> str:
        return text if text in self.options else self.default


@dataclass(frozen=True, eq=False)
class Several(Setting[tuple[str, ...]]):
    """Any of `options`, in their order. The URL separates them with commas."""

    options: Mapping[str, str]

    def parse(self, text: str) -> tuple[str, ...]:
        chosen = tuple(option for option in self.options if option in text.split(","))
        return chosen if chosen or text == "none" else self.default

    def format(self, value: tuple[str, ...]) -> str:
        return ",".join(option for option in self.options if option in value) or "none"


@dataclass(frozen=True, eq=False)
class Switch(Setting[bool]):
    def parse(self, text: str) -> bool:
        return {"1": True, "true": True, "0": False, "false": False}.get(text.lower(), self.default)

    def format(self, value: bool) -> str:
        return str(int(value))


@dataclass(frozen=True, eq=False)
class Text(Setting[str]):
    """Free text of bounded length. Whoever reads it has to check it."""

    max_length: int

    def parse(self, text: str) -> str:
        return text if len(text) <= self.max_length else self.default


@dataclass(frozen=True, eq=False)
class Verbatim(Setting[str]):
    """Text that is passed on whole, so that its reader can say what is wrong with it."""

    def parse(self, text: str) -> str:
        return text


def query(values: Mapping[Setting[Any], Any]) -> dict[str, str]:
    """Return the URL parameters that give settings these values."""
    return {setting.key: setting.format(value) for setting, value in values.items()}


def from_query(parameters: Mapping[str, str]) -> Callable[[Setting[Any]], Any]:
    """Return a function that gives each setting the value that these URL parameters ask for."""
    return lambda each: each.parse(parameters[each.key]) if each.key in parameters else each.default


def described(settings: Iterable[Setting[Any]]) -> dict[str, dict[str, Any]]:
    """Return what a picture needs in order to draw these settings' controls itself."""
    return {each.key: asdict(each) for each in settings}
