"""MATLAB .mat files of versions 5 to 7, with pictures inside structs and cell arrays too."""

import io
import struct
import zlib
from collections.abc import Iterator
from importlib import import_module
from typing import IO, Any

import numpy as np

from explorer.stacks import limits
from explorer.stacks.choices import Request
from explorer.stacks.errors import damaged
from explorer.stacks.formats.variables import Variable, survey_variables
from explorer.stacks.pixels import Pixels
from explorer.stacks.sources import Source
from explorer.stacks.survey import Report, Survey

_HEADER_BYTES, _COMPRESSED = 128, 15
_NUMERIC = {"double": "f8", "single": "f4", "logical": "u1"} | {
    f"{sign}int{bits}": f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def survey(source: Source, request: Request, report: Report) -> Survey:
    # Untyped, because SciPy's stubs leave out the open files that these functions accept.
    scipy_io: Any = import_module("scipy.io")
    loadmat, whosmat = scipy_io.loadmat, scipy_io.whosmat

    variables = []
    nested: dict[str, Pixels] = {}
    with source.open() as stream:
        unpacked = _unpacked_bytes(source.name, stream)
        stream.seek(0)
        listing = whosmat(stream)
        if containers := [name for name, _, kind in listing if kind in ("cell", "struct")]:
            # The header of a container says nothing of what is in it, so it has to be opened.
            limits.check_bytes(source.name, unpacked)
            stream.seek(0)
            contents = loadmat(stream, variable_names=containers)
            nested = {k: v for name in containers for k, v in _leaves(name, contents[name])}
    for name, shape, kind in listing:
        if name not in containers and not name.startswith("__"):
            variables.append(Variable(name, shape, np.dtype(_NUMERIC.get(kind, "U1"))))
    variables += [Variable(name, array.shape, array.dtype) for name, array in nested.items()]

    def load(names: list[str]) -> Iterator[Pixels]:
        with source.open() as stream:
            arrays = nested | loadmat(stream, variable_names=names)
        return (arrays[name] for name in names)

    return survey_variables(source.name, variables, load, request, report, frames_last=True)


def _unpacked_bytes(name: str, stream: IO[bytes]) -> int:
    """Add up the variables' sizes from their tags, and check that none is cut off."""
    end = stream.seek(0, io.SEEK_END)
    stream.seek(_HEADER_BYTES - 2)
    tag = struct.Struct("<II" if stream.read(2) == b"IM" else ">II")
    total, position = 0, _HEADER_BYTES
    while position + tag.size <= end:
        stream.seek(position)
        kind, length = tag.unpack(stream.read(tag.size))
        position += tag.size + length
        if kind == _COMPRESSED and position <= end:
            _, length = tag.unpack(zlib.decompressobj().decompress(stream.read(1024), tag.size))
        total += length
    if position != end:
        raise damaged(name, "a variable ends early")
    return total


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Pixels]]:
    """The arrays inside a container, named as MATLAB would index them."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names:
        for i, record in enumerate(value.ravel(order="F"), 1):
            prefix = f"{name}({i})" if value.size > 1 else name
            for field in value.dtype.names:
                yield from _leaves(f"{prefix}.{field}", record[field])
    elif value.dtype.hasobject:
        for i, cell in enumerate(value.ravel(order="F"), 1):
            yield from _leaves(f"{name}{{{i}}}", cell)
    elif value.size:
        yield name, value
