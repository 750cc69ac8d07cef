"""A disc or floppy, taken out of its container."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from eaas.base.models import Model

Flag = Literal["DCP", "4CH", "PRE", "SCMS"]


class Track(Model):
    number: int
    kind: Literal["data", "audio"]
    mode: str
    """As a cue sheet spells it, such as MODE1/2352 or AUDIO."""
    start: int
    """The sector of the disc at which its content (index 1) begins."""
    sectors: int
    pregap: int = 0
    title: str = ""
    performer: str = ""
    flags: list[Flag] = []
    """As a cue sheet spells them: copying is permitted, four channels, pre-emphasis, SCMS."""
    isrc: str = ""


def is_mastered(container: str) -> bool:
    """Whether the disc was made here: of a folder, of an archive's files or of a single file."""
    return container.rpartition("+")[2] in ("folder", "file")


@dataclass(frozen=True)
class Unpacked:
    kind: Literal["cdrom", "floppy"]
    name: str
    """Of the image or its sheet, without folders."""
    container: str
    """Outermost first, such as `iso`, `bin/cue` or `zip+nrg`."""
    originals: list[Path]
    """The user's files that it came from."""
    image: Path | None
    """The data in plain sectors: an original where that is plain already. None for an audio CD."""
    tracks: list[Track] = field(default_factory=list)
    sessions: list[int] = field(default_factory=list)
    """The 2048-byte sector of `image` at which each session begins, where the container says."""
    audio: dict[int, Path] = field(default_factory=dict)
    """A FLAC file for each audio track, by number."""
    warnings: list[str] = field(default_factory=list)
