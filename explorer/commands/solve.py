"""`l1tucker2 solve`: the best rank-1 decomposition of a stack, from a terminal."""

import argparse
import math
import sys
from pathlib import Path

import numpy as np

import solver
from explorer.commands.reading import add_reading_arguments, check_output, read_from_arguments
from explorer.commands.terminal import INTERRUPTED, progress_bar, stop_on_interrupt
from explorer.pages.compare.model.result_file import result_bytes
from explorer.stacks import StackError, shrink, to_grey, write_bytes
from explorer.stacks.names import printable

_METHODS = (
    "auto",
    "exhaustive",
    "polynomial",
    "signs",
    "directions",
    "quadratic",
    "lifted",
    "atoms",
)
_ENDINGS = {
    "optimal": "optimal (proved)",
    "time_limit": "time limit reached; this is the best found so far",
    "stopped": "stopped; this is the best found so far",
}
_SHOWN_SIGNS = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="RESULT.npz", help="save the factors and the signs"
    )
    parser.add_argument(
        "--method", choices=_METHODS, default="auto", help="the search to use (default: auto)"
    )
    parser.add_argument(
        "--time-limit",
        type=_seconds,
        metavar="SECONDS",
        help="stop after this long with the best so far, as Ctrl-C does (default: no limit)",
    )
    parser.add_argument(
        "--subtract-mean", action="store_true", help="subtract the mean frame from each frame first"
    )
    parser.add_argument(
        "--shrink",
        type=_factor,
        default=1,
        metavar="K",
        help="average K × K blocks of pixels first, for large photos (default: 1, full size)",
    )


def run(args: argparse.Namespace) -> int:
    if args.output is not None:
        check_output(args.output, args)
        if args.output.suffix.lower() != ".npz":
            raise StackError(str(args.output), "the result is a NumPy file", "End its name in .npz")
    loaded = read_from_arguments(args)
    if loaded.frames.ndim == 4:
        print("Colour was converted to luminance.", file=sys.stderr)
    stack = to_grey(shrink(loaded.frames, args.shrink))
    extras = {}
    if args.subtract_mean:
        extras["mean"] = stack.mean(axis=0, dtype=np.float64)
        stack = stack - extras["mean"]

    # Saving is inside too, so that a late Ctrl-C cannot lose a finished search.
    with stop_on_interrupt() as stop:
        with progress_bar() as show:

            def report(state: solver.Progress) -> None:
                reached = _share(state.objective, state.upper_bound)
                text = f"{state.objective:.6g} <= best <= {state.upper_bound:.6g}"
                show(reached, f"{text}, {state.seconds:.0f} s; Ctrl-C stops")
                if stop.is_set():
                    raise StopIteration

            show(0, "starting")
            result = solver.exact(
                stack, method=args.method, time_limit=args.time_limit, progress=report
            )
        print(_account(result))
        if args.output is not None:
            write_bytes(args.output, result_bytes(result, loaded.names, **extras))
            print(f"Saved        {printable(str(args.output))}")
    return INTERRUPTED if result.status == "stopped" else 0


def _account(result: solver.ExactResult) -> str:
    gap = 1 - _share(result.objective, result.upper_bound)
    signs = "".join("+" if sign > 0 else "-" for sign in result.signs[:_SHOWN_SIGNS])
    rows = {
        "Status": _ENDINGS[result.status],
        "Objective": f"{result.objective:.10g}",
        "Upper bound": f"{result.upper_bound:.10g}" + (f" (gap {100 * gap:.3g}%)" if gap else ""),
        "Signs": signs + "..." * (len(result.signs) > _SHOWN_SIGNS),
        "Search": f"{result.method}, {result.seconds:.2f} s, evaluations: {result.evaluations:,}",
    }
    return "\n".join(f"{label:<12} {text}" for label, text in rows.items())


def _share(objective: float, bound: float) -> float:
    return objective / bound if bound > 0 else 1.0


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")
    return seconds


def _factor(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)
