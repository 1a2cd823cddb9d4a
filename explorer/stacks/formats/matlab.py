"""MATLAB .mat files of versions 5 to 7, with pictures inside structs and cell arrays too.

scipy.io.loadmat is not used: one wrong byte can crash it, and with it everybody's server.
"""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from math import prod

import numpy as np

from explorer.stacks import limits
from explorer.stacks.choices import Request
from explorer.stacks.errors import damaged
from explorer.stacks.formats.variables import Variable, survey_variables
from explorer.stacks.pixels import Pixels
from explorer.stacks.sources import Source
from explorer.stacks.survey import Report, Survey

_FILE_HEADER, _TAG, _ARRAY_HEADER = 128, 8, 1024
_COMPRESSED = 15
_CELL, _STRUCT, _OPAQUE = 1, 2, 17
_COMPLEX_FLAG = 0x800
_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), 6))
# MATLAB may store an array in a narrower type than its class, if the values fit.
_STORAGE = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4"), 1))
_STORAGE |= {9: "f8", 12: "i8", 13: "u8"}


@dataclass(frozen=True)
class _Array:
    """An array's header, and the elements that follow it."""

    name: str
    flags: int
    shape: tuple[int, ...]
    rest: memoryview

    @property
    def kind(self) -> int:
        return self.flags & 0xFF

    @property
    def dtype(self) -> str:
        return "c16" if self.flags & _COMPLEX_FLAG else _CLASSES.get(self.kind, "U1")


def survey(source: Source, request: Request, report: Report) -> Survey:
    variables, unpacked = [], 0
    file = _File(source)
    for head, length, packed in file.arrays():
        if head.kind in (_CELL, _STRUCT):
            # The header of a container says nothing of what is in it, so it has to be opened.
            unpacked += length
            limits.check_bytes(source.name, unpacked)
            head = file.unpack(head, length, packed)
        for name, leaf in file.leaves(head.name, head):
            variables.append(Variable(name, leaf.shape, np.dtype(leaf.dtype)))
            limits.check_entries(source.name, len(variables))

    def load(names: list[str]) -> Iterator[Pixels]:
        file = _File(source)
        found: dict[str, _Array] = {}
        roots = {name.replace("{", ".").replace("(", ".").partition(".")[0] for name in names}
        for head, length, packed in file.arrays():
            if head.name in roots:
                limits.check_bytes(source.name, length)
                found |= dict(file.leaves(head.name, file.unpack(head, length, packed)))
        return (file.values(found[name]) for name in names)

    return survey_variables(source.name, variables, load, request, report, frames_last=True)


class _File:
    def __init__(self, source: Source) -> None:
        self._name, self._data = source.name, memoryview(source.read())
        if len(self._data) < _FILE_HEADER + _TAG:
            raise damaged(source.name, "it has no variables")
        self._order = "<" if self._data[_FILE_HEADER - 2] == ord("I") else ">"

    def arrays(self) -> Iterator[tuple[_Array, int, memoryview | None]]:
        """Each variable's header, its unpacked length, and its bytes if they are compressed."""
        rest = self._data[_FILE_HEADER:]
        while rest:
            kind, body, rest = self._element(rest)
            length, packed = len(body), None
            if kind == _COMPRESSED:
                start = zlib.decompressobj().decompress(body[: 8 * _ARRAY_HEADER], _ARRAY_HEADER)
                _, length = struct.unpack_from(f"{self._order}II", start)
                packed, body = body, memoryview(start)[_TAG:]
            # A nameless variable is MATLAB's own bookkeeping.
            if body and (head := self._array(body)).name:
                yield head, length, packed

    def unpack(self, head: _Array, length: int, packed: memoryview | None) -> _Array:
        if packed is None:
            return head
        # With room to spare, zlib reads on to its checksum.
        body = zlib.decompressobj().decompress(packed, length + 2 * _TAG)
        return self._array(memoryview(body)[_TAG:])

    def leaves(self, name: str, array: _Array) -> Iterator[tuple[str, _Array]]:
        """The arrays inside a container, named as MATLAB would index them."""
        if array.kind not in (_CELL, _STRUCT):
            yield name, array
            return
        count, rest, fields = prod(array.shape), array.rest, [""]
        if array.kind == _STRUCT:
            _, stride, rest = self._element(rest)
            _, text, rest = self._element(rest)
            (width,) = struct.unpack(f"{self._order}i", stride)
            fields = [f".{_text(text[i : i + width])}" for i in range(0, len(text), width or 1)]
        for i in range(1, count + 1 if fields else 0):
            index = f"{{{i}}}" if array.kind == _CELL else f"({i})" * (count > 1)
            for field in fields:
                _, body, rest = self._element(rest)
                if body and 0 not in (inner := self._array(body)).shape:
                    yield from self.leaves(name + index + field, inner)

    def values(self, array: _Array) -> Pixels:
        storage, body, _ = self._element(array.rest)
        stored = np.frombuffer(body, self._order + _STORAGE[storage])
        return stored.astype(array.dtype, copy=False).reshape(array.shape, order="F")

    def _array(self, body: memoryview) -> _Array:
        _, flag_bytes, rest = self._element(body)
        (flags,) = struct.unpack_from(f"{self._order}I", flag_bytes)
        shape: tuple[int, ...] = ()
        if flags & 0xFF != _OPAQUE:
            _, lengths, rest = self._element(rest)
            shape = struct.unpack(f"{self._order}{len(lengths) // 4}I", lengths)
        _, name, rest = self._element(rest)
        return _Array(_text(name), flags, shape, rest)

    def _element(self, data: memoryview) -> tuple[int, memoryview, memoryview]:
        """The type and bytes of the first element, and what comes after it."""
        kind, length = struct.unpack_from(f"{self._order}II", data)
        if kind >> 16:  # Up to four bytes share the tag's own eight.
            return kind & 0xFFFF, data[4 : 4 + (kind >> 16)], data[_TAG:]
        if _TAG + length > len(data):
            raise damaged(self._name, "a variable ends early")
        padding = 0 if kind == _COMPRESSED else -length % 8
        return kind, data[_TAG : _TAG + length], data[_TAG + length + padding :]


def _text(raw: memoryview) -> str:
    return bytes(raw).partition(b"\0")[0].decode(errors="replace")
