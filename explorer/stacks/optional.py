"""The libraries of the `formats` extra, imported when a file first needs one."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from explorer.stacks.errors import StackError

_INSTALL = 'Install it, in the project\'s folder, with: pip install ".[formats]"'


def require(module: str, name: str, what: str) -> Any:
    """Import `module`, or refuse the file `name`, saying that `what` needs it."""
    try:
        return import_module(module)
    except ImportError as error:
        cause = f"{what} needs the package {module.partition('.')[0]}, which is not installed"
        raise StackError(name, cause, _INSTALL) from error


def is_installed(module: str) -> bool:
    return find_spec(module) is not None
