"""The most that one stack may hold. All are checked from headers, before decoding."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from explorer.stacks.errors import StackError

MAX_DECODED_BYTES = 2 * 2**30
MAX_FRAME_PIXELS = 128_000_000
MAX_FRAMES = 20_000
MAX_ENTRIES = 50_000
MAX_ZIP_DEPTH = 3

SizeCheck = Callable[[str, int], None]
_further_check: ContextVar[SizeCheck] = ContextVar("further_check", default=lambda name, size: None)


@contextmanager
def also_checking(check: SizeCheck) -> Iterator[None]:
    """Let `check(name, bytes)` refuse, before decoding, sizes that are within the fixed limit."""
    token = _further_check.set(check)
    try:
        yield
    finally:
        _further_check.reset(token)


def check_bytes(name: str, size: int) -> None:
    if size > MAX_DECODED_BYTES:
        raise StackError(
            name,
            f"too large: it would unpack to {byte_text(size)}, "
            f"and the limit is {byte_text(MAX_DECODED_BYTES)}",
            "Use fewer frames, or crop or scale them first",
        )
    _further_check.get()(name, size)


def check_frame_size(name: str, rows: int, columns: int) -> None:
    if rows < 1 or columns < 1:
        raise StackError(name, "the picture is empty (no pixels)", "Export it again")
    if rows * columns > MAX_FRAME_PIXELS:
        raise StackError(
            name,
            f"too large: a frame is {columns} × {rows} pixels, "
            f"and the limit is {MAX_FRAME_PIXELS / 1e6:g} megapixels",
            "Crop or scale it first",
        )


def check_frame_count(name: str, count: int) -> None:
    if count > MAX_FRAMES:
        raise StackError(
            name,
            f"too many frames: at least {count:,}, and the limit is {MAX_FRAMES:,}",
            "Split the stack into shorter ones",
        )


def check_entries(name: str, count: int) -> None:
    if count > MAX_ENTRIES:
        raise StackError(
            name,
            f"too many files: the limit is {MAX_ENTRIES:,}",
            "Put only the frames in a folder or ZIP of their own",
        )


def check_zip_depth(name: str, depth: int) -> None:
    if depth > MAX_ZIP_DEPTH:
        raise StackError(
            name,
            f"ZIP files are nested too deeply: the limit is {MAX_ZIP_DEPTH} levels",
            "Unpack it first",
        )


def byte_text(size: int) -> str:
    unit, scale = ("GiB", 2**30) if size >= 2**30 else ("MiB", 2**20)
    return f"{size / scale:,.2f}".rstrip("0").rstrip(".") + f" {unit}"
