"""`l1tucker2 denoise`: the Denoise page's result, at full size."""

import argparse
import sys
import time
from contextlib import suppress
from pathlib import Path

from explorer.commands.reading import add_reading_arguments, check_output, read_from_arguments
from explorer.commands.terminal import INTERRUPTED, progress_bar, stop_on_interrupt
from explorer.pages.denoise.model.trial import Options
from explorer.pages.denoise.model.whole import clean_whole
from explorer.stacks import write_stack
from explorer.stacks.names import printable
from explorer.stacks.writing import format_for

_MAX_STRENGTH = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="OUT",
        help="where to save the cleaned stack: .tif, .zip (of PNGs), .npy or .gif",
    )
    parser.add_argument(
        "--strength",
        type=_strength,
        default=Options().strength,
        metavar="S",
        help=f"multiplies the measured noise level, from 0 (outliers only) to {_MAX_STRENGTH}; "
        "the default is 1",
    )
    parser.add_argument(
        "--still",
        action="store_true",
        help="the scene does not change, so also remove whatever shows in only a few frames",
    )
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    format_for(args.output)
    check_output(args.output, args)
    loaded = read_from_arguments(args)
    started = time.monotonic()
    with stop_on_interrupt() as stop, progress_bar() as show:

        def progress(fraction: float) -> None:
            if stop.is_set():
                raise StopIteration
            left = (time.monotonic() - started) * (1 - fraction) / fraction
            show(fraction, f"{fraction:.0%}, about {left:.0f} s left")

        try:
            cleaned = clean_whole(loaded.frames, Options(args.strength, args.still), progress)
        except StopIteration:
            cleaned = None
    if cleaned is None:
        print("Stopped. Nothing was written.", file=sys.stderr)
        return INTERRUPTED
    write_stack(args.output, cleaned.frames, names=loaded.names)
    print(f"Wrote {printable(str(args.output))}. {cleaned.summary}")
    return 0


def _strength(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) <= _MAX_STRENGTH:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to {_MAX_STRENGTH}")
