"""The pages' Markdown and TeX, as HTML and MathML. Each function returns HTML."""

import re
from collections.abc import Mapping
from html import escape
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

# A browser may end a line between a formula and its comma.
_BEFORE_PUNCTUATION = re.compile(r'<span class="math inline">(?:(?!</span>).)*</span>[,.:;]')


def _mathml(tex: str, options: Mapping[str, Any]) -> str:
    mathml = convert(tex, display="block" if options["display_mode"] else "inline")
    # Browsers would space the bars of an absolute value as they do a plus sign.
    return re.sub(r"<mo([^>]*)>(\||&#x0007C;)<", r'<mo\1 lspace="0" rspace="0">|<', mathml)


_MARKDOWN = MarkdownIt("js-default").use(dollarmath_plugin, renderer=_mathml)


def tag(name: str, *children: str, **attributes: object) -> str:
    """Return an element around HTML. `class_` is written class, and `data_key` data-key."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{''.join(children)}</{name}>"


def box(kind: str, *children: str) -> str:
    return tag("div", *children, class_=kind)


def words(markdown: str, kind: str = "words") -> str:
    """Any HTML in the Markdown stays text."""
    html = _MARKDOWN.render(markdown)
    return box(kind, _BEFORE_PUNCTUATION.sub(r'<span class="unbroken">\g<0></span>', html))


def caption(markdown: str | None) -> str:
    # Empty, it still holds its place, so that the pictures after it are kept between views.
    return words(markdown or "", "aside")


def takeaway(markdown: str) -> str:
    return words(markdown, "st-key-takeaway")


def formula(tex: str) -> str:
    # It scrolls where it is too wide, so the keyboard has to reach it.
    return tag("div", _mathml(tex, {"display_mode": True}), class_="site-formula", tabindex=0)


def section(title: str, *children: str) -> str:
    return tag("section", tag("h2", escape(title)), *children, class_="site-part")


def fold(label: str, *children: str, key: str = "") -> str:
    """A fold stays open from one view to the next, unless its `key` changes."""
    return tag("details", tag("summary", escape(label)), *children, data_key=key)


def needs_python(what: str) -> str:
    """Say what the site leaves to the app. The shell adds the address of the view on screen."""
    return tag(
        "p",
        f"{escape(what)} needs Python: run {tag('code', 'l1tucker2')} and open ",
        tag("code", data_app_address=""),
        class_="aside needs-python",
    )
