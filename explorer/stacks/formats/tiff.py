"""TIFF as ImageJ, microscopes and scripts write it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np

from explorer.stacks import limits
from explorer.stacks.appearance import upright, upright_size
from explorer.stacks.axes import name_axes
from explorer.stacks.choices import Choice, Request
from explorer.stacks.errors import StackError
from explorer.stacks.formats.tiff_parts import Part, list_parts, locate
from explorer.stacks.formats.tiff_pixels import Look, Photometric, look_of, needs_libtiff
from explorer.stacks.layout import Layout, arrange, choose_frame_axis, settle
from explorer.stacks.pixels import Pixels
from explorer.stacks.sources import Source
from explorer.stacks.survey import Report, Survey, frame_headers

# The key under which write_stack keeps {"version": 1, "names": [...]} in the description.
OWN_METADATA = "l1tucker2"
_IMAGEJ_SIGNED_OFFSET = -32768


@dataclass(frozen=True)
class _Plan:
    where: int | tuple[int, ...]
    look: Look
    layout: Layout


def survey(source: Source, request: Request, report: Report) -> Survey:
    name = source.name
    with _open(source) as tiff:
        parts = _choose_series(name, tiff, list_parts(name, tiff, report), request, report)
        if len(parts) > 1:
            request = replace(request, among_others=True)
        plans = [_plan(name, tiff, part, request, report) for part in parts]
        stored = zip(parts, plans, strict=True)
        limits.check_bytes(name, sum(prod(p.shape) * q.look.stored.itemsize for p, q in stored))
        signed = _is_imagej_signed(tiff)
        labels = _labels(tiff)
    headers = []
    for plan in plans:
        headers += frame_headers(
            name,
            plan.layout.count,
            upright_size(*plan.layout.size, plan.look.orientation),
            colour=plan.look.colour or plan.layout.primaries is not None,
            dtype=np.int16 if signed else plan.look.dtype,
            white=None if signed else plan.look.white,
        )
    if len(labels) == len(headers):
        prefix = f"{name}: " if request.among_others else ""
        headers = [replace(h, name=prefix + n) for h, n in zip(headers, labels, strict=True)]

    def decode() -> Iterator[Pixels]:
        with _open(source) as tiff:
            for plan in plans:
                for frame in plan.layout.frames(_load(source, tiff, plan.where)):
                    if signed:
                        frame = (frame.astype(np.int32) + _IMAGEJ_SIGNED_OFFSET).astype(np.int16)
                    if plan.layout.primaries:
                        yield upright(frame, plan.look.orientation, report)
                    else:
                        yield plan.look.develop(frame, report)

    order = plans[0].layout.order
    paged = len(plans) > 1 or order == "along axis 0"
    return Survey(headers, decode, "page by page" if paged else order)


@contextmanager
def _open(source: Source) -> Iterator[Any]:
    import tifffile

    # Left to itself, tifffile opens any other files that the metadata names.
    with (
        source.open() as stream,
        tifffile.TiffFile(stream, _multifile=False, is_mmstack=False, is_ndtiff=False) as tiff,
    ):
        yield tiff


def _load(source: Source, tiff: Any, where: int | tuple[int, ...]) -> Pixels:
    if where == ():
        return np.asarray(tiff.asarray(key=slice(None)))
    item = locate(tiff, where)
    if not needs_libtiff(item.keyframe):
        return np.asarray(item.asarray())
    import imagecodecs

    data = source.read()
    pages = item if isinstance(where, int) else [item]
    return np.stack([imagecodecs.tiff_decode(data, page.index)[..., :3] for page in pages])


def _choose_series(
    name: str, tiff: Any, parts: list[Part], request: Request, report: Report
) -> list[Part]:
    """Series that a script appended belong together; a microscope's are separate stacks."""
    stacks = [part for part in parts if part.planes > 1]
    appended = tiff.is_shaped and len({(part.size, part.label) for part in parts}) == 1
    if len(parts) == 1 or not stacks or appended:
        return parts
    if tiff.is_shaped and len(stacks) == 1 and not any(part.label for part in parts):
        return parts
    labels = [part.label for part in parts]
    if len(set(labels)) < len(parts) or not all(labels):
        labels = [str(i) for i in range(len(parts))]
    groups = {label: [part] for label, part in zip(labels, parts, strict=True)}
    options: dict[int | str, str] = {
        label: " × ".join(map(str, part.shape)) for label, (part,) in groups.items()
    }
    guess = max(groups, key=lambda label: prod(groups[label][0].shape))
    groups["*"], options["*"] = parts, "every series in turn"
    doubt = f"it holds {len(parts)} image series" if len(stacks) > 1 else None
    label = settle(name, Choice("variable", options, guess), request.variable, report, doubt=doubt)
    for other in labels:
        if label not in (other, "*"):
            report.skip(f"{name}: {other}", "another series")
    return groups[str(label)]


