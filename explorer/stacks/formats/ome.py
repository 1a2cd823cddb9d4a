"""OME-TIFF sets, whose XML spreads times, depths and channels over several files.

Only the files that were given are opened, whatever the XML names.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import product
from typing import Any
from xml.etree import ElementTree

import numpy as np

from explorer.stacks import limits
from explorer.stacks.choices import Choice, Request
from explorer.stacks.errors import StackError, blaming, damaged
from explorer.stacks.formats import tiff_metadata
from explorer.stacks.formats.tiff import Plan, plan_part
from explorer.stacks.formats.tiff_pages import decode_page, is_whole, locate, open_tiff
from explorer.stacks.formats.tiff_parts import Part
from explorer.stacks.layout import settle, shared_axes
from explorer.stacks.pixels import Pixels
from explorer.stacks.signatures import Format
from explorer.stacks.source import Source
from explorer.stacks.survey import Report, Survey, within

_OWN_UUID = re.compile(r"""<(?:\w+:)?OME\s[^>]*\bUUID=["']([^"']+)""")
_OPEN_FILES = 16
# A file and one of its pages.
_Page = tuple[Source, int]


@dataclass(frozen=True)
class _Image:
    """One position of the stage. Its `pages` fill a grid of this `shape`."""

    label: str
    pixels: ElementTree.Element
    shape: tuple[int, ...]
    axes: str
    pages: list[_Page]


@dataclass(frozen=True)
class OmeSet:
    name: str
    images: list[_Image]

    def survey(self, request: Request, report: Report) -> Survey:
        images = self._chosen(request, report)
        if "Z" in images[0].axes and "T" in images[0].axes and not request.split:
            # As files in a folder are, unless the caller says which axis or plane to take.
            undecided = request.frame_axis is None and request.plane is None
            request = replace(request, plane="all") if undecided else request
        plans, headers = [], []
        for image in images:
            with open_tiff(image.pages[0][0]) as tiff:
                page = locate(tiff, (image.pages[0][1],))
                part = Part((), image.shape + page.shape, image.axes + page.axes, page, "", True)
                plans.append(plan := plan_part(self.name, tiff, part, request, report))
                if image is images[0]:
                    first = tiff_metadata.describe(tiff, part, plan.layout.axes, 1)
            owners = zip(plan.headers(self.name), plan.first_pages(), strict=True)
            headers += [replace(header, name=image.pages[n][0].name) for header, n in owners]

        def decode(wanted: Sequence[int]) -> Iterator[Pixels]:
            for i, own in within([plan.layout.count for plan in plans], wanted).items():
                yield from _frames(images[i], plans[i], own, report)

        metadata = replace(
            first,
            calibration=tiff_metadata.ome_calibration(images[0].pixels),
            axes=shared_axes(self.name, [plan.layout for plan in plans]),
        )
        return Survey(headers, decode, f"as the OME set has it, {plans[0].layout.order}", metadata)

    def _chosen(self, request: Request, report: Report) -> list[_Image]:
        if len(self.images) == 1:
            return self.images
        options: dict[int | str, str] = {i.label: f"{len(i.pages)} pages" for i in self.images}
        choice = Choice("variable", {"*": "every series in turn"} | options, "*")
        label = settle(self.name, choice, request.variable, report, doubt=None)
        if label == "*":
            report.note(f"The OME set has {len(self.images)} series, which were read in turn.")
        return [image for image in self.images if label in ("*", image.label)]


def find_sets(sources: list[Source], report: Report) -> tuple[list[OmeSet], list[Source]]:
    """The sets among `sources`, and the files that belong to none."""
    tiffs = {source.name: source for source in sources if source.format is Format.TIFF}
    companions = [source for source in sources if source.format is Format.OME_XML]
    # Opening every TIFF would slow down plain folders, and a set's files are named as such.
    likely = [s for i, s in enumerate(tiffs.values()) if i == 0 or ".ome." in s.name.lower()]
    sets: list[OmeSet] = []
    claimed: set[str] = set()
    for source in companions + likely:
        if source.name not in claimed:
            report.tick()
            with blaming(source.name):
                images, members = _images(source, tiffs, report)
            if images and not claimed & members:
                sets.append(OmeSet(images[0].pages[0][0].name, images))
                claimed |= members
            elif source in companions:
                report.skip(source.name, "not an image")
    return sets, [source for source in sources if source.name not in claimed]


def _xml(source: Source) -> str:
    if source.format is Format.OME_XML:
        return source.read().decode("utf-8-sig")
    with open_tiff(source) as tiff:
        return str(tiff.ome_metadata or "") if tiff.pages else ""


def _images(
    source: Source, tiffs: dict[str, Source], report: Report
) -> tuple[list[_Image], set[str]]:
    try:
        root = ElementTree.fromstring(_xml(source))
    # The file's own reader will say what is wrong with it.
    except (ElementTree.ParseError, ValueError, IndexError):
        return [], set()
    named = {
        each.text: each.get("FileName", "") for each in root.iterfind(".//{*}TiffData/{*}UUID")
    }
    if not set(named) - {root.get("UUID")} or (len(named) < 2 and source.format is Format.TIFF):
        return [], set()
    folder = source.name[: source.name.rfind("/") + 1]
    owners = {uuid: tiffs.get(folder + name) for uuid, name in named.items()}
    if source.format is Format.TIFF and source not in owners.values():
        # The files have been renamed.
        marks = ((_OWN_UUID.search(_xml(each)), each) for each in tiffs.values())
        owners = {mark[1]: each for mark, each in marks if mark}
    images: list[_Image] = []
    members: set[str] = set()
    for index, image in enumerate(root.iterfind("{*}Image")):
        pixels = image.find("{*}Pixels")
        if pixels is not None and (places := _places(source.name, pixels, owners)):
            if (grid := _grid(places, _axes(pixels), report)) is None:
                return [], set()
            label = image.get("Name") or str(index)
            label = str(index) if any(label == other.label for other in images) else label
            images.append(_Image(label, pixels, *grid))
            members |= {file.name for file, _ in places.values()}
    return images, members


def _axes(pixels: ElementTree.Element) -> str:
    """The axes of the pages, slowest first."""
    return pixels.get("DimensionOrder", "XYCZT")[:1:-1]


def _places(
    name: str, pixels: ElementTree.Element, owners: dict[str | None, Source | None]
) -> dict[tuple[int, ...], _Page]:
    axes, channel = _axes(pixels), pixels.find("{*}Channel")
    samples = 1 if channel is None else int(channel.get("SamplesPerPixel", 1))
    sizes = [int(pixels.get(f"Size{a}", 1)) // (samples if a == "C" else 1) for a in axes]
    places: dict[tuple[int, ...], _Page] = {}
    for entry in pixels.iterfind("{*}TiffData"):
        if (owner := owners.get(entry.findtext("{*}UUID"))) is not None:
            start = np.ravel_multi_index([int(entry.get(f"First{a}", 0)) for a in axes], sizes)
            count = int(entry.get("PlaneCount", 1 if "IFD" in entry.attrib else 0))
            if not count:
                with open_tiff(owner) as tiff:
                    count = len(tiff.pages)
            limits.check_frame_count(name, len(places) + count, stored=True)
            for page in range(count):
                place = tuple(map(int, np.unravel_index(start + page, sizes)))
                places[place] = owner, int(entry.get("IFD", 0)) + page
    return places


def _grid(
    places: dict[tuple[int, ...], _Page], axes: str, report: Report
) -> tuple[tuple[int, ...], str, list[_Page]] | None:
    """The shape, axes and pages of the given part of a set; None to read its files in turn."""
    values = [sorted({place[axis] for place in places}) for axis in range(3)]
    time, first = axes.index("T"), next(iter(places.values()))[0]
    full = len(values[0]) * len(values[1]) * len(values[2]) // len(values[time])
    last = [place for place in places if place[time] == values[time][-1]]
    stopped = len(last) < full and len(places) - len(last) == full * (len(values[time]) - 1)
    if stopped:
        values[time].pop()
        report.skip(places[last[0]][0].name, "the last time of an OME set is incomplete")
    elif len(places) < full * len(values[time]):
        if len(values[axes.index("C")]) == 1:
            return None
        gap = next(place for place in product(*values) if place not in places)
        where = ", ".join(f"{axis} = {at}" for axis, at in zip(axes, gap, strict=True))
        cause = f"its OME set lacks the file for {where}"
        raise StackError(first.name, cause, "Give all its files, or only those of one channel")
    long = [axis for axis in range(3) if len(values[axis]) > 1]
    shape, letters = tuple(len(values[axis]) for axis in long), "".join(axes[axis] for axis in long)
    return shape, letters, [places[place] for place in product(*values)]


def _frames(image: _Image, plan: Plan, wanted: Sequence[int], report: Report) -> Iterator[Pixels]:
    opened: dict[str, Any] = {}
    with ExitStack() as held:

        def read(number: int) -> Pixels:
            source, index = image.pages[number]
            with blaming(source.name):
                if source.name not in opened:
                    if len(opened) == _OPEN_FILES:
                        held.close()
                        opened.clear()
                    opened[source.name] = held.enter_context(open_tiff(source))
                page = locate(opened[source.name], (index,))
                if page.size != plan.paged.page_size or page.dtype != plan.look.stored:
                    raise damaged(source.name, "a page is unlike the others of its OME set")
                if not is_whole(opened[source.name], page):
                    raise damaged(source.name, f"the pixels of page {index + 1} end early")
                return decode_page(source, page)

        yield from plan.frames(read, wanted, report)
