"""`read_stack`: survey every file, check the whole against the limits, then decode."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

from explorer.stacks import limits
from explorer.stacks.assembly import Fit, agree, assemble
from explorer.stacks.choices import Choice, Request
from explorer.stacks.errors import NoPicturesError, StackError, blaming
from explorer.stacks.formats import READERS
from explorer.stacks.names import has_signs_or_decimals, numbered, printable
from explorer.stacks.pixels import Pixels
from explorer.stacks.quiet import quiet_decoders
from explorer.stacks.sources import Input, Source, gather
from explorer.stacks.survey import FrameHeader, Report, Survey


@dataclass(frozen=True, eq=False)
class LoadedStack:
    """A stack, and an account of how it was read.

    `frames` is `(N, rows, cols)` or `(N, rows, cols, 3)` in the file's own dtype and units, and
    `names` has one name a frame. `depth` and `order` are short phrases, `skipped` lists what was
    left out and why, `notes` says what was done to the pixels, and `choices` holds the other
    ways in which the files could be read.
    """

    frames: Pixels
    names: tuple[str, ...]
    depth: str = ""
    order: str = ""
    skipped: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    choices: tuple[Choice, ...] = ()

    @property
    def summary(self) -> str:
        """For example "5 frames, 24 × 16 pixels, 16-bit grey", with the width first."""
        count, rows, columns = self.frames.shape[:3]
        kind = f"{self.depth} {'colour' if self.frames.ndim == 4 else 'grey'}".strip()
        return f"{count:,} frame{'s' * (count != 1)}, {columns} × {rows} pixels, {kind}"


def read_stack(
    paths: Input | Iterable[Input],
    frame_axis: int | Literal["none"] | None = None,
    *,
    variable: str | None = None,
    channel: int | Literal["colour"] | None = None,
    plane: int | Literal["all"] | None = None,
    fit: Fit | None = None,
) -> LoadedStack:
    """Read pictures, multi-frame files or arrays as one stack, as a viewer would show them.

    Args:
        paths: A file, a folder or a ZIP, or several. Open binary files and uploads work too.
            Files are taken in natural order of their names.
        frame_axis: The axis of an array or hyperstack that counts the frames, from 0 and in the
            order that the saving program shows, or "none" if each file is one picture.
        variable: The array or TIFF series to read, where a file holds several.
        channel: The channel to read, from 0, or "colour" to merge up to three.
        plane: The index along any remaining axis, such as depth, or "all" for each in turn.
        fit: What to do with frames of different sizes: "crop" them about their centres to the
            area that all share, or "resize" them to the commonest size.

    Raises:
        AmbiguousStackError: One of the arguments above is needed; the message names it.
        MixedSizesError: Frames differ in size and `fit` is None.
        StackError: Anything else, including both of these. It is a ValueError.
    """
    if fit not in (None, "crop", "resize"):
        raise StackError("fit", f"{fit!r} is not known", "Pass fit='crop' or fit='resize'")
    request = Request(frame_axis, variable, channel, plane)
    report = Report()
    with ExitStack() as held, quiet_decoders():
        surveys = _survey_all(gather(paths, report, held), request, report)
        first, last = surveys[0][0], surveys[-1][0]
        label = first if len(surveys) == 1 else f"{first} to {last}"
        _refuse_unused(label, request, report)
        headers = [header for _, survey in surveys for header in _named(survey.headers)]
        target = agree(label, headers, fit, report)
        frames = assemble(surveys, headers, target, report)
    if len(surveys) > 1:
        _note_joins(surveys, report)
    return LoadedStack(
        frames,
        names=tuple(printable(header.name) for header in headers),
        depth=target.depth,
        order=printable(surveys[0][1].order if len(surveys) == 1 else f"by name, {label}"),
        skipped=tuple(map(printable, report.skipped)),
        notes=tuple(map(printable, report.notes)),
        choices=tuple(choice for choice in report.choices.values() if len(choice.options) > 1),
    )


def _survey_all(
    sources: list[Source], request: Request, report: Report
) -> list[tuple[str, Survey]]:
    limits.check_frame_count(f"{sources[0].name} and the rest", len(sources))
    request = replace(request, among_others=len(sources) > 1)
    surveys, blank, count, size = [], [], 0, 0
    for source in sources:
        try:
            with blaming(source.name):
                survey = READERS[source.format](source, request, report)
        except NoPicturesError as error:
            blank.append(error)
            report.skip(source.name, "no images in it")
            continue
        surveys.append((source.name, survey))
        count += len(survey.headers)
        size += sum(header.nbytes for header in survey.headers)
        so_far = source.name if len(surveys) == 1 else f"{surveys[0][0]} to {source.name}"
        limits.check_frame_count(so_far, count)
        limits.check_bytes(so_far, size)
    if not surveys:
        raise blank[0]
    return surveys


def _note_joins(surveys: list[tuple[str, Survey]], report: Report) -> None:
    """Point out where several files may not be the one sequence that they were taken for."""
    names = [name for name, _ in surveys]
    if len(folders := {name.rpartition("/")[0] for name in names}) > 1:
        report.note(f"The files come from {len(folders)} folders, which were read in turn.")
    if longer := next((name for name, survey in surveys if len(survey.headers) > 1), None):
        report.note(f"{longer} holds several frames; all the files were joined end to end.")
    if has_signs_or_decimals(names):
        report.note("Minus signs and decimal points in names do not count in their order.")


def _named(headers: list[FrameHeader]) -> list[FrameHeader]:
    """Number the frames of a file that share a name."""
    named = []
    for name, run in groupby(headers, key=lambda header: header.name):
        alike = list(run)
        named += [
            replace(h, name=n) for h, n in zip(alike, numbered(name, len(alike)), strict=True)
        ]
    return named


def _refuse_unused(label: str, request: Request, report: Report) -> None:
    """An argument that changed nothing would let the caller believe in a reading not made."""
    harmless: dict[str, tuple[object, ...]] = {
        "frame_axis": (0, "none"),
        "variable": (),
        "channel": ("colour",),
        "plane": (0, "all"),
    }
    for keyword, values in harmless.items():
        value = getattr(request, keyword)
        if value is not None and value not in values and keyword not in report.choices:
            cause = f"it offers no choice of {keyword.replace('_', ' ')}"
            raise StackError(label, cause, f"Leave out {keyword}={value!r}")
