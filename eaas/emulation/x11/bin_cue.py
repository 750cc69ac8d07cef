"""A CD with its audio as one file of raw sectors, the only kind that the Mac emulators play."""

import contextlib
import shutil
from pathlib import Path
from typing import BinaryIO

from eaas.emulation.emulator import MountedMedium
from eaas.emulation.folder_cache import FolderCache, digest, identity
from eaas.emulation.x11.discs import decode_track

SHEET, SECTORS = "disc.cue", "disc.bin"

_DATA_SECTOR, _RAW_SECTOR, _LEAD_IN = 2048, 2352, 150
_SYNC = b"\0" + b"\xff" * 10 + b"\0"


def bin_cue_folder(
    medium: MountedMedium, cache: FolderCache
) -> contextlib.AbstractContextManager[Path]:
    """Blocks. It is made once, and shared by all sessions."""
    sources = [identity(medium.path), *(identity(track.path) for track in medium.audio)]
    name = digest(str([(track.start, track.sectors) for track in medium.audio]), *sources)
    return cache.folder(f"bincue-{name}", lambda folder: _write(medium, folder), sources)


def _write(medium: MountedMedium, folder: Path) -> None:
    lines = [f'FILE "{SECTORS}" BINARY', "TRACK 01 MODE1/2352", "INDEX 01 00:00:00"]
    decoded = folder / "track.pcm"
    with (folder / SECTORS).open("wb") as sectors:
        _write_data(medium.path, sectors)
        for number, track in enumerate(medium.audio, 2):
            # Programs ask for audio by its address, so each track begins where it did.
            start = max(track.start, sectors.tell() // _RAW_SECTOR)
            sectors.seek(start * _RAW_SECTOR)
            decode_track(track, decoded)
            with decoded.open("rb") as sound:
                shutil.copyfileobj(sound, sectors)
            lines += [f"TRACK {number:02} AUDIO", f"INDEX 01 {_time(start, ':')}"]
    decoded.unlink()
    (folder / SHEET).write_text("\n".join(lines) + "\n")


def _write_data(image: Path, sectors: BinaryIO) -> None:
    """Without error correction, which the emulators pass over."""
    with image.open("rb") as data:
        for address, sector in enumerate(iter(lambda: data.read(_DATA_SECTOR), b""), _LEAD_IN):
            header = _SYNC + bytes.fromhex(_time(address, "")[-6:]) + b"\1"
            sectors.write((header + sector).ljust(_RAW_SECTOR, b"\0"))


def _time(frames: int, separator: str) -> str:
    return separator.join(f"{n:02}" for n in (frames // 4500, frames // 75 % 60, frames % 75))
