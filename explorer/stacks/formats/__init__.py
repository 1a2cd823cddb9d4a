"""One reader for each format. A reader surveys the headers now and decodes on request."""

from collections.abc import Callable

from explorer.stacks.choices import Request
from explorer.stacks.formats import gif, hdf5, matlab, netpbm, npy, photos, png, tiff
from explorer.stacks.signatures import Format
from explorer.stacks.sources import Source
from explorer.stacks.survey import Report, Survey

READERS: dict[Format, Callable[[Source, Request, Report], Survey]] = {
    Format.PNG: png.survey,
    Format.GIF: gif.survey,
    Format.JPEG: photos.survey_jpeg,
    Format.BMP: photos.survey,
    Format.WEBP: photos.survey,
    Format.AVIF: photos.survey,
    Format.NETPBM: netpbm.survey,
    Format.TIFF: tiff.survey,
    Format.NPY: npy.survey_npy,
    Format.NPZ: npy.survey_npz,
    Format.MATLAB: matlab.survey,
    Format.HDF5: hdf5.survey,
}
