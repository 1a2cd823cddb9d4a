"""DICOM, through pydicom: the files of one series, in order of their instance numbers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from explorer.stacks import limits
from explorer.stacks.calibration import Calibration, pixel_size, positive
from explorer.stacks.choices import Choice, Request
from explorer.stacks.errors import NoPicturesError, StackError, blaming
from explorer.stacks.layout import settle
from explorer.stacks.metadata import Axes, Display, Metadata
from explorer.stacks.optional import require
from explorer.stacks.pixels import Pixels
from explorer.stacks.source import Source
from explorer.stacks.survey import FrameHeader, Report, Survey, frame_headers, within

_WAY_OUT = "Export it as 16-bit TIFF from a DICOM viewer"
_DEFLATED = b"1.2.840.10008.1.2.1.99"
# pydicom inflates such a file whole, and Deflate can grow a thousandfold.
_LARGEST_DEFLATED = 2**21
# pydicom has no decoder for 12-bit JPEG, lossless JPEG or JPEG-LS; imagecodecs has.
_DEEP_JPEG = ("1.2.840.10008.1.2.4.51", "1.2.840.10008.1.2.4.57", "1.2.840.10008.1.2.4.70")
_JPEG_LS = ("1.2.840.10008.1.2.4.80", "1.2.840.10008.1.2.4.81")


@dataclass(frozen=True)
class _File:
    source: Source
    tags: Any

    @property
    def count(self) -> int:
        return int(self.tags.get("NumberOfFrames") or 1)

    def value(self, keyword: str, group: str = "", frame: int = 0) -> Any:
        """A plain tag, or one that an enhanced file keeps in a `group`, for one frame or all."""
        own = self.tags.get("PerFrameFunctionalGroupsSequence") or []
        for holder in [
            *own[frame : frame + 1],
            *self.tags.get("SharedFunctionalGroupsSequence", []),
        ]:
            if group and holder.get(group) and keyword in holder.get(group)[0]:
                return holder.get(group)[0].get(keyword)
        return self.tags.get(keyword)

    def scaling(self, frame: int) -> tuple[float, float]:
        slope = self.value("RescaleSlope", "PixelValueTransformationSequence", frame)
        intercept = self.value("RescaleIntercept", "PixelValueTransformationSequence", frame)
        return float(slope or 1), float(intercept or 0)


def survey(sources: list[Source], request: Request, report: Report) -> Survey:
    files = _choose_series([_read_tags(source, report) for source in sources], request, report)
    numbers = [file.tags.get("InstanceNumber") for file in files]
    order = "by name"
    if all(isinstance(number, int) for number in numbers) and len(set(numbers)) == len(files):
        files, order = sorted(files, key=lambda f: f.tags.InstanceNumber), "by instance number"
    elif (heights := _heights(files)) and len(set(heights)) == len(files):
        files, order = [files[i] for i in np.argsort(heights)], "by position"
    dtype = _rescaled_type(files)
    headers = [header for file in files for header in _headers(file, dtype)]

    def decode(wanted: Sequence[int]) -> Iterator[Pixels]:
        for index, frames in within([file.count for file in files], wanted).items():
            with blaming(files[index].source.name):
                yield from _decode(files[index], frames, dtype)

    order = order if len(files) > 1 else "as stored in the file"
    return Survey(headers, decode, order, _metadata(files, dtype))


def _read(source: Source, **options: Any) -> Any:
    pydicom = require("pydicom", source.name, "a DICOM file")
    with source.open() as stream:
        deflated, size = _DEFLATED in stream.read(1024), stream.seek(0, 2)
        if deflated and size > _LARGEST_DEFLATED:
            raise StackError(source.name, "this DICOM file is deflated, and too large", _WAY_OUT)
        stream.seek(0)
        tags = pydicom.dcmread(stream, force=True, **options)
    if "TransferSyntaxUID" not in tags.file_meta:
        # Old files start straight with their tags.
        syntaxes = pydicom.uid.ExplicitVRLittleEndian, pydicom.uid.ImplicitVRLittleEndian
        tags.file_meta.TransferSyntaxUID = syntaxes[tags.original_encoding[0]]
    return tags


def _read_tags(source: Source, report: Report) -> _File:
    report.tick()
    with blaming(source.name):
        tags = _read(source, stop_before_pixels=True)
        kind = tags.file_meta.get("MediaStorageSOPClassUID")
        if "BitsAllocated" not in tags and (not kind or not len(tags) or "Image" in kind.name):
            cause = "the DICOM file is damaged or cut short (it describes no picture)"
            raise StackError(source.name, cause, "Copy it again, or export it as TIFF")
    return _File(source, tags)


def _choose_series(files: list[_File], request: Request, report: Report) -> list[_File]:
    name, series = files[0].source.name, defaultdict(list)
    for file in files:
        if "Rows" in file.tags:
            series[file.tags.get("SeriesInstanceUID")].append(file)
    if not series:
        raise NoPicturesError(name, "no images were found in this DICOM file", _WAY_OUT)
    groups = list(series.values())
    # A program that saves single pictures may give each a series of its own.
    if len(groups) > 1 and all(len(group) == 1 and group[0].count == 1 for group in groups):
        groups = [[file for (file,) in groups]]
    labels = [str(group[0].tags.get("SeriesNumber")) for group in groups]
    if len(set(labels)) < len(groups) or "None" in labels:
        labels = [str(i) for i in range(len(groups))]
    options: dict[int | str, str] = {
        label: f"{group[0].tags.get('SeriesDescription') or 'a series'}, {len(group)} files"
        for label, group in zip(labels, groups, strict=True)
    }
    choice = Choice("variable", options, labels[np.argmax([len(group) for group in groups])])
    doubt = f"the DICOM files hold {len(groups)} series" if len(groups) > 1 else None
    chosen = groups[labels.index(str(settle(name, choice, request.variable, report, doubt=doubt)))]
    kept = {id(file) for file in chosen}
    for file in files:
        if id(file) not in kept:
            report.skip(file.source.name, "another series" if "Rows" in file.tags else "no picture")
    return chosen


def _heights(files: list[_File]) -> list[float]:
    """How far along the stack each slice lies, if all of them say."""
    places = [file.tags.get("ImagePositionPatient") for file in files]
    directions = files[0].tags.get("ImageOrientationPatient") or (1, 0, 0, 0, 1, 0)
    normal = np.cross(*np.reshape(np.array(directions, float), (2, 3)))
    return [float(np.array(place, float) @ normal) for place in places] if all(places) else []


def _rescaled_type(files: list[_File]) -> np.dtype[Any] | None:
    """The type for the values that the stored numbers stand for, or None if they are the same."""
    scalings = {
        file.scaling(i) for file in files for i in range(min(file.count, limits.MAX_FRAMES))
    }
    if scalings == {(1, 0)}:
        return None
    bits = max(file.tags.get("BitsStored", 32) for file in files)
    small = bits <= 14 and all(s == 1 and i % 1 == 0 and abs(i) <= 2**14 for s, i in scalings)
    return np.dtype(np.int16 if small else np.float32 if bits <= 16 else np.float64)


def _headers(file: _File, rescaled: np.dtype[Any] | None) -> list[FrameHeader]:
    tags = file.tags
    palette = tags.get("PhotometricInterpretation") == "PALETTE COLOR"
    bits = tags.RedPaletteColorLookupTableDescriptor[2] if palette else tags.BitsAllocated
    kind = {None: "f", 0: "u", 1: "i"}[0 if palette else tags.get("PixelRepresentation")]
    colour = palette or tags.get("SamplesPerPixel", 1) > 1
    dtype = rescaled or np.dtype(f"{kind}{max(bits // 8, 1)}")
    white = 2**bits - 1 if colour and not rescaled else None
    size = tags.Rows, tags.Columns
    return frame_headers(
        file.source.name, file.count, size, colour=colour, dtype=dtype, white=white
    )


def _decode(file: _File, frames: list[int], rescaled: np.dtype[Any] | None) -> Iterator[Pixels]:
    import imagecodecs
    from pydicom.encaps import get_frame
    from pydicom.pixels.processing import apply_color_lut
    from pydicom.pixels.utils import pixel_array

    with file.source.open() as stream:
        limits.check_unpacked(file.source.name, stream.seek(0, 2))
    tags = _read(file.source)
    syntax = tags.file_meta.TransferSyntaxUID
    for index in frames:
        if syntax in _DEEP_JPEG + _JPEG_LS:
            packed = get_frame(tags.PixelData, index, number_of_frames=file.count)
            decoder = imagecodecs.jpegls_decode if syntax in _JPEG_LS else imagecodecs.jpeg8_decode
            frame = np.asarray(decoder(packed))
            if tags.PixelRepresentation:
                spare = 8 * frame.itemsize - tags.BitsStored
                frame = (frame.view(f"i{frame.itemsize}") << spare) >> spare
        elif syntax.is_compressed and not _has_decoder(syntax):
            cause = f"its DICOM compression ({syntax.name}) is not supported"
            raise StackError(file.source.name, cause, _WAY_OUT)
        else:
            frame = pixel_array(tags, index=index)
        if tags.get("PhotometricInterpretation") == "PALETTE COLOR":
            frame = apply_color_lut(frame, tags)[..., :3]
        slope, intercept = file.scaling(index)
        yield frame if rescaled is None else (frame * slope + intercept).astype(rescaled)


def _has_decoder(syntax: Any) -> bool:
    from pydicom.pixels.decoders.base import get_decoder

    try:
        return get_decoder(syntax).is_available
    except NotImplementedError:
        return False


def _metadata(files: list[_File], rescaled: np.dtype[Any] | None) -> Metadata:
    first, measures = files[0], "PixelMeasuresSequence"
    spacing = first.value("PixelSpacing", measures) or first.value("ImagerPixelSpacing") or (0, 0)
    heights = _heights(files) if len(files) > 1 else []
    steps = {round(abs(above - below), 3) for below, above in pairwise(heights)}
    stated = first.value("SpacingBetweenSlices", measures) or first.value(
        "SliceThickness", measures
    )
    depth = positive(np.median(np.abs(np.diff(heights))).round(6) if steps else stated)
    interval = positive(first.value("FrameTime"))
    calibration = Calibration(pixel_size(*spacing[::-1]), depth, "mm")
    padding, (slope, intercept) = first.tags.get("PixelPaddingValue"), first.scaling(0)
    return Metadata(
        calibration=replace(calibration, interval=interval and interval / 1000),
        axes=Axes("T" if interval else "Z" if depth else "Q"),
        no_data=padding * slope + intercept if isinstance(padding, int) else None,
        display=Display(inverted=first.tags.get("PhotometricInterpretation") == "MONOCHROME1"),
        unkept=("the DICOM header",),
    )
