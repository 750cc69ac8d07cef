"""A CD's tracks as a folder, for an emulator that takes its media as drives. All of it blocks.

`contents` holds little-endian 32-bit numbers: a serial number, the count of tracks, and for each
its first frame, its length in frames, and whether it is audio. `2.pcm` is the sound of track 2.
"""

import contextlib
import struct
import zlib
from pathlib import Path
from typing import NamedTuple

from eaas.emulation.emulator import MountedMedium
from eaas.emulation.folder_cache import FolderCache, digest, identity
from eaas.emulation.x11.discs import decode_track

_DATA_SECTOR = 2048
_LEAD_IN = 150
_BETWEEN_SESSIONS = 11_400


class Track(NamedTuple):
    start: int
    frames: int
    """Up to the next track."""
    is_audio: bool


def table_of_contents(medium: MountedMedium) -> list[Track]:
    audio = {track.number: track for track in medium.audio}
    data_sectors = -(-medium.path.stat().st_size // _DATA_SECTOR)
    starts: list[int] = []
    end = 0
    for number in range(1, max(audio, default=1) + 1):
        track = audio.get(number)
        # Programs ask for audio by its address, so each track begins where it did.
        starts.append(max(track.start, starts[-1] if starts else 0) if track else end)
        end = starts[-1] + (track.sectors if track else data_sectors if number == 1 else 0)
    if len(audio) == len(starts) and data_sectors:
        # An Enhanced CD has its data last, in a session of its own.
        starts.append(end + _BETWEEN_SESSIONS)
        end = starts[-1] + data_sectors
    return [
        Track(start + _LEAD_IN, following - start, number in audio)
        for number, (start, following) in enumerate(zip(starts, [*starts[1:], end], strict=True), 1)
    ]


def track_folder(
    medium: MountedMedium, cache: FolderCache
) -> contextlib.AbstractContextManager[Path]:
    """It is decoded once, and shared by all sessions."""
    tracks = table_of_contents(medium)
    sources = [identity(medium.path), *(identity(track.path) for track in medium.audio)]
    name = digest(str(tracks), *sources)

    def make(folder: Path) -> None:
        for track in medium.audio:
            decode_track(track, folder / f"{track.number}.pcm")
        table = b"".join(struct.pack("<3I", *track) for track in tracks)
        header = struct.pack("<2I", zlib.crc32(name.encode()), len(tracks))
        (folder / "contents").write_bytes(header + table)

    return cache.folder(f"tracks-{name}", make, sources)
