"""JPEG, BMP, WebP and AVIF, through Pillow."""

import struct
from collections.abc import Callable, Iterator
from typing import IO, TYPE_CHECKING

import numpy as np

from explorer.stacks.appearance import ORIENTATION_TAG, on_white, upright, upright_size
from explorer.stacks.choices import Request
from explorer.stacks.errors import StackError, damaged
from explorer.stacks.pixels import Pixels, grey_if_neutral
from explorer.stacks.signatures import Format
from explorer.stacks.sources import Source
from explorer.stacks.survey import Report, Survey, frame_headers

if TYPE_CHECKING:
    from PIL import Image

_START_OF_FRAME = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_END_OF_IMAGE = b"\xff\xd9"


def survey(source: Source, request: Request, report: Report) -> Survey:
    with source.open() as stream:
        image = _open(source, stream)
        count, orientation = getattr(image, "n_frames", 1), _orientation(image)
        size, mode = upright_size(image.height, image.width, orientation), image.mode
        if "mp" in image.info:
            report.note("Only the main picture of each JPEG was read, not the extras inside it.")
    never_says_grey = mode == "P" or source.format is Format.WEBP

    def decode() -> Iterator[Pixels]:
        with source.open() as stream:
            image = _open(source, stream)
            for index in range(count):
                image.seek(index)
                frame = _pixels(image, report)
                frame = grey_if_neutral(frame) if never_says_grey else frame
                yield upright(frame, orientation, report)

    colour, white = mode not in ("1", "L"), 1 if mode == "1" else 255
    return Survey(frame_headers(source.name, count, size, colour=colour, white=white), decode)


def survey_jpeg(source: Source, request: Request, report: Report) -> Survey:
    """Pillow reads 8-bit JPEG only; scientific cameras also write 12 and 16 bits."""
    with source.open() as stream:
        bits, rows, columns, samples = _jpeg_frame(stream) or (8, 0, 0, 0)
    if bits == 8:
        return survey(source, request, report)

    def decode() -> Iterator[Pixels]:
        import imagecodecs

        data = source.read()
        # This decoder pads a short file with grey and says nothing.
        if _END_OF_IMAGE not in data[data.rfind(b"\xff\xda") :]:
            raise damaged(source.name, "the JPEG ends early")
        yield np.asarray(imagecodecs.jpeg8_decode(data))

    headers = frame_headers(
        source.name, 1, (rows, columns), colour=samples > 1, dtype=np.uint16, white=2**bits - 1
    )
    return Survey(headers, decode)


def _jpeg_frame(stream: IO[bytes]) -> tuple[int, ...] | None:
    stream.seek(2)
    while len(segment := stream.read(4)) == 4 and segment[0] == 0xFF:
        if segment[1] in _START_OF_FRAME:
            return struct.unpack(">BHHB", stream.read(6))
        stream.seek(max(int.from_bytes(segment[2:]) - 2, 0), 1)
    return None


def _open(source: Source, stream: IO[bytes]) -> "Image.Image":
    # Image.open would take the previews inside a JPEG for frames, and apply its own size limit.
    from PIL import AvifImagePlugin, BmpImagePlugin, JpegImagePlugin, WebPImagePlugin

    if source.format is Format.AVIF and not AvifImagePlugin.SUPPORTED:
        raise StackError(source.name, "this Pillow cannot read AVIF", "Export it as PNG")
    plugins: dict[Format, Callable[[IO[bytes]], Image.Image]] = {
        Format.JPEG: JpegImagePlugin.JpegImageFile,
        Format.BMP: BmpImagePlugin.BmpImageFile,
        Format.WEBP: WebPImagePlugin.WebPImageFile,
        Format.AVIF: AvifImagePlugin.AvifImageFile,
    }
    return plugins[source.format](stream)


def _orientation(image: "Image.Image") -> object:
    try:
        return image.getexif().get(ORIENTATION_TAG)
    # Viewers show a photo whose EXIF is broken, so it is no reason to refuse one.
    except (SyntaxError, ValueError, OSError, struct.error):
        return 1


def _pixels(image: "Image.Image", report: Report) -> Pixels:
    if image.has_transparency_data:
        pixels = np.asarray(image.convert("RGBA"))
        # Many programs leave a BMP's alpha at zero throughout, and viewers then ignore it.
        unused = image.format == "BMP" and not pixels[..., 3].any()
        return pixels[..., :3] if unused else on_white(pixels, 255, report)
    if image.mode == "1":
        return np.asarray(image.convert("L"), np.uint8) // 255
    if image.mode == "CMYK":
        report.note("CMYK was converted to RGB without a colour profile.")
    return np.asarray(image if image.mode in ("L", "RGB") else image.convert("RGB"))
