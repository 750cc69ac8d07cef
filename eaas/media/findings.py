"""What characterisation finds on a disc and in its files."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict, JsonValue

from eaas.base.models import Model
from eaas.media.filesystems.tree import Kind

Platform = Literal["dos", "win16", "win32", "mac68k", "macppc", "macosx"]
Category = Literal[
    "image", "sound", "video", "document", "markup", "text", "program", "director", "other"
]


class Director(Model):
    role: Literal["projector", "movie", "cast"]
    version: str | None = None
    """Such as `4.0` or `8.5`."""
    platform: Literal["windows", "mac"] | None = None


class Facts(Model):
    """What a file's content says."""

    sha256: str | None = None
    """Of the data fork. None only where that cannot be read."""
    puid: str | None = None
    """Only where the content bears it out. A guess from the name is `metadata["puid_guess"]`."""
    format_name: str | None = None
    format_version: str | None = None
    mime: str | None = None
    category: Category = "other"
    metadata: dict[str, JsonValue] = {}
    """Embedded technical metadata: width, sample rate, codec, pages and the like."""
    runs_on: list[Platform] = []
    """For a program that a person can start; empty for a library or a driver."""
    director: Director | None = None
    autorun: str | None = None
    """What an AUTORUN.INF opens: a path with `/`, without arguments."""
    problem: str | None = None
    """Why the record is incomplete."""


class FoundFile(Facts):
    # Spaces count in Mac names and types, such as `PDF `.
    model_config = ConfigDict(str_strip_whitespace=False)

    path: str
    size: int
    created: datetime | None = None
    modified: datetime | None = None
    mac_type: str | None = None
    mac_creator: str | None = None
    resource_size: int = 0
    hidden: bool = False
    link: str | None = None
    short_path: str | None = None


class Volume(Model):
    kind: Kind
    label: str
    created: datetime | None = None
    features: list[str] = []
    details: dict[str, str] = {}
    name_encoding: str | None = None
    """In which its file names are read, if that was chosen or is not the usual Western one."""


class FoundVolume(Volume):
    files: list[FoundFile]


class Survey(Model):
    filesystems: list[FoundVolume] = []
    boots: Literal["pc", "mac"] | None = None
    warnings: list[str] = []

    @property
    def label(self) -> str:
        return next((volume.label for volume in self.filesystems if volume.label), "")
