"""Keeps this machine's folders out of a message, which a visitor to the app may read."""

import re

# An absolute path up to its last separator. A folder's name may hold spaces, as "Jo Bloggs" does,
# but no quotes, and no punctuation that ends a phrase.
_FOLDERS = re.compile(
    r"""
    (?: file:// | (?<![^\s'"(\[<=,]) (?:[A-Za-z]:)? | (?<=\w\w:) (?!//) )
    [/\\]++
    (?: (?!\s) (?: (?![.,;:]\s) [^/\\'"\n] )++ (?<!\s) [/\\]++ )+
    """,
    re.VERBOSE,
)


def without_paths(text: str) -> str:
    """Cut each absolute path down to its file's name. A visitor's own names are all relative.

    >>> without_paths("run/a.h5: cannot open '/srv/app/secret.raw'")
    "run/a.h5: cannot open 'secret.raw'"
    """
    return _FOLDERS.sub("", text)
