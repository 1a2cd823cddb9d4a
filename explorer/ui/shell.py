"""Writes a command so that the visitor's shell passes on each word as it is."""

import re
import shlex
from collections.abc import Iterable
from enum import Enum

_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:=+-]+", re.ASCII)
# Between double quotes PowerShell acts on all of these but %, and Command Prompt on " and %NAME%.
_LIVE_IN_DOUBLE_QUOTES = re.compile('["“”„$`]|%.+%')
_SINGLE_QUOTE = re.compile("['‘’‚‛]")


class Shell(Enum):
    """The values are the names of their languages, for highlighting."""

    POSIX = "bash"
    WINDOWS = "powershell"


def shell_for(user_agent: str) -> Shell:
    return Shell.WINDOWS if "Windows" in user_agent else Shell.POSIX


def command_text(words: Iterable[str], shell: Shell) -> str:
    """On Windows the text suits Command Prompt too, unless `needs_powershell`.

    >>> words = ["l1tucker2", "solve", "Jo's stack.tif"]
    >>> print(command_text(words, Shell.WINDOWS))
    l1tucker2 solve "Jo's stack.tif"
    """
    return " ".join(map(_for_windows if shell is Shell.WINDOWS else shlex.quote, words))


def needs_powershell(words: Iterable[str]) -> bool:
    """Whether some word has no spelling that both of Windows's shells read alike."""
    return any(map(_LIVE_IN_DOUBLE_QUOTES.search, words))


def _for_windows(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if needs_powershell([word]):
        return "'" + _SINGLE_QUOTE.sub(r"\g<0>\g<0>", word) + "'"
    return f'"{word}"'
