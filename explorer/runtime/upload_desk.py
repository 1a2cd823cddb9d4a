"""One visitor's uploads over time: what is loaded, what is asked for next, and what went wrong."""

import io
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from explorer.runtime.upload import Upload, WorkingSize, make_upload
from explorer.runtime.upload_files import Reading
from explorer.runtime.upload_room import Share
from explorer.stacks import AmbiguousStackError, StackError, read_stack
from explorer.stacks.choices import Choice
from explorer.stacks.limits import also_checking
from explorer.stacks.pixels import Pixels, stretch

_PREVIEW_FRAMES, _PREVIEW_SIDE, _PREVIEW_GAP = 3, 180, 6


@dataclass(frozen=True)
class Failure:
    """A reading that was refused, with the guesses made on the way, which may be to blame."""

    reading: Reading
    error: StackError
    guesses: tuple[Choice, ...]


class UploadDesk:
    """Requests are noted at once and carried out by `catch_up`, where a spinner can be shown."""

    def __init__(self) -> None:
        self.upload: Upload | None = None
        self.reading = Reading(())
        self.share = Share()
        self.guessed: tuple[str, ...] = ()
        self.failure: Failure | None = None
        self.wanted: Reading | WorkingSize | None = None
        # A rerun can start while the run before it is still decoding.
        self._lock = threading.Lock()

    def catch_up(self) -> None:
        with self._lock:
            wanted, upload = self.wanted, self.upload
            if isinstance(wanted, Reading):
                try:
                    with also_checking(partial(self.share.reserve, "stack")):
                        self._read(wanted)
                finally:
                    self.share.settle("stack", self._bytes_held())
            elif wanted is not None and upload is not None:
                self.upload = make_upload(
                    upload.loaded,
                    upload.file_names,
                    upload.read_options,
                    wanted,
                    reading=upload.reading,
                    share=self.share,
                )
            if self.wanted is wanted:
                self.wanted = None

    def answer(self, keyword: str, value: object, *, failed: bool) -> None:
        """Ask for the files to be read another way: those that `failed`, or those in use."""
        reading = self.failure.reading if failed and self.failure else self.reading
        if reading.files:
            self.wanted = reading.answering(keyword, value)

    def retry(self, *, leaving_out: bool = False) -> None:
        """Ask for the files that failed to be read again, perhaps less the one that was blamed."""
        if (failure := self.failure) is not None:
            reading = failure.reading
            self.wanted = reading.without(failure.error.name) if leaving_out else reading

    def forget(self) -> None:
        with self._lock:
            self.upload, self.reading, self.guessed = None, Reading(()), ()
            self.failure = self.wanted = None
            self.share.settle("stack", 0)

    def _bytes_held(self) -> int:
        frames = 0 if self.upload is None else self.upload.loaded.frames.nbytes
        return frames + sum(file.seek(0, io.SEEK_END) for file in self.reading.files)

    def _read(self, reading: Reading) -> None:
        options = dict(reading.answers)
        guesses: list[Choice] = []
        while True:
            try:
                loaded = read_stack(reading.files, **options)
                break
            except AmbiguousStackError as doubt:
                guesses.append(doubt.choice)
                options[doubt.choice.keyword] = doubt.choice.value
            except StackError as error:
                # A copy, since the traceback would keep the half-read frames alive.
                bare = type(error)(error.name, error.cause, error.remedy)
                self.failure = Failure(reading, bare, tuple(guesses))
                return
        left_out = (f"{name} (left out by you)" for name in reading.left_out)
        loaded = replace(loaded, skipped=(*left_out, *loaded.skipped))
        # The files are needed again only if there is another way to read them.
        self.reading = reading if loaded.choices or options else replace(reading, files=())
        self.upload = make_upload(
            loaded, reading.names, options, reading=self.reading, share=self.share
        )
        self.guessed = tuple(choice.keyword for choice in guesses)
        self.failure = None


def preview_indices(count: int) -> list[int]:
    return sorted({round(i) for i in np.linspace(0, count - 1, _PREVIEW_FRAMES)})


def preview_strip(frames: Pixels, indices: Sequence[int]) -> Pixels:
    """Some frames side by side as 8-bit RGBA, on one brightness scale and with crisp pixels."""
    rows, columns = frames.shape[1:3]
    scale = _PREVIEW_SIDE / max(rows, columns)
    down, across = (
        np.linspace(0, side, max(2, round(side * scale)), endpoint=False).astype(int)
        for side in (rows, columns)
    )
    tiles = np.stack([frames[i][np.ix_(down, across)] for i in indices]).astype(float)
    low, high = np.percentile(tiles, [0.5, 99.5])
    if low == high:
        low, high = tiles.min(), tiles.max()
    step = _PREVIEW_SIDE + _PREVIEW_GAP
    strip = np.zeros((len(down), _PREVIEW_FRAMES * step - _PREVIEW_GAP, 4), np.uint8)
    for place, tile in enumerate(stretch(tiles, np.uint8, low, high)):
        left = place * (len(across) + _PREVIEW_GAP)
        strip[:, left : left + len(across), :3] = np.atleast_3d(tile)
        strip[:, left : left + len(across), 3] = 255
    return strip
