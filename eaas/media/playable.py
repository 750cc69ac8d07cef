"""The formats that a player can start, under the names that environments use in `suits`."""

from typing import Literal, NamedTuple

from eaas.base.models import Model
from eaas.media.findings import Facts


class Playable(NamedTuple):
    name: str
    document: str = "movie"
    """What a file of it is called."""
    doubt: int = 30
    """How much less likely than a program such a file is to be the work itself."""

    @property
    def is_recording(self) -> bool:
        """A film or a sound, which beside a program or a page is most often a part of that."""
        return self.doubt >= 30 and self.document != "document"


FORMATS = {
    "director": Playable("Director", doubt=0),
    "flash": Playable("Flash", doubt=10),
    "html": Playable("HTML", "page", doubt=5),
    "pdf": Playable("PDF", "document"),
    "quicktime": Playable("QuickTime"),
    "avi": Playable("AVI"),
    "mpeg": Playable("MPEG"),
    "flic": Playable("FLIC", "animation"),
    "mp4": Playable("MPEG-4"),
    "asf": Playable("Windows Media", "recording"),
    "realmedia": Playable("RealMedia", "recording"),
    "smacker": Playable("Smacker"),
    "bink": Playable("Bink"),
    "flv": Playable("Flash Video"),
    "audio-cd": Playable("audio CD", "track"),
    "wav": Playable("WAVE", "sound", doubt=35),
    "aiff": Playable("AIFF", "sound", doubt=35),
    "mp3": Playable("MP3", "sound", doubt=35),
    "au": Playable("Sun", "sound", doubt=35),
    "voc": Playable("Creative Voice", "sound", doubt=35),
    "ogg": Playable("Ogg", "sound", doubt=35),
    "flac": Playable("FLAC", "sound", doubt=35),
}
AUDIO_TRACKS = "Track01.cda"
"""Stands for a CD's audio tracks where a file to start is named, as it does on Windows."""


class Content(Model):
    """What a file holds that a player could show."""

    format: str
    version: str | None = None
    embedded: bool = False
    """The file is a program that has its own player: a projector."""
    platform: Literal["windows", "mac"] | None = None
    """On which it was saved."""

    def __str__(self) -> str:
        known = playable(self.format)
        role = "projector" if self.embedded else known.document
        return " ".join(filter(None, [known.name, self.version, role]))


def playable(format: str) -> Playable:
    """A reading from another archive may name a format that is not known here."""
    return FORMATS.get(format) or Playable(format, "file")


def content_of(file: Facts) -> Content | None:
    if found := file.director:
        if found.role == "cast":
            return None
        return Content(
            format="director",
            version=found.version,
            embedded=found.role == "projector",
            platform=found.platform,
        )
    told = file.metadata
    format = "pdf" if "pdf_version" in told else told.get("container") or told.get("markup")
    if not (isinstance(format, str) and format in FORMATS):
        return None
    version = told.get(f"{format}_version")
    return Content(
        format=format,
        version=None if version is None else str(version),
        embedded=bool(file.runs_on),
    )
