"""Make small files in memory."""

import io
import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import tifffile
from PIL import Image
from scipy.io import savemat

from explorer.stacks import read_stack

MORE_FILES = Path(__file__).parent / "more_files"


def more_truth(name):
    with np.load(MORE_FILES / "truth.npz") as truths:
        return truths[name]


def upload(name, data):
    file = io.BytesIO(data)
    file.name = name
    return file


def noise(*shape, dtype=np.uint8, top=None, seed=0):
    generator = np.random.default_rng(seed)
    if np.dtype(dtype).kind == "f":
        return generator.normal(size=shape).astype(dtype)
    top = np.iinfo(dtype).max if top is None else top
    return generator.integers(np.iinfo(dtype).min, top, shape, dtype, endpoint=True)


def saved(save, *args, **options):
    """The bytes that `save(stream, ...)` writes."""
    stream = io.BytesIO()
    save(stream, *args, **options)
    return stream.getvalue()


def picture(pixels, format="PNG", **options):
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    return saved(image.save, format, **options)


def animation(frames, format, **options):
    first, *rest = (Image.fromarray(frame) for frame in frames)
    return picture(first, format, save_all=True, append_images=rest, **options)


def tiff(array, **options):
    return saved(tifffile.imwrite, array, **options)


def tiff_of(*parts, **file_options):
    """A TIFF written in several calls, each given as `(array, options)`."""
    stream = io.BytesIO()
    with tifffile.TiffWriter(stream, **file_options) as writer:
        for array, options in parts:
            writer.write(array, **options)
    return stream.getvalue()


def archive(members, compression=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", compression) as zipped:
        for name, data in members.items():
            zipped.writestr(name, data)
    return stream.getvalue()


def png_of(*chunks):
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in (*chunks, (b"IEND", b""))
    )


def png_header(rows, columns, bits=8, colour_type=0):
    return b"IHDR", struct.pack(">IIBB3x", columns, rows, bits, colour_type)


def png_data(pixels, bits=8):
    rows = pixels.reshape(len(pixels), -1)
    if bits < 8:
        digits = np.unpackbits(rows[..., None], axis=2)[..., 8 - bits :]
        rows = np.packbits(digits.reshape(len(rows), -1), axis=1)
    rows = rows.astype(">u2" if bits == 16 else "u1")
    return zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))


def read(data, name="file", **options):
    return read_stack(upload(name, data), **options)


def read_files(files, **options):
    return read_stack([upload(name, data) for name, data in files.items()], **options)


def assert_frames(loaded, expected, tolerance=0):
    """Same shape and dtype, and values within `tolerance`."""
    expected = np.asarray(expected)
    assert (loaded.frames.shape, loaded.frames.dtype) == (expected.shape, expected.dtype)
    assert np.abs(loaded.frames.astype(float) - expected).max() <= tolerance


def smooth(rows=32, columns=48):
    """A colour picture with no symmetry, which survives lossy coding."""
    down, across = np.mgrid[0 : 1 : rows * 1j, 0 : 1 : columns * 1j]
    return np.dstack([40 + 170 * down, 30 + 190 * across, 200 - 80 * (down + across)]).astype("u1")


def npy(array):
    return saved(np.save, array)


def mat(**variables):
    return saved(savemat, variables, do_compression=True)


def mat73(**variables):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:

        def put(group, name, value):
            if isinstance(value, dict):
                inner = group.create_group(name)
                return [put(inner, key, item) for key, item in value.items()]
            if isinstance(value, list):
                cells = file.require_group("#refs#")
                value = np.array(
                    [[put(cells, f"c{i}", v).ref for i, v in enumerate(value)]], h5py.ref_dtype
                )
            dataset = group.create_dataset(name, data=value.T)
            dataset.attrs["MATLAB_class"] = np.bytes_(value.dtype.name)
            return dataset

        for name, value in variables.items():
            put(file, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + stream.getvalue()[128:]
