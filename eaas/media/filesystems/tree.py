"""What every file system's reader gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

Kind = Literal["iso9660", "highsierra", "udf", "hfs", "hfsplus", "fat"]


@dataclass(frozen=True, slots=True)
class Fork:
    size: int
    chunks: Callable[[], Iterator[bytes]]
    """Its content, at most 1 MiB at a time. Raises BadInput where that is missing or damaged."""
    place: tuple[tuple[int, int], ...] | None = None
    """Offset and length of each run in the image, if stored plainly. Equal places, equal bytes."""


@dataclass(frozen=True, slots=True)
class Entry:
    path: str
    """Printable and composed, with `/` between folders, none in front, and no `.` or `..`."""
    data: Fork
    resource: Fork | None = None
    created: datetime | None = None
    modified: datetime | None = None
    """With a time zone only where the file system records one."""
    mac_type: str | None = None
    mac_creator: str | None = None
    hidden: bool = False
    link: str | None = None
    """Where a symbolic link points. It is never followed."""
    short_path: str | None = None
    """The path as DOS sees it, where that differs by more than letter case."""


@dataclass(frozen=True)
class FileSystem:
    kind: Kind
    label: str
    files: list[Entry]
    created: datetime | None = None
    features: list[str] = field(default_factory=list)
    """Such as `joliet`, `rock-ridge`, `apple`, `multi-session` or `apple-partition-map`."""
    details: dict[str, str] = field(default_factory=dict)
    """What its header says: `system`, `publisher`, `application` and the like."""
    folders: list[str] = field(default_factory=list)
    """Their paths, those of empty ones too."""
    name_encoding: str | None = None
    """In which its names were read, if not in the usual Western one."""
    legacy_names: dict[bytes, str] = field(default_factory=dict)
    """Those whose letters depend on that, each with the encoding that is usual for it."""
    as_stored: list[Entry] = field(default_factory=list)
    """The files in an order that no encoding changes."""


@dataclass(frozen=True)
class Contents:
    filesystems: list[FileSystem]
    boots: Literal["pc", "mac"] | None
    """El Torito or a boot floppy; or an HFS volume with boot blocks and a blessed system."""
    warnings: list[str]
