"""File systems, read without mounting them."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from eaas.base.errors import BadInput, describe_os_error
from eaas.base.text import human_size
from eaas.media.filesystems.fat import read_fat, read_parameters
from eaas.media.filesystems.hfs import read_hfs
from eaas.media.filesystems.image import DAMAGE, Image, cause
from eaas.media.filesystems.iso9660 import read_iso9660
from eaas.media.filesystems.iso_volume import find_sessions
from eaas.media.filesystems.listing import Listing
from eaas.media.filesystems.partitions import find_partitions, has_hfs_signature
from eaas.media.filesystems.tree import Contents, FileSystem
from eaas.media.filesystems.udf import read_udf
from eaas.media.filesystems.udf_volume import announces_udf

TRUNCATED = "The image is truncated"
_LARGEST_FLOPPY = 2_949_120

_Reader = Callable[[Listing], FileSystem]


@contextlib.contextmanager
def open_image(
    path: Path, sessions: Sequence[int] = (), encodings: Sequence[str | None] = ()
) -> Iterator[Contents]:
    """What a plain image holds. Its forks can be read until the block ends.

    `sessions` are the sectors at which sessions are known to begin, and `encodings` those of each
    file system's names. Damage gives warnings; only input past a limit, or a file that cannot be
    opened, raises BadInput.
    """
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{path}: not a file")
        file = path.open("rb", buffering=0)
    except OSError as error:
        raise BadInput(describe_os_error(error)) from error
    with file:
        yield _read(Image(path, file), sessions, encodings)


def _read(image: Image, sessions: Sequence[int], encodings: Sequence[str | None]) -> Contents:
    filesystems: list[FileSystem] = []
    warnings: list[str] = []
    boots: Literal["pc", "mac"] | None = None
    spent: Counter[str] = Counter()
    end = 0
    for title, scheme, read in _volumes(image, sessions):
        encoding = next(iter(encodings[len(filesystems) :]), None)
        listing = Listing(image, title, spent, encoding)
        if scheme:
            listing.features.add(scheme)
        try:
            filesystems.append(
                replace(
                    read(listing),
                    folders=[*filter(None, listing.folders)],
                    name_encoding=encoding,
                    legacy_names=listing.legacy_names,
                    as_stored=listing.as_stored,
                )
            )
            warnings += listing.warnings()
        except DAMAGE as error:
            warnings.append(f"The {listing.title} file system cannot be read: {cause(error)}")
        end = max(end, listing.end)
        if listing.boots and not boots:
            boots = "mac" if title == "HFS" else "pc"
    if end > image.size:
        missing = f"{human_size(end - image.size)} of {human_size(end)}"
        warnings.insert(0, f"{TRUNCATED}: {missing} missing")
    if not filesystems and not warnings:
        boots = "pc" if _is_boot_floppy(image) else None
        warnings.append(_why_nothing(image, bool(boots)))
    return Contents(filesystems, boots, list(dict.fromkeys(warnings)))


def _volumes(image: Image, starts: Sequence[int]) -> Iterator[tuple[str, str | None, _Reader]]:
    """The name, partition scheme and reader of each file system that shows itself."""
    sessions = find_sessions(image, starts)
    latest_first = sorted({0, *starts, *(session.start for session in sessions)}, reverse=True)
    if sessions:
        yield "ISO 9660", None, partial(read_iso9660, sessions=sessions)
    udf = next((start for start in latest_first if announces_udf(image, start)), None)
    if udf is not None:
        yield "UDF", None, partial(read_udf, session=udf)
    partitions = find_partitions(image, latest_first[0])
    fats = {p: found for p in partitions if (found := read_parameters(image, p.start))}
    for partition in partitions:
        # Two letters of a FAT's table can spell HFS's signature by chance.
        signed = partition not in fats and has_hfs_signature(image, partition.start)
        if signed or partition.promises_hfs:
            yield "HFS", partition.scheme, partial(read_hfs, start=partition.start)
    # On a CD, a FAT partition is only the boot image again.
    if not sessions:
        for partition, found in fats.items():
            yield (
                "FAT",
                partition.scheme,
                partial(read_fat, start=partition.start, parameters=found),
            )


def _is_boot_floppy(image: Image) -> bool:
    sector = image.peek(0, 512)
    return image.size <= _LARGEST_FLOPPY and sector[510:] == b"\x55\xaa" and any(sector[:440])


def _why_nothing(image: Image, boots: bool) -> str:
    if not image.size:
        return "The image is empty"
    if boots:
        return "The floppy has a boot sector but no file system, so no files can be listed"
    return (
        "No file system was found: there is no ISO 9660 volume descriptor, "
        "and no sign of High Sierra, UDF, HFS, HFS+ or FAT"
    )
