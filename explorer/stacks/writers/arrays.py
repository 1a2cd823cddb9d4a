""".npy and FITS, which hold any number in any axes."""

import re
from types import SimpleNamespace
from typing import Any, BinaryIO

import numpy as np

from explorer.stacks.optional import require
from explorer.stacks.writers.job import Assessment, Asset, Job

# Cards that describe how the numbers were stored, or that the new numbers would make false.
_STALE_CARDS = re.compile(r"BSCALE|BZERO|BLANK|CHECKSUM|DATASUM|DATAMIN|DATAMAX")


def assess_npy(job: Job) -> Assessment:
    return {Asset.AXES}, []


def assess_fits(job: Job) -> Assessment:
    require("astropy.io.fits", job.label, "a FITS file")
    return {Asset.AXES, Asset.FITS} | ({Asset.NO_DATA} if _is_whole(job) else set()), []


def write_npy(stream: BinaryIO, job: Job) -> None:
    np.save(stream, job.metadata.axes.fold(job.frames, picture_last=False)[0], allow_pickle=False)


def write_fits(stream: BinaryIO, job: Job) -> None:
    fits = require("astropy.io.fits", job.label, "a FITS file")
    data, _ = job.metadata.axes.fold(job.frames)
    data = np.moveaxis(data, -1, -3) if job.colour else data
    *primary, header = [fits.Header.fromstring(text) for text in job.metadata.fits or ("",)]
    if len(data) == 1 and data.ndim > max(2, header.get("NAXIS", 2)):
        data = data[0]
    elif data.ndim == header.get("NAXIS"):
        _follow_the_range(header, data.ndim, job.metadata.picked)
    for each in (*primary, header):
        for key in set(filter(_STALE_CARDS.fullmatch, each)):
            each.remove(key, remove_all=True)
    data = data.astype(np.float32) if data.dtype == np.float16 else data
    unit = (fits.ImageHDU if primary else fits.PrimaryHDU)(data, header)
    if _is_whole(job) and job.metadata.no_data is not None:
        unit.header["BLANK"] = int(job.metadata.no_data) - unit.header.get("BZERO", 0)
    units = [fits.PrimaryHDU(header=each) for each in primary]
    # astropy refuses a file that was opened for reading too, but not a mere thing to write to.
    sink = SimpleNamespace(write=stream.write, flush=stream.flush, tell=stream.tell)
    fits.HDUList([*units, unit]).writeto(sink, output_verify="silentfix+ignore")


def _is_whole(job: Job) -> bool:
    return job.frames.dtype.kind in "iu" and float(job.metadata.no_data or 0).is_integer()


def _follow_the_range(header: Any, axis: int, picked: range) -> None:
    """Keep the coordinates along a cube true when only some of its planes were read."""
    if (picked.start, picked.step) == (0, 1) or f"CRPIX{axis}" not in header:
        return
    header[f"CRPIX{axis}"] = (header[f"CRPIX{axis}"] - 1 - picked.start) / picked.step + 1
    matrix = [key for key in header if re.fullmatch(rf"CD\d_{axis}", key)]
    for key in matrix or [f"CDELT{axis}"]:
        header[key] = header.get(key, 1.0) * picked.step
