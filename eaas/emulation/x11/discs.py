"""CDs under short fixed names, each with a cue sheet that holds nothing from the original one."""

from dataclasses import dataclass
from pathlib import Path

import av

from eaas.base.errors import Unavailable
from eaas.emulation.emulator import AudioTrack, MountedMedium

_DATA_SECTOR, _AUDIO_SECTOR, _SECOND = 2048, 2352, 75


@dataclass(frozen=True)
class Disc:
    medium: int | None
    image: str
    """The data track."""
    sheet: str
    iso9660: bool
    bin_cue: str | None = None
    """A sheet for one file of raw sectors, where it has audio and the build plays that."""


def link_disc(folder: Path, number: int, medium: MountedMedium, *, audio: bool) -> Disc:
    with medium.path.open("rb") as file:
        file.seek(16 * _DATA_SECTOR)
        descriptor = file.read(14)
    iso9660 = descriptor[1:6] == b"CD001" or descriptor[9:] == b"CDROM"
    disc = Disc(number, f"cd{number}.iso", f"cd{number}.cue", iso9660)
    (folder / disc.image).symlink_to(medium.path)
    lines = _track(disc.image, "BINARY", 1, "MODE1/2048")
    end = -(-medium.path.stat().st_size // _DATA_SECTOR)
    # A sheet cannot describe audio that lies in an earlier session than the data.
    tracks = medium.audio if audio and all(track.number > 1 for track in medium.audio) else ()
    for place, track in enumerate(tracks, 2):
        name = f"cd{number}-{place}.bin"
        decode_track(track, folder / name)
        # Programs ask for audio by its address, so each track must begin where it did.
        gap = max(track.start - end, 0)
        lines += _track(name, "BINARY", place, "AUDIO", gap)
        end += gap + track.sectors
    (folder / disc.sheet).write_text(lines)
    return disc


def decode_track(track: AudioTrack, target: Path) -> None:
    """Debian's DOSBox mounts a sheet with FLAC or WAVE tracks, but plays them as silence."""
    try:
        with av.open(str(track.path), format="flac") as flac, target.open("wb") as file:
            for frame in flac.decode(audio=0):
                file.write(frame.to_ndarray().tobytes())
            file.truncate(track.sectors * _AUDIO_SECTOR)
    except av.FFmpegError as error:
        raise Unavailable(f"Audio track {track.number} is damaged or missing.") from error


def write_empty_disc(folder: Path) -> Disc:
    """A second of silence and no files, for an emulator whose drive cannot be empty."""
    disc = Disc(None, "empty.bin", "empty.cue", iso9660=False)
    (folder / disc.image).write_bytes(bytes(_AUDIO_SECTOR * _SECOND))
    (folder / disc.sheet).write_text(_track(disc.image, "BINARY", 1, "AUDIO"))
    return disc


def _track(file: str, encoding: str, number: int, mode: str, gap: int = 0) -> str:
    seconds, frames = divmod(gap, _SECOND)
    pregap = f"    PREGAP {seconds // 60:02}:{seconds % 60:02}:{frames:02}\n" if gap else ""
    return f'FILE "{file}" {encoding}\n  TRACK {number:02} {mode}\n{pregap}    INDEX 01 00:00:00\n'
