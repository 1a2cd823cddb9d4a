"""Clean a whole stack at full size, as both the page and the command do."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.pages.denoise.model.trial import Options
from explorer.pages.denoise.model.verdict import amount_text, share_text
from explorer.ui.pictures import Frames
from solver import separate_noise


@dataclass(frozen=True, eq=False)
class Cleaned:
    """`frames` has the input's shape and dtype."""

    frames: Frames
    noise: float
    outlier_share: float

    @property
    def summary(self) -> str:
        return (
            f"The noise was about {amount_text(self.noise)}, and {share_text(self.outlier_share)} "
            "of the entries were replaced as outliers."
        )


def clean_whole(frames: Frames, options: Options, progress: Callable[[float], object]) -> Cleaned:
    """Raises StopIteration if `progress` does, so that a half-cleaned stack is never saved."""
    found = separate_noise(
        frames, strength=options.strength, still=options.still, progress=progress
    )
    if not found.finished:
        raise StopIteration
    return Cleaned(in_dtype(found.clean, frames.dtype), found.noise, float(found.outliers.mean()))


def in_dtype(values: Frames, dtype: np.dtype[Any]) -> Frames:
    """Round and clip, so that an overshoot cannot wrap from white to black."""
    if values.dtype == dtype:
        return values
    if dtype.kind == "b":
        return values > 0.5
    limits = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype)
    low, high = float(limits.min), float(limits.max)
    if dtype.kind != "f" and high > limits.max:
        # The largest 64-bit integers round up, out of range, on becoming floats.
        high = float(np.nextafter(high, 0))
    result = np.empty(values.shape, dtype)
    for index, frame in enumerate(values):
        result[index] = (frame if dtype.kind == "f" else np.rint(frame)).clip(low, high)
    return result


def output_name(file_names: Sequence[str], suffix: str) -> str:
    """A name for the cleaned stack that is none of the inputs'."""
    name, taken = f"clean.{suffix}", {each.lower() for each in file_names}
    while name in taken:
        name = f"re{name}"
    return name


def command_line(
    file_names: Sequence[str], read_options: Mapping[str, Any], options: Options, suffix: str
) -> str:
    """The shell command that gives the page's full-size result, run where the files are."""
    # A folder's files are named by the folder.
    inputs = dict.fromkeys(name.partition("/")[0] for name in file_names)
    words = ["l1tucker2", "denoise", *(f"./{n}" if n.startswith("-") else n for n in inputs)]
    words += [
        f"--{keyword.replace('_', '-')}={value}"
        for keyword, value in read_options.items()
        if value is not None
    ]
    if options.strength != Options().strength:
        words += ["--strength", f"{options.strength:.12g}"]
    if options.still:
        words.append("--still")
    return shlex.join([*words, "-o", output_name(file_names, suffix)])
