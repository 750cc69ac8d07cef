"""The formats of the files that are stored for an artifact."""

from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from eaas.metadata.records import MediumRecord


@dataclass(frozen=True)
class FileFormat:
    name: str
    puid: str | None = None
    mime: str = "application/octet-stream"
    guessed: bool = False
    """From the file's name alone."""


UNKNOWN = FileFormat("Unknown")
FLAC = FileFormat("FLAC (Free Lossless Audio Codec)", "fmt/279", "audio/flac")
PNG = FileFormat("Portable Network Graphics", "fmt/11", "image/png")
RAW = FileFormat("Raw disk image")
QCOW2 = FileFormat("QEMU copy-on-write disk image, version 2 or 3")
TAR = FileFormat("Tape Archive Format", "x-fmt/265", "application/x-tar")
_ISO_9660 = FileFormat("ISO 9660 Disk Image File", "fmt/468", "application/x-iso9660-image")

_BY_FILE_SYSTEM = {
    "iso9660": _ISO_9660,
    "highsierra": FileFormat("High Sierra disc image"),
    "udf": FileFormat("UDF Disc Image", "fmt/1738"),
    "hfs": FileFormat("Hierarchical File System", "fmt/1105"),
    "hfsplus": FileFormat("Hierarchical File System Plus", "fmt/1742"),
    "fat": FileFormat("FAT Disk Image", "fmt/1087"),
}
# No PUID where PRONOM has one for each version, which a name does not tell.
_BY_SUFFIX = {
    ".iso": _ISO_9660,
    ".flac": FLAC,
    ".png": PNG,
    ".qcow2": QCOW2,
    ".bin": FileFormat("Raw disc image"),
    ".cue": FileFormat("Cue Sheet", "fmt/1069", "text/plain"),
    ".dmg": FileFormat("Apple Disk Image", "fmt/1071"),
    ".zip": FileFormat("ZIP Format", "x-fmt/263", "application/zip"),
    ".7z": FileFormat("7Zip format", "fmt/484"),
    ".gz": FileFormat("GZIP Format", "x-fmt/266", "application/gzip"),
    ".tar": TAR,
    ".txt": FileFormat("Plain Text File", "x-fmt/111", "text/plain"),
    ".webm": FileFormat("WebM", "fmt/573", "video/webm"),
    ".mp4": FileFormat("MPEG-4 Media File", "fmt/199", "video/mp4"),
    ".webp": FileFormat("WebP", None, "image/webp"),
    ".jpg": FileFormat("JPEG", None, "image/jpeg"),
    ".jpeg": FileFormat("JPEG", None, "image/jpeg"),
    ".pdf": FileFormat("Portable Document Format", None, "application/pdf"),
}


def of_mounted_copy(medium: MediumRecord) -> tuple[FileFormat, ...]:
    """A hybrid disc has several."""
    found = (_BY_FILE_SYSTEM.get(volume.kind, RAW) for volume in medium.filesystems)
    return tuple(dict.fromkeys(found)) or (RAW,)


def by_name(name: str) -> FileFormat:
    known = _BY_SUFFIX.get(PurePosixPath(name).suffix.lower())
    return replace(known, guessed=True) if known else UNKNOWN


def by_mime(mime: str) -> tuple[str, FileFormat]:
    """The usual suffix, and the format."""
    return next(((s, f) for s, f in _BY_SUFFIX.items() if f.mime == mime), ("", UNKNOWN))
