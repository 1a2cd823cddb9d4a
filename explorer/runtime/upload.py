"""A visitor's own stack, at full size and at the smaller size that the pages work on."""

import math
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.runtime.upload_files import Reading
from explorer.runtime.upload_room import Share
from explorer.stacks import LoadedStack, read_stack, shrink
from explorer.stacks.limits import also_checking
from explorer.stacks.pixels import Pixels

# The longest side and the pixels in all frames: by default, and at the most.
DEFAULT_SIDE, DEFAULT_PIXELS = 512, 3_000_000
LARGEST_SIDE, LARGEST_PIXELS = 2048, 24_000_000
_SMALLEST_OFFERED_SIDE = 16
_USUAL_FACTORS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_PART_KEYWORDS = ("channel", "plane")


@dataclass(frozen=True)
class WorkingSize:
    """A crop, as half-open ranges, then a shrink by `factor`. None stands for the default."""

    rows: tuple[int, int]
    columns: tuple[int, int]
    factor: int | None = None

    @property
    def cropped(self) -> tuple[int, int]:
        return self.rows[1] - self.rows[0], self.columns[1] - self.columns[0]

    def shrunk(self, factor: int) -> tuple[int, int]:
        rows, columns = self.cropped
        return max(1, rows // factor), max(1, columns // factor)

    def default_factor(self, count: int) -> int:
        return self._least_factor(count, DEFAULT_SIDE, DEFAULT_PIXELS)

    def factors(self, count: int) -> list[int]:
        """The factors on offer for a stack of `count` frames, the default among them."""
        least = self._least_factor(count, LARGEST_SIDE, LARGEST_PIXELS)
        most = max(self.cropped) // _SMALLEST_OFFERED_SIDE
        usual = (factor for factor in _USUAL_FACTORS if least <= factor <= most)
        return sorted({least, self.default_factor(count), *usual})

    def factor_for(self, count: int) -> int:
        if self.factor is not None and self.factor in self.factors(count):
            return self.factor
        return self.default_factor(count)

    def copied_bytes(self, frames: Pixels) -> int:
        """The memory that shrinking takes. A mere crop takes none."""
        factor = self.factor_for(len(frames))
        return (factor > 1) * math.prod(self.shrunk(factor)) * frames[:, 0, 0].nbytes

    def _least_factor(self, count: int, side: int, pixels: int) -> int:
        factor = math.ceil(max(self.cropped) / side)
        while count * math.prod(self.shrunk(factor)) > max(pixels, count):
            factor += 1
        return factor


@dataclass(frozen=True, eq=False)
class Upload:
    """`token` changes whenever the data or the working size does, so it can key a cache.

    `working` has the frames and dtype of `loaded.frames`, and `working_code` is the Python that
    rebinds `frames` from the one to the other. `label` and `file_names` are raw text.
    """

    token: str
    label: str
    loaded: LoadedStack
    working: Pixels
    working_note: str
    file_names: tuple[str, ...]
    read_options: dict[str, Any]
    working_code: str
    working_size: WorkingSize
    reading: Reading
    share: Share

    @property
    def working_bytes(self) -> int:
        return 0 if np.may_share_memory(self.working, self.loaded.frames) else self.working.nbytes

    @property
    def has_other_parts(self) -> bool:
        """Whether the files hold channels or planes that could be read beside or instead."""
        return any(choice.keyword in _PART_KEYWORDS for choice in self.loaded.choices)

    def arguments(self, *, every_part: bool = False) -> list[str]:
        """The words that make a command, run in the files' folder, read what was read here.

        With `every_part`, they leave the channel and plane open, as `read_every_part` does.
        """
        inputs = [f"./{name}" if name.startswith("-") else name for name in self._inputs()]
        options = self._options(every_part)
        return inputs + [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]

    def reading_code(self) -> str:
        """The Python call that gives `loaded`, run in the files' folder."""
        options = "".join(f", {key}={value!r}" for key, value in self.read_options.items())
        return f"read_stack({self._inputs()!r}{options})"

    def read_every_part(self, progress: Callable[[float], object]) -> LoadedStack:
        """Read all channels and planes, as `parts`. They count in the shared bound while held."""
        options = self._options(every_part=True)
        with self.share.reserving() as reserve, also_checking(reserve):
            whole = read_stack(
                self.reading.files, **options, missing="keep", split=True, progress=progress
            )
        self.claim(whole.frames)
        return whole

    def claim(self, frames: Pixels) -> None:
        """Count an array in the shared bound while it lives, or raise a ValueError to show."""
        self.share.claim(frames, self.label, frames.nbytes)

    def _inputs(self) -> list[str]:
        """A folder stands for its files, unless one of them was left out."""
        broken = {name.partition("/")[0] for name in self.reading.left_out}
        tops = ((name, name.partition("/")[0]) for name in self.file_names)
        return list(dict.fromkeys(name if top in broken else top for name, top in tops))

    def _options(self, every_part: bool) -> dict[str, Any]:
        dropped = _PART_KEYWORDS if every_part else ()
        return {key: value for key, value in self.read_options.items() if key not in dropped}


def make_upload(
    loaded: LoadedStack,
    file_names: Sequence[str],
    read_options: Mapping[str, Any] | None = None,
    size: WorkingSize | None = None,
    *,
    reading: Reading | None = None,
    share: Share | None = None,
) -> Upload:
    count, rows, columns = loaded.frames.shape[:3]
    size = size or WorkingSize((0, rows), (0, columns))
    factor = size.factor_for(count)
    (top, bottom), (left, right) = size.rows, size.columns
    steps, code = [], []
    if size.cropped != (rows, columns):
        steps.append(f"cropped to {right - left} × {bottom - top}")
        code.append(f"frames = frames[:, {top}:{bottom}, {left}:{right}]")
    if factor > 1:
        steps.append(f"averaged in {factor} × {factor} blocks")
        code += ["from explorer.stacks import shrink", f"frames = shrink(frames, {factor})"]
    working = shrink(loaded.frames[:, top:bottom, left:right], factor)
    how = f": the {columns} × {rows} frames, {' and '.join(steps)}" if steps else ", the full size"
    return Upload(
        # Random, so that a cache shared between visitors can never hand one's result to another.
        token=secrets.token_hex(8),
        label=label_for(file_names),
        loaded=loaded,
        working=working,
        working_note=f"Working at {working.shape[2]} × {working.shape[1]} pixels{how}.",
        file_names=tuple(file_names),
        read_options=dict(read_options or {}),
        working_code="\n".join(sorted(code, key=lambda line: not line.startswith("from"))),
        working_size=size,
        reading=reading or Reading(()),
        share=share or Share(),
    )


def label_for(file_names: Sequence[str], longest: int = 40) -> str:
    folders = {name.partition("/")[0] if "/" in name else "" for name in file_names}
    if len(file_names) == 1:
        label = file_names[0]
    elif len(folders) == 1 and all(folders):
        label = folders.pop()
    else:
        label = f"{len(file_names):,} files"
    half = longest // 2
    return label if len(label) <= longest else f"{label[: half - 1]}…{label[-half:]}"
