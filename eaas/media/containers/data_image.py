"""A disc's data tracks as one image of plain sectors, each at its address on the disc."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eaas.media.containers.layout import (
    SECTOR,
    Sectors,
    StoredTrack,
    form_2,
    header_address,
    user_data,
)
from eaas.media.containers.signatures import has_volume, is_hfs
from eaas.media.containers.workspace import Workspace, read_at, write_sparse
from eaas.media.filesystems import video_cd

MAX_START = 1_000_000
_ROOT_SEARCH = 2048
_PRIMARY = b"\1CD001"


@dataclass(frozen=True)
class DataImage:
    path: Path
    places: dict[int, int]
    """The sector of the image at which each track begins, by number."""
    sessions: list[int]
    warnings: list[str]


class _Tails:
    """Keeps what a plain sector has no room for, where it belongs to a Video CD's film."""

    def __init__(self, image: Path, offset: int) -> None:
        self._image, self._offset = image, offset
        self._sectors = range(0)
        self.lost = 0

    def add(self, batch: Sectors, mode: str, address: int) -> None:
        rows, data = form_2(batch, mode)
        is_mpeg = (data[:, :4] == tuple(video_cd.PACK)).all(axis=1)
        self.lost += int(data[~is_mpeg, SECTOR:].any(axis=1).sum())
        if is_mpeg.any():
            first = self._sectors.start if self._sectors else address
            self._sectors = range(first, address + len(batch))
            tails = np.zeros((len(batch), video_cd.TAIL), np.uint8)
            tails[rows] = data[:, SECTOR:]
            self._write(address, tails.tobytes())

    def finish(self) -> None:
        if sectors := self._sectors:
            self._write(sectors.stop, video_cd.trailer(self._offset, sectors.start, len(sectors)))

    def _write(self, sector: int, data: bytes) -> None:
        with self._image.open("r+b") as file:
            file.seek(self._offset + (sector - self._sectors.start) * video_cd.TAIL)
            file.write(data)


def build_image(tracks: list[StoredTrack], workspace: Workspace) -> DataImage:
    bases = {track.number: mastered_for(track) for track in tracks}
    places = _places(tracks, bases)
    warnings: list[str] = []
    if not any(has_volume(_read(track, 0, 17)) for track in tracks):
        warnings.append("No data track begins with a known file system.")
    if len(tracks) == 1 and not places[tracks[0].number] and _is_plain_file(tracks[0]):
        return DataImage(tracks[0].runs[0].path, places, [0], warnings)

    image = workspace.new_file(".iso")
    advance = workspace.progress(
        "Converting sectors", sum(track.sectors for track in tracks) * SECTOR
    )
    tails = _Tails(image, (places[tracks[-1].number] + tracks[-1].sectors) * SECTOR)
    for track in tracks:
        place = places[track.number]
        write_sparse(image, _plain(track, place, tails), advance, place * SECTOR)
    tails.finish()
    if tails.lost:
        warnings.append(
            f"{tails.lost:,} sectors hold video or sound in Mode 2 Form 2 that is not MPEG. The "
            "copy that emulators mount has only 2048 of their 2324 bytes; the original has all."
        )
    volumes = [track for track in tracks if bases[track.number] == places[track.number]]
    if volumes and places[volumes[-1].number]:
        _announce(image, places[volumes[-1].number])
    firsts = {track.session: track for track in reversed(tracks)}.values()
    sessions = sorted({0, *(places[track.number] for track in (*firsts, *volumes))})
    return DataImage(image, places, sessions, warnings)


def mastered_for(track: StoredTrack) -> int | None:
    """The address at which the track's ISO 9660 volume expects to begin, if it has one.

    Rips seldom record the gap between sessions, but the root directory states its own address.
    """
    descriptor = _read(track, 16, 1)
    if not descriptor.startswith(_PRIMARY):
        return None
    address = descriptor[158:166]
    root = int.from_bytes(address[:4], "little")

    def is_root(data: bytes, at: int = 0) -> bool:
        return data.startswith(address, at + 2) and data.startswith(b"\1\0", at + 32)

    for base in (_own_address(track), track.start, 0):
        if base is not None and 0 <= base < root and is_root(_read(track, root - base, 1)):
            return base
    data = _read(track, 0, min(root, _ROOT_SEARCH))
    found = (root - at // SECTOR for at in range(0, len(data), SECTOR) if is_root(data, at))
    return next((base for base in found if base <= MAX_START), None)


def _places(tracks: list[StoredTrack], bases: dict[int, int | None]) -> dict[int, int]:
    places: dict[int, int] = {}
    end = shift = 0
    for track in tracks:
        wishes = [bases[track.number]]
        if places:
            wishes += [_own_address(track), track.start + shift]
        place = next((wish for wish in wishes if wish is not None and wish >= end), end)
        places[track.number] = place
        end, shift = place + track.sectors, place - track.start
    return places


def _own_address(track: StoredTrack) -> int | None:
    return header_address(read_at(track.runs[0].path, track.runs[0].offset, 16))


def _is_plain_file(track: StoredTrack) -> bool:
    run = track.runs[0]
    whole = run.path.stat().st_size // SECTOR == track.sectors
    return len(track.runs) == 1 and run.stride == SECTOR and not run.offset and whole


def _read(track: StoredTrack, first: int, count: int) -> bytes:
    batches = track.runs[0].part(first, count).batches()
    return b"".join(user_data(batch, track.mode).tobytes() for batch in batches)


def _plain(track: StoredTrack, address: int, tails: _Tails) -> Iterator[bytes]:
    for run in track.runs:
        for batch in run.batches():
            tails.add(batch, track.mode, address)
            address += len(batch)
            yield user_data(batch, track.mode).tobytes()


def _announce(image: Path, session: int) -> None:
    """Repeat the last session's descriptors at the front, where an emulated drive looks."""
    head = read_at(image, session * SECTOR, 32 * SECTOR)
    end = 16 * SECTOR
    while head.startswith(b"CD001", end + 1):
        end += SECTOR
    volume = _hfs_volume(image, session * SECTOR, head)
    with image.open("r+b") as file:
        if volume:
            file.write(_apple_map(*volume))
        file.seek(16 * SECTOR)
        file.write(head[16 * SECTOR : end])


def _hfs_volume(image: Path, session: int, head: bytes) -> tuple[int, int] | None:
    """Offset and length of a hybrid's Macintosh side, whichever way its map counts."""
    starts = [session]
    for at in range(512, min(len(head), 16 * SECTOR), 512):
        if head.startswith(b"PM", at) and head.startswith(b"Apple_HFS", at + 48):
            block = int.from_bytes(head[at + 8 : at + 12])
            starts += [origin + block * size for origin in (session, 0) for size in (512, SECTOR)]
    for start in starts:
        if start >= session and is_hfs(read_at(image, start, SECTOR)):
            return start, image.stat().st_size - start
    return None


def _apple_map(start: int, length: int) -> bytes:
    def entry(first: int, blocks: int, name: bytes, kind: bytes) -> bytes:
        return struct.pack(">2s2xIII32s32sIII", b"PM", 2, first, blocks, name, kind, 0, blocks, 51)

    blocks = (
        struct.pack(">2sHI", b"ER", 512, (start + length) // 512),
        entry(1, 2, b"Apple", b"Apple_partition_map"),
        entry(start // 512, length // 512, b"Macintosh", b"Apple_HFS"),
    )
    return b"".join(block.ljust(512, b"\0") for block in blocks)
