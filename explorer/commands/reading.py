"""The arguments and checks shared by the commands that read a stack."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

from explorer.stacks import LoadedStack, StackError, read_stack
from explorer.stacks.writing import SUFFIX_FORMATS

_KEYWORDS = ("frame_axis", "variable", "channel", "plane", "fit")
_LISTED_SKIPS = 5


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILES",
        help="pictures, a folder or ZIP of them, a TIFF, GIF, .npy, .npz or .mat file",
    )
    group = parser.add_argument_group("reading", "Needed only where the files leave it open.")
    group.add_argument(
        "--frame-axis",
        type=_number_or("none"),
        metavar="N",
        help="the axis that counts the frames, from 0, or 'none' if each file is one picture",
    )
    group.add_argument("--variable", metavar="NAME", help="the array or TIFF series to read")
    group.add_argument(
        "--channel",
        type=_number_or("colour"),
        metavar="N",
        help="the channel to read, from 0, or 'colour' to merge up to three",
    )
    group.add_argument(
        "--plane",
        type=_number_or("all"),
        metavar="N",
        help="the index along any remaining axis, such as depth, or 'all'",
    )
    group.add_argument(
        "--fit", choices=("crop", "resize"), help="what to do with frames of different sizes"
    )


def read_from_arguments(args: argparse.Namespace) -> LoadedStack:
    """Read the stack, and say on stderr what was read and what was left out."""
    try:
        # Pillow warns of broken metadata, in several lines that the user can do nothing about.
        with warnings.catch_warnings(action="ignore"):
            loaded = read_stack(args.files, **{key: getattr(args, key) for key in _KEYWORDS})
    except StackError as error:
        remedy = re.sub(rf"\b({'|'.join(_KEYWORDS)})=", lambda m: f"{_flag(m[1])} ", error.remedy)
        raise StackError(error.name, error.cause, remedy) from error
    lines = [f"Read {loaded.summary}. Order: {loaded.order}.", *loaded.notes]
    lines += [f"Skipped {entry}" for entry in loaded.skipped[:_LISTED_SKIPS]]
    if len(loaded.skipped) > _LISTED_SKIPS:
        lines.append(f"Skipped {len(loaded.skipped) - _LISTED_SKIPS} more")
    print(*lines, sep="\n", file=sys.stderr)
    return loaded


def check_output(path: str | os.PathLike[str], args: argparse.Namespace) -> None:
    """Refuse, before any work is done, an output that is an input or cannot be written."""
    target = Path(os.path.realpath(path))
    name = str(path)
    if target.exists() and not target.is_file():
        raise StackError(name, "it is a folder or a device", "Give -o a file's name")
    if not target.parent.is_dir():
        raise StackError(name, "its folder does not exist", "Create it, or choose another")
    if not os.access(target.parent, os.W_OK) or (
        target.exists() and not os.access(target, os.W_OK)
    ):
        raise StackError(name, "you may not write there", "Choose another place")
    for given in map(Path, args.files):
        is_stack = target.suffix.lower() in SUFFIX_FORMATS
        if is_stack and given.is_dir() and target.is_relative_to(given.resolve()):
            cause = "it is inside the input folder, where it would be read as part of the stack"
            raise StackError(name, cause, "Write it outside that folder")
        inputs = given.rglob("*") if given.is_dir() else [given]
        if target.exists() and any(file.exists() and target.samefile(file) for file in inputs):
            raise StackError(name, "it is one of the input files", "Give -o another name")


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _number_or(word: str) -> Callable[[str], int | str]:
    def parse(text: str) -> int | str:
        try:
            return text if text == word else int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a whole number or {word!r}"
            ) from None

    return parse