def _plan(name: str, tiff: Any, part: Part, request: Request, report: Report) -> _Plan:
    import tifffile

    limits.check_frame_size(name, *part.size)
    limits.check_bytes(name, prod(part.page.chunks))
    if part.page.compression != 1 and part.page.compression not in tifffile.TIFF.DECOMPRESSORS:
        cause = f"its compression ({part.page.compression!r}) is not supported"
        raise StackError(name, cause, "Save it uncompressed, or with LZW or Deflate")
    look, shape, axes = look_of(name, part.page), part.shape, part.axes
    primaries = _imagej_primaries(tiff, shape[axes.index("C")]) if "C" in axes else None
    description = part.page.shaped_description
    from_bare_array = isinstance(part.where, int) and description and '"axes"' not in description
    if from_bare_array and axes == "SYX" and look.photometric is Photometric.RGB:
        # tifffile files a bare array of three or four grey frames as one colour picture.
        if not (request.among_others and request.frame_axis is None):
            look = replace(look, photometric=Photometric.BLACK_IS_ZERO, extras=())
            primaries = (0, 1, 2) if shape[0] == 3 else None
            report.note(
                f"A script saved {shape[0]} planes as one colour picture; they were read as "
                + ("colour." if primaries and request.frame_axis != 0 else "grey frames.")
            )
    elif "C" in axes and look.palette is not None:
        # With channels, the palette only tints the first of them.
        look = replace(look, photometric=Photometric.BLACK_IS_ZERO, palette=None)
    if "S" in axes and not look.colour and not (look.has_alpha and shape[axes.index("S")] == 2):
        look = replace(look, extras=())
        axes = axes.replace("C", "Q").replace("S", "C")
    if from_bare_array and axes == "QYX" and request.frame_axis != "none":
        axes, frame_axis = name_axes(name, shape, request, report, frames_last=False, paged=True)
    else:
        frame_axis = choose_frame_axis(name, shape, axes, request, report, merged=bool(primaries))
    layout = arrange(name, shape, axes, frame_axis, request, report, primaries=primaries)
    return _Plan(part.where, look, layout)


def _imagej_primaries(tiff: Any, channels: int) -> tuple[int, ...] | None:
    """The primary colour of each channel, if ImageJ shows them merged and each has its own."""
    metadata = tiff.imagej_metadata or {}
    if metadata.get("mode") != "composite" or channels > 3:
        return None
    tables = metadata.get("LUTs")
    if tables is None:
        return tuple(range(channels))
    lit = [np.flatnonzero(table[:, -1]) for table in np.reshape(tables, (-1, 3, 256))[:channels]]
    primaries = tuple(int(colours[0]) for colours in lit if len(colours) == 1)
    return primaries if len(set(primaries)) == channels else None


def _is_imagej_signed(tiff: Any) -> bool:
    """ImageJ saves signed 16-bit data as unsigned, with a calibration that shifts it back."""
    metadata = tiff.imagej_metadata or {}
    calibration = tuple(metadata.get(key) for key in ("cf", "c0", "c1"))
    return calibration == (0, _IMAGEJ_SIGNED_OFFSET, 1) and tiff.pages.first.dtype == np.uint16


def _labels(tiff: Any) -> list[str]:
    """The frames' own names, as write_stack or ImageJ saved them."""
    if OWN_METADATA in tiff.pages.first.description and tiff.shaped_metadata:
        own = tiff.shaped_metadata[0].get(OWN_METADATA)
        labels = own.get("names") if isinstance(own, dict) else None
        return [str(label) for label in labels] if isinstance(labels, list) else []
    labels = (tiff.imagej_metadata or {}).get("Labels")
    if not isinstance(labels, list) or not all(labels):
        return []
    return [str(label).partition("\n")[0] for label in labels]
