"""MATLAB 7.3 files, and the plain HDF5 that they are built on."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.stacks import limits
from explorer.stacks.choices import Request
from explorer.stacks.errors import StackError
from explorer.stacks.formats.variables import Variable, survey_variables
from explorer.stacks.pixels import Pixels
from explorer.stacks.sources import Source
from explorer.stacks.survey import Report, Survey

_DEEPEST_GROUP = 8


def survey(source: Source, request: Request, report: Report) -> Survey:
    import h5py

    variables = []
    with source.open() as stream:
        matlab = stream.read(6) == b"MATLAB"
        with h5py.File(stream, "r") as file:
            matlab = matlab or any("MATLAB_class" in item.attrs for _, item in _children(file))
            for name, dataset in _datasets(file, "", matlab):
                # MATLAB stores columns first, so HDF5 shows its axes reversed.
                shape = dataset.shape[::-1] if matlab else dataset.shape
                variables.append(Variable(name, shape, _dtype(dataset)))
                limits.check_entries(source.name, len(variables))

    def load(names: list[str]) -> Iterator[Pixels]:
        with source.open() as stream, h5py.File(stream, "r") as file:
            wanted = set(names)
            found = {name: item for name, item in _datasets(file, "", matlab) if name in wanted}
            for name in names:
                if found[name].external or found[name].is_virtual:
                    cause = f"the pixels of {name} are kept in other files"
                    raise StackError(source.name, cause, "Save the array itself into one file")
                yield found[name][()].T if matlab else found[name][()]

    return survey_variables(source.name, variables, load, request, report, frames_last=matlab)


def _children(group: Any) -> Iterator[tuple[str, Any]]:
    """A group's own members. Links are not followed, since they can lead to other files."""
    import h5py

    for key in group:
        if not key.startswith("#") and isinstance(group.get(key, getlink=True), h5py.HardLink):
            yield key, group[key]


def _datasets(item: Any, name: str, matlab: bool, depth: int = 0) -> Iterator[tuple[str, Any]]:
    import h5py

    if depth > _DEEPEST_GROUP:
        return
    if isinstance(item, h5py.Group):
        for key, child in _children(item):
            path = f"{name}{'.' if matlab else '/'}{key}" if name else key
            yield from _datasets(child, path, matlab, depth + 1)
    elif not isinstance(item, h5py.Dataset) or item.shape is None:
        return
    elif h5py.check_ref_dtype(item.dtype) is h5py.Reference:
        limits.check_entries(name, item.size)
        for i, reference in enumerate(np.ravel(item[()]), 1):
            if reference:
                yield from _datasets(item.file[reference], f"{name}{{{i}}}", matlab, depth + 1)
    elif "MATLAB_empty" not in item.attrs:
        yield name, item


def _dtype(dataset: Any) -> np.dtype[Any]:
    if dataset.dtype.names == ("real", "imag"):
        return np.dtype(complex)
    if dataset.attrs.get("MATLAB_class") in (b"char", "char") or dataset.dtype.hasobject:
        return np.dtype("U1")
    dtype: np.dtype[Any] = dataset.dtype
    return dtype
