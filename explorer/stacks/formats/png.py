"""PNG and animated PNG. libpng decodes them, because Pillow drops 16-bit colour to 8 bits."""

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from explorer.stacks import limits
from explorer.stacks.appearance import ORIENTATION_TAG, on_white, upright, upright_size, with_alpha
from explorer.stacks.choices import Request
from explorer.stacks.errors import damaged
from explorer.stacks.formats.animation import Disposal, Patch, play
from explorer.stacks.pixels import Pixels, grey_if_neutral
from explorer.stacks.sources import Source
from explorer.stacks.survey import Report, Survey, frame_headers

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_GREY, _PALETTE, _GREY_ALPHA = 0, 3, 4
_DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.UNDO)
_METADATA_KEYWORDS = (b"Raw profile type exif", b"XML:com.adobe.xmp")


@dataclass
class _Chunks:
    """A PNG taken apart. Each of `frames` is an fcTL chunk and the data that follows it."""

    header: bytes = b""
    tables: list[tuple[bytes, memoryview]] = field(default_factory=list)
    still: list[memoryview] = field(default_factory=list)
    frames: list[tuple[memoryview, list[memoryview]]] = field(default_factory=list)
    promised_frames: int = 0
    metadata: list[tuple[bytes, memoryview]] = field(default_factory=list)


def survey(source: Source, request: Request, report: Report) -> Survey:
    chunks = _take_apart(source)
    columns, rows, bits, colour_type = struct.unpack(">IIBB", chunks.header[:10])
    white = 255 if colour_type == _PALETTE else 2**bits - 1
    orientation = _orientation(chunks)
    if chunks.frames and chunks.frames[0][1] is not chunks.still:
        report.skip(f"{source.name}: the still picture", "not part of the animation")

    def decode() -> Iterator[Pixels]:
        parts = _take_apart(source)
        # libpng widens 1, 2 and 4 bits to 8 by an exact multiple, which is divided out below.
        decoded_white = max(white, 255)
        if parts.frames:
            pictures = play(_patches(parts, decoded_white), (rows, columns), decoded_white)
        else:
            pictures = iter([_decode(parts, parts.header, parts.still)])
        for frame in pictures:
            if frame.ndim == 3 and frame.shape[-1] in (2, 4):
                frame = on_white(frame, decoded_white, report)
            if colour_type == _PALETTE:
                frame = grey_if_neutral(frame)
            yield upright(frame // (255 // white) if white < 255 else frame, orientation, report)

    headers = frame_headers(
        source.name,
        len(chunks.frames) or 1,
        upright_size(rows, columns, orientation),
        colour=colour_type not in (_GREY, _GREY_ALPHA),
        dtype=np.uint16 if bits == 16 else np.uint8,
        white=white,
    )
    return Survey(headers, decode)


def _walk(source: Source) -> Iterator[tuple[bytes, memoryview]]:
    data = memoryview(source.read())
    position = len(_SIGNATURE)
    while position + 12 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        if kind == b"IEND":
            return
        end = position + 8 + length
        if end + 4 > len(data):
            break
        needed = kind[:1].isupper() or kind in (b"fcTL", b"fdAT", b"tRNS")
        if needed and zlib.crc32(data[position + 4 : end]) != int.from_bytes(data[end : end + 4]):
            raise damaged(source.name, "a checksum does not match")
        yield kind, data[position + 8 : end]
        position = end + 4
    raise damaged(source.name, "the PNG ends early")


def _take_apart(source: Source) -> _Chunks:
    chunks = _Chunks()
    for kind, body in _walk(source):
        if kind == b"IHDR":
            chunks.header = bytes(body)
            columns, rows = struct.unpack_from(">II", body)
            limits.check_frame_size(source.name, rows, columns)
        elif kind in (b"PLTE", b"tRNS"):
            chunks.tables.append((kind, body))
        elif kind == b"IDAT":
            chunks.still.append(body)
        elif kind == b"acTL":
            chunks.promised_frames = int.from_bytes(body[:4])
            limits.check_frame_count(source.name, chunks.promised_frames)
        elif kind == b"fcTL":
            wide, tall, left, top = struct.unpack_from(">4I", body, 4)
            columns, rows = struct.unpack_from(">II", chunks.header)
            if left + wide > columns or top + tall > rows:
                raise damaged(source.name, "a frame lies outside the picture")
            chunks.frames.append((body, [] if chunks.still else chunks.still))
        elif kind == b"fdAT":
            chunks.frames[-1][1].append(body[4:])
        elif kind == b"eXIf" or bytes(body[:32]).startswith(_METADATA_KEYWORDS):
            chunks.metadata.append((kind, body))
    if len(chunks.frames) < chunks.promised_frames:
        raise damaged(source.name, f"{len(chunks.frames)} of {chunks.promised_frames} frames")
    return chunks


def _assemble(chunks: list[tuple[bytes, bytes | memoryview]]) -> bytes:
    pieces: list[bytes | memoryview] = [_SIGNATURE]
    for kind, body in [*chunks, (b"IEND", b"")]:
        checksum = zlib.crc32(body, zlib.crc32(kind))
        pieces += [len(body).to_bytes(4), kind, body, checksum.to_bytes(4)]
    return b"".join(pieces)


def _decode(chunks: _Chunks, header: bytes, data: list[memoryview]) -> Pixels:
    import imagecodecs

    picture = _assemble([(b"IHDR", header), *chunks.tables, *((b"IDAT", part) for part in data)])
    return np.asarray(imagecodecs.png_decode(picture))


def _patches(chunks: _Chunks, white: int) -> Iterator[Patch]:
    for control, data in chunks.frames:
        left, top, _, _, disposal, blend = struct.unpack_from(">IIHHBB", control, 12)
        pixels = _decode(chunks, bytes(control[4:12]) + chunks.header[8:], data)
        yield Patch(with_alpha(pixels, white), top, left, bool(blend), _DISPOSALS[disposal])


def _orientation(chunks: _Chunks) -> object:
    """Let Pillow read the three places an orientation may be in, on a one-pixel stand-in."""
    if not chunks.metadata:
        return 1
    from PIL import PngImagePlugin

    header = struct.pack(">IIB4x", 1, 1, 8)
    stand_in = _assemble([(b"IHDR", header), *chunks.metadata, (b"IDAT", zlib.compress(b"\0\0"))])
    try:
        return PngImagePlugin.PngImageFile(io.BytesIO(stand_in)).getexif().get(ORIENTATION_TAG)
    except (SyntaxError, ValueError, OSError, struct.error):
        return 1
