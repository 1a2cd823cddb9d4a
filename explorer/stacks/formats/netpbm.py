"""PBM, PGM and PPM. Pillow would rescale a maximum such as 1023, and drop 16-bit colour."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.stacks import limits
from explorer.stacks.choices import Request
from explorer.stacks.errors import damaged
from explorer.stacks.pixels import Pixels, native
from explorer.stacks.sources import Source
from explorer.stacks.survey import Report, Survey, frame_headers

_NUMBER = rb"(?:\s|#[^\n\r]*+)++(\d{1,10})"
_HEADER = re.compile(rb"\s*+P(?:([14])" + _NUMBER * 2 + rb"|([2356])" + _NUMBER * 3 + rb")\s")


@dataclass(frozen=True)
class _Picture:
    kind: int
    rows: int
    columns: int
    white: int
    start: int

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.rows, self.columns, 3) if self.kind in (3, 6) else (self.rows, self.columns)

    @property
    def dtype(self) -> str:
        return ">u2" if self.white > 255 else "u1"

    @property
    def binary_length(self) -> int:
        if self.kind == 4:
            return self.rows * -(-self.columns // 8)
        return int(np.prod(self.shape)) * np.dtype(self.dtype).itemsize


def survey(source: Source, request: Request, report: Report) -> Survey:
    pictures = _pictures(source.name, source.read())

    def decode() -> Iterator[Pixels]:
        data = source.read()
        return (_decode(source.name, data, picture) for picture in pictures)

    headers = []
    for picture in pictures:
        headers += frame_headers(
            source.name,
            1,
            (picture.rows, picture.columns),
            colour=len(picture.shape) == 3,
            dtype=native(picture.dtype),
            white=picture.white,
        )
    return Survey(headers, decode)


def _pictures(name: str, data: bytes) -> list[_Picture]:
    """A binary file may hold several pictures, one after another."""
    pictures: list[_Picture] = []
    position = 0
    while header := _HEADER.match(data, position):
        kind, columns, rows, white = [*(int(n) for n in header.groups() if n), 1][:4]
        limits.check_frame_size(name, rows, columns)
        limits.check_frame_count(name, len(pictures) + 1)
        if not 0 < white < 2**16:
            raise damaged(name, f"its maximum value is {white}")
        picture = _Picture(kind, rows, columns, white, header.end())
        if kind <= 3:
            return [*pictures, picture]
        # A header written on Windows ends in two characters where the format allows one.
        spare = len(data) - picture.start - picture.binary_length
        if spare == 1 and data[picture.start - 1 : picture.start + 1] == b"\r\n":
            picture = _Picture(kind, rows, columns, white, picture.start + 1)
        if spare < 0:
            raise damaged(name, "the pixels end early")
        pictures.append(picture)
        position = picture.start + picture.binary_length
    if not pictures or data[position:].lstrip().startswith(b"P"):
        raise damaged(name, "a header is incomplete")
    return pictures


def _decode(name: str, data: bytes, picture: _Picture) -> Pixels:
    values: Pixels
    if picture.kind <= 3:
        text = re.sub(rb"#[^\n\r]*", b"", data[picture.start :])
        if picture.kind == 1:
            values = np.frombuffer(b"".join(text.split()), np.uint8) - ord("0")
        else:
            values = np.fromstring(text, np.int64, sep=" ")
        if values.size != np.prod(picture.shape):
            raise damaged(name, f"{values.size} of {np.prod(picture.shape)} values")
    else:
        raw = np.frombuffer(data, np.uint8, picture.binary_length, picture.start)
        values = raw.view(picture.dtype)
        if picture.kind == 4:
            values = np.unpackbits(raw.reshape(picture.rows, -1), axis=1)[:, : picture.columns]
    if values.min() < 0 or values.max() > picture.white:
        raise damaged(name, f"values lie outside its stated range, 0 to {picture.white}")
    values = values.reshape(picture.shape)
    return 1 - values if picture.kind in (1, 4) else values
