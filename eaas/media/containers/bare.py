"""Images with no table of tracks: plain discs, raw rips and floppies."""

import bisect
import struct
from pathlib import Path
from typing import Literal

from eaas.base.text import file_name, human_size
from eaas.media.containers.data_image import mastered_for
from eaas.media.containers.disc import assemble
from eaas.media.containers.layout import (
    RAW_SECTOR,
    SECTOR,
    STANDARD_GAP,
    Layout,
    Run,
    StoredTrack,
    data_mode,
    header_address,
)
from eaas.media.containers.medium import Track, Unpacked
from eaas.media.containers.signatures import (
    DISK_COPY_HEADER,
    HEAD,
    SYNC,
    fat_floppy_size,
    stride_of,
)
from eaas.media.containers.workspace import Workspace, read_at


def unpack_iso(path: Path, workspace: Workspace) -> Unpacked:
    sectors = path.stat().st_size // SECTOR
    track = StoredTrack(1, "MODE1/2048", 0, [Run(path, 0, SECTOR, sectors)])
    if mastered_for(track):
        # The data track of an enhanced CD, ripped by itself.
        return assemble(path, "iso", Layout([track]), workspace)
    listed = Track(number=1, kind="data", mode=track.mode, start=0, sectors=sectors)
    return _medium("cdrom", path, "iso", path, [], [listed])


def unpack_raw(path: Path, workspace: Workspace) -> Unpacked:
    head = read_at(path, 0, HEAD)
    stride = stride_of(head) or RAW_SECTOR
    whole = Run(path, 0, stride, -(-path.stat().st_size // stride))
    if (
        header_address(head) == -STANDARD_GAP
        and header_address(read_at(path, STANDARD_GAP * stride, 16)) == 0
    ):
        whole = whole.part(STANDARD_GAP, whole.sectors)

    def data_is_over(sector: int) -> bool:
        # Several places are tried, because rippers fill unreadable sectors with zeros.
        places = (whole.offset + (sector + ahead) * stride for ahead in (0, 1, 16, 300, 5000))
        return all(read_at(path, place, len(SYNC)) != SYNC for place in places)

    end = whole.sectors
    if head.startswith(SYNC):
        end = bisect.bisect_left(range(end), True, key=data_is_over)
    rest = whole.part(end, whole.sectors)
    if not any(batch.any() for batch in rest.batches()):
        end = whole.sectors
    mode = data_mode(head[16 * stride :] or head, stride)
    layout = Layout([StoredTrack(1, mode, 0, [whole.part(0, end)])])
    if end < whole.sectors:
        layout.tracks.append(StoredTrack(2, "AUDIO", end, [rest]))
        layout.warnings.append(
            "Audio follows the data, but there is no cue sheet to say where its tracks begin, "
            "so it is kept as one track."
        )
    return assemble(path, "bin", layout, workspace)


def unpack_floppy(path: Path, workspace: Workspace) -> Unpacked:
    size = fat_floppy_size(read_at(path, 0, HEAD)) or 0
    if size <= path.stat().st_size:
        return _medium("floppy", path, "floppy", path, [])
    return _filled_floppy(path, "floppy", read_at(path, 0, size), size, workspace)


def unpack_disk_copy(path: Path, workspace: Workspace) -> Unpacked:
    size, _, checksum = struct.unpack(">III", read_at(path, 64, 12))
    data = read_at(path, DISK_COPY_HEADER, size)
    floppy = _filled_floppy(path, "diskcopy", data, size, workspace)
    if len(data) == size and _disk_copy_checksum(data) != checksum:
        floppy.warnings.append("The floppy differs from its checksum: it was changed or damaged.")
    return floppy


def _disk_copy_checksum(data: bytes) -> int:
    total = 0
    for (word,) in struct.iter_unpack(">H", data):
        total = (total + word) & 0xFFFFFFFF
        total = total >> 1 | (total & 1) << 31
    return total


def _filled_floppy(
    path: Path, container: str, data: bytes, size: int, workspace: Workspace
) -> Unpacked:
    """Emulators tell a floppy's geometry from its size, so the copy has all of it."""
    image = workspace.new_file(".img")
    image.write_bytes(data.ljust(size, b"\0"))
    missing = size - len(data)
    warning = f"The image is truncated: {human_size(missing)} are missing, and read as zeros."
    return _medium("floppy", path, container, image, [warning] if missing else [])


def _medium(
    kind: Literal["cdrom", "floppy"],
    path: Path,
    container: str,
    image: Path,
    warnings: list[str],
    tracks: list[Track] | None = None,
) -> Unpacked:
    return Unpacked(
        kind, file_name(path), container, [path], image, tracks or [], warnings=warnings
    )
