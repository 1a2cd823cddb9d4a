"""Write a stack as TIFF, a ZIP of PNGs, .npy or GIF."""

import io
import os
import secrets
import shutil
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from explorer.stacks.errors import StackError
from explorer.stacks.formats.tiff import OWN_METADATA
from explorer.stacks.names import member_names
from explorer.stacks.pixels import Pixels, native, stretch

SUFFIX_FORMATS = {".tif": "tiff", ".tiff": "tiff", ".zip": "zip", ".npy": "npy", ".gif": "gif"}
_GIF_MILLISECONDS = 200
_GIF_LONGEST_SIDE = 2**16 - 1

_Names = Sequence[str] | None


def write_stack(path: str | os.PathLike[str], frames: ArrayLike, *, names: _Names = None) -> None:
    """Save frames in the format that the suffix names: .tif, .tiff, .zip, .npy or .gif.

    TIFF and .npy keep every value. PNG keeps whole numbers from 0 to 65535 and GIF from 0 to
    255; anything else is stretched over that range. TIFF and ZIP keep `names`. The file appears
    whole or not at all.
    """
    write = _WRITERS[format_for(path)]
    checked = _checked(str(path), frames, names)
    with _replacing(Path(path)) as stream:
        write(stream, checked, names)


def encode_stack(frames: ArrayLike, format: str, *, names: _Names = None) -> bytes:
    """The bytes that `write_stack` would save, for `format` "tiff", "zip", "npy" or "gif"."""
    if format not in _WRITERS:
        raise StackError(repr(format), "unknown format", f"Use one of {', '.join(_WRITERS)}")
    stream = io.BytesIO()
    _WRITERS[format](stream, _checked("frames", frames, names), names)
    return stream.getvalue()


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    """Save `data` so that a failure leaves no partial file, and any earlier file as it was."""
    with _replacing(Path(path)) as stream:
        stream.write(data)


def format_for(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIX_FORMATS:
        cause = f"a stack cannot be saved as {suffix or 'a file with no suffix'}"
        raise StackError(str(path), cause, f"End the name with one of {', '.join(SUFFIX_FORMATS)}")
    return SUFFIX_FORMATS[suffix]


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise StackError(str(path), "it is a folder or a device", "Give a file's name")
    # Beside the target, because a rename is atomic only within one file system.
    partial = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        cause = f"it could not be written ({error.strerror or error})"
        raise StackError(str(path), cause, "Check the folder and the free space") from error
    finally:
        if os.path.lexists(partial):
            partial.unlink()


def _checked(label: str, frames: ArrayLike, names: _Names) -> Pixels:
    array = np.asarray(frames)
    if array.ndim < 3 or array.shape[3:] not in ((), (3,)) or not array.size:
        remedy = "Pass (N, rows, cols) or (N, rows, cols, 3)"
        raise StackError(label, f"shape {array.shape} is not a stack", remedy)
    if array.dtype.kind not in "buif":
        raise StackError(label, f"the values are {array.dtype}", "Pass real numbers")
    if array.dtype.kind == "f" and not all(np.isfinite(frame).all() for frame in array):
        raise StackError(label, "some values are not finite (NaN or infinity)", "Replace them")
    if names is not None and len(names) != len(array):
        cause = f"there are {len(names)} names for {len(array)} frames"
        raise StackError(label, cause, "Pass one name a frame, or none")
    return array.astype(native(array.dtype), copy=False)


def _write_tiff(stream: BinaryIO, frames: Pixels, names: _Names) -> None:
    import tifffile

    colour = frames.ndim == 4
    own = {"version": 1, "names": None if names is None else list(names)}
    tifffile.imwrite(
        stream,
        frames,
        photometric="rgb" if colour else "minisblack",
        planarconfig="contig" if colour else None,
        metadata={"axes": "TYXS" if colour else "TYX", OWN_METADATA: own},
    )


def _write_npy(stream: BinaryIO, frames: Pixels, names: _Names) -> None:
    np.save(stream, frames, allow_pickle=False)


def _write_zip(stream: BinaryIO, frames: Pixels, names: _Names) -> None:
    import imagecodecs

    dtype = np.uint8 if frames.dtype == np.uint8 else np.uint16
    span = _span_to_stretch(frames, np.iinfo(dtype).max)
    if names is None:
        names = [f"frame_{i:0{len(str(len(frames)))}d}" for i in range(1, len(frames) + 1)]
    with zipfile.ZipFile(stream, "w") as archive:
        for name, frame in zip(member_names(names, ".png"), frames, strict=True):
            pixels = stretch(frame, dtype, *span) if span else np.ascontiguousarray(frame, dtype)
            archive.writestr(name, bytes(imagecodecs.png_encode(pixels, level=3)))
        if span:
            low, high = span
            formula = f"value = {low!r} + pixel * {(high - low) / 65535!r}"
            archive.writestr(
                "values.txt", f"PNG cannot hold these values as they are.\n{formula}\n"
            )


def _write_gif(stream: BinaryIO, frames: Pixels, names: _Names) -> None:
    from PIL import GifImagePlugin, Image

    if max(frames.shape[1:3]) > _GIF_LONGEST_SIDE:
        raise StackError("GIF", f"a side is at most {_GIF_LONGEST_SIDE} pixels", "Save as TIFF")
    span = _span_to_stretch(frames, 255)
    # Frame by frame, because Image.save merges equal neighbours and the count would change.
    for index, frame in enumerate(frames):
        image = Image.fromarray(stretch(frame, np.uint8, *span) if span else frame.astype(np.uint8))
        image = image.quantize() if frames.ndim == 4 else image.convert("P")
        if index == 0:
            stream.writelines(GifImagePlugin.getheader(image.copy(), info={"loop": 0})[0])
        stream.writelines(
            GifImagePlugin.getdata(image, duration=_GIF_MILLISECONDS, include_color_table=True)
        )
    stream.write(b";")


def _span_to_stretch(frames: Pixels, white: int) -> tuple[float, float] | None:
    """The range of the values, unless they are whole numbers that fit as they are."""
    low, high = float(frames.min()), float(frames.max())
    whole = frames.dtype.kind != "f" or all(np.array_equal(f, np.rint(f)) for f in frames)
    return None if whole and low >= 0 and high <= white else (low, high)


_WRITERS: dict[str, Callable[[BinaryIO, Pixels, _Names], None]] = {
    "tiff": _write_tiff,
    "zip": _write_zip,
    "npy": _write_npy,
    "gif": _write_gif,
}
