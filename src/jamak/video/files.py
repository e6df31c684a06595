"""What kind of file a path holds, judged by its first bytes, and the limit on a picture's size."""

import errno
import os
import re
import stat
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jamak.errors import InputError, cause_of
from jamak.video.tables import framing

MAX_SIDE = 8192  # of a square; a picture of another shape may have as many pixels
MAX_PIXELS = MAX_SIDE**2

# For walking folders. A file that is named outright is judged by its content.
VIDEO_SUFFIXES = frozenset(
    ".264 .265 .3g2 .3gp .asf .avi .divx .dv .f4v .flv .gxf .h264 .h265 .hevc .k3g .m1v .m2t .m2ts .m2v .m4v .mjpeg "  # noqa: SIM905
    ".mjpg .mkv .mod .mov .mp4 .mpeg .mpg .mts .mxf .nut .ogm .ogv .qt .rm .rmvb .skm .tod .tp .trp .ts .vob .vro "
    ".webm .wmv .wtv .y4m .3gp2 .3gpp .amv .avc .dav .dif .dvr-ms .evo .ismv .ivf .lxf .m2p .mj2 .mk3d .mp2v .mp4v "
    ".mpe .mpeg2 .mpeg4 .mpg2 .mpv .nsv .tts .vc1 .wm".split()
)
STILL_SUFFIXES = frozenset({".avif", ".bmp", ".gif", ".jfif", ".jpeg", ".jpg", ".png", ".tif", ".tiff", ".webp"})
SUFFIXES = VIDEO_SUFFIXES | STILL_SUFFIXES
# A walk looks into files of any other suffix, but not into these: the companions of videos, and unfinished downloads.
_NEVER_VIDEO = frozenset(
    ".ass .bup .csv .db .doc .docx .hwp .hwpx .htm .html .idx .ifo .ini .json .log .md .md5 .nfo .pdf .sami .smi .srt "  # noqa: SIM905
    ".ssa .sub .tsv .txt .vtt .xls .xlsx .xml .zip .aac .ac3 .flac .m4a .m4b .mka .mp3 .oga .opus .wav .weba .wma "
    ".!qb .!ut .crdownload .download .filepart .part .partial .tmp".split()
)
_VIDEO = re.compile(
    rb"RIFF....(CDXA|AVI )|\0*\0\0\x01[\xba\xb3]|\x1aE\xdf\xa3|0&\xb2u\x8ef\xcf\x11|FLV\x01|\.RMF|OggS.*\x80theora"
    rb"|\x06\x0e\+4\x02\x05\x01\x01|....(moov|mdat|ftyp(iso|mp4|avc1|qt  |3g|M4V|MSNV|XAVC|dash|f4v))",
    re.DOTALL,
)
_STILL = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|BM....\0\0\0\0|II[*+]\0|MM\0[*+]|....ftypavi[fs]|P[1-6]\s", re.DOTALL
)
_HEAD_BYTES = 1024
_filtering = threading.RLock()


class ReadFault(InputError):
    """The disk, the network or a driver failed, and not the file: another try may succeed."""


def disk_fault(path: str | os.PathLike[str], error: OSError) -> ReadFault:
    return ReadFault(path, f"the disk or the network failed while it was read ({cause_of(error)}); try again")


@contextmanager
def disk_faults(path: str | os.PathLike[str]) -> Iterator[None]:
    """For reads of a file that is known to be there: the system's errors become ReadFault."""
    try:
        yield
    except OSError as error:
        raise disk_fault(path, error) from error


@contextmanager
def quietly() -> Iterator[None]:
    """Without Pillow's warnings, of odd tags and of sizes that we refuse ourselves. All threads share the filters."""
    with _filtering, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        yield


def read_head(path: str | os.PathLike[str]) -> bytes:
    """The file's first bytes, or an InputError that says why there are none."""
    try:
        mode = os.stat(path).st_mode
        if stat.S_ISDIR(mode):
            raise InputError(path, "a folder, not a file; name the files in it, or use `jamak index`")
        if not stat.S_ISREG(mode):  # opening a pipe can wait for ever, and it cannot be read twice
            raise InputError(path, "a pipe or a device, not a file; save it to a file first")
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
    except FileNotFoundError as error:
        hint = "; jamak reads local files only" if "://" in os.fspath(path) else ""
        raise InputError(path, f"no such file{hint}") from error
    except (PermissionError, NotADirectoryError, ValueError) as error:
        raise InputError(path, cause_of(error)) from error
    except OSError as error:
        is_of_name = error.errno in (errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL)
        raise (InputError(path, cause_of(error)) if is_of_name else disk_fault(path, error)) from error
    if not head:
        raise InputError(path, "the file is empty")
    return head


def check_size(path: str | os.PathLike[str], width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise too_large(path, f"{width}x{height}")


def too_large(path: str | os.PathLike[str], size: str = "the picture") -> InputError:
    return InputError(path, f"{size} is too large: the limit is {MAX_PIXELS:,} pixels ({MAX_SIDE}x{MAX_SIDE})")


def is_still(path: str | os.PathLike[str]) -> bool:
    """Whether the file is one picture, whatever its name. An animated GIF, PNG or AVIF is a video."""
    try:
        head = read_head(path)
    except ReadFault:
        raise
    except InputError:
        return Path(path).suffix.lower() in STILL_SUFFIXES  # whoever opens it says what is wrong
    if not _STILL.match(head) or Path(path).suffix.lower() in (".mjpeg", ".mjpg"):
        return False
    if head[4:8] == b"ftyp":  # an AVIF, which lists this brand if it is a sequence
        return b"avis" not in head[: int.from_bytes(head[:4])]
    if head.startswith(b"GIF") or (head.startswith(b"\x89PNG") and b"acTL" in head):
        return not _is_animated(path)
    return True


def _is_animated(path: str | os.PathLike[str]) -> bool:
    from PIL import Image

    try:
        with quietly(), Image.open(path, formats=["GIF", "PNG"]) as image:
            return image.width * image.height <= MAX_PIXELS and bool(getattr(image, "is_animated", False))
    except (OSError, ValueError, SyntaxError, EOFError, IndexError, Image.DecompressionBombError) as error:
        if isinstance(error, OSError) and error.errno:
            raise disk_fault(path, error) from error
        return False  # whoever loads it says what is wrong


def is_wanted(path: str | os.PathLike[str]) -> bool:
    """Whether a walk takes the file: by its suffix, or, as for a Video CD's AVSEQ01.DAT, by its first bytes."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix in SUFFIXES or suffix in _NEVER_VIDEO:
        return suffix in SUFFIXES
    try:
        return is_video(read_head(path))
    except InputError:
        return False


def is_video(head: bytes) -> bool:
    """Whether a file's first bytes are those of a common container of video."""
    return bool(_VIDEO.match(head) or framing(head))
