"""The axes of one file of a multi-file OME-TIFF set, for which tifffile needs the whole set."""

from itertools import product
from xml.etree import ElementTree


def own_axes(xml: str, file_name: str, page_count: int) -> tuple[tuple[int, ...], str] | None:
    """The shape and axis letters of this file's pages, if they form a full grid."""
    try:
        root = ElementTree.fromstring(xml)
    except ElementTree.ParseError:
        return None
    places = {}
    for entry in root.iterfind(".//{*}TiffData"):
        owner = entry.find("{*}UUID")
        if owner is not None and (
            owner.text == root.get("UUID", "") or owner.get("FileName") == file_name
        ):
            places[int(entry.get("IFD", 0))] = {a: int(entry.get(f"First{a}", 0)) for a in "TZC"}
    if sorted(places) != list(range(page_count)):
        return None
    columns = {axis: [places[page][axis] for page in range(page_count)] for axis in "TZC"}
    values = {axis: sorted(set(column)) for axis, column in columns.items() if len(set(column)) > 1}
    # The later an axis first moves on, the slower it runs.
    axes = sorted(values, key=lambda axis: -columns[axis].index(values[axis][1]))
    stored = list(zip(*(columns[axis] for axis in axes), strict=True))
    grid = product(*(values[axis] for axis in axes))
    if not axes or any(next(grid, None) != place for place in [*stored, None]):
        return None
    return tuple(len(values[axis]) for axis in axes), "".join(axes)
