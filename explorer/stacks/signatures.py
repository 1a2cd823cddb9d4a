"""Tell a file's format from its first bytes."""

import re
from dataclasses import dataclass
from enum import Enum, auto

HEAD_BYTES = 1024


class Format(Enum):
    PNG = auto()
    GIF = auto()
    JPEG = auto()
    BMP = auto()
    WEBP = auto()
    AVIF = auto()
    NETPBM = auto()
    TIFF = auto()
    NPY = auto()
    NPZ = auto()
    MATLAB = auto()
    HDF5 = auto()
    ZIP = auto()


@dataclass(frozen=True)
class Unsupported:
    """A format that is known but not read. One that is `frame_like` is never skipped silently."""

    what: str
    remedy: str
    frame_like: bool = True


_EXPORT = "Export it as TIFF or PNG"
VIDEO = Unsupported(
    "a video", "Save its frames as pictures first: ffmpeg -i VIDEO frame%04d.png", frame_like=False
)
CAMERA_RAW = Unsupported("a camera raw file", "Develop it to 16-bit TIFF first")
_HEIC = Unsupported("a HEIC photo", "Export it as JPEG or PNG")
_DICOM = Unsupported("a DICOM file", "Export it as 16-bit TIFF, for example with Fiji")
_MICROSCOPE = Unsupported("a microscope maker's own format", "Export it as OME-TIFF with Fiji")
_ARCHIVE = Unsupported("an archive other than ZIP", "Unpack it first", frame_like=False)

# The first match wins, so the narrower patterns come first.
_SIGNATURES: list[tuple[bytes, Format | Unsupported]] = [
    (rb".{128}DICM", _DICOM),
    (rb"\x89PNG\r\n\x1a\n", Format.PNG),
    (rb"GIF8[79]a", Format.GIF),
    (rb"\xff\xd8\xff", Format.JPEG),
    (rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0", Format.BMP),
    (rb"RIFF....WEBP", Format.WEBP),
    (rb"P[1-6]\s+(#[^\n\r]*+(\s+|$))*+(\d|$)", Format.NETPBM),
    (rb"II\*\0....CR\x02|IIR[OS]|IIU\0|FUJIFILMCCD|....ftypcrx ", CAMERA_RAW),
    (rb"II[*+]\0|MM\0[*+]", Format.TIFF),
    (rb"\x93NUMPY", Format.NPY),
    (rb"(.{512})?\x89HDF\r\n\x1a\n|MATLAB 7\.3", Format.HDF5),
    (rb"MATLAB 5\.0|.{124}(\0\x01IM|\x01\0MI)", Format.MATLAB),
    (rb"PK(\x03\x04|\x05\x06|\x07\x08)", Format.ZIP),
    (rb"....ftypavi[fs]", Format.AVIF),
    (rb"....ftyp(he[iv][cxms]|m[is]f1)", _HEIC),
    (rb"....(ftyp....|moov|mdat|wide\0)|RIFF....AVI |\x1aE\xdf\xa3|FLV\x01|OggS", VIDEO),
    (rb"\0\0\x01[\xb3\xba]|0&\xb2u|LUCAM-RECORDER", VIDEO),
    (rb"\0\0\0\x0cjP  |\xffO\xffQ", Unsupported("a JPEG 2000 picture", _EXPORT)),
    (rb"\0\0\0\x0cJXL |\xff\x0a", Unsupported("a JPEG XL picture", _EXPORT)),
    (rb"8BPS", Unsupported("a Photoshop document", _EXPORT, frame_like=False)),
    (rb"v/1\x01|P[fF]\n\d|P7\nWIDTH", Unsupported("an OpenEXR, PFM or PAM picture", _EXPORT)),
    (rb"SIMPLE  =", Unsupported("a FITS file", "Save it as TIFF or .npy")),
    (rb"ZISRAWFILE|\xda\xce\xbe\x0a|p\0\0\0....\*", _MICROSCOPE),
    (rb"%PDF", Unsupported("a PDF document", "Export its pages as PNG", frame_like=False)),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ|.{257}ustar", _ARCHIVE),
]
# These may lack a signature, so for once the ending speaks; it only chooses the refusal.
_SUFFIXES = {"dcm": _DICOM, "heic": _HEIC, "heif": _HEIC} | dict.fromkeys(
    ("mp4", "mov", "avi", "mkv", "webm", "mts"), VIDEO
)


def identify(name: str, head: bytes) -> Format | Unsupported | None:
    for pattern, kind in _SIGNATURES:
        if re.match(pattern, head, re.DOTALL):
            return kind
    return _SUFFIXES.get(name.rpartition(".")[2].lower())
