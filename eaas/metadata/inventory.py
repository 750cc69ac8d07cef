"""The stored files that an export names, and where each lies in a bag."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Literal

from eaas.emulation.environment import Environment
from eaas.metadata import file_formats
from eaas.metadata.copies import CopyRecord
from eaas.metadata.export import Export
from eaas.metadata.file_formats import FLAC, PNG, QCOW2, RAW, TAR, FileFormat, by_mime, by_name
from eaas.metadata.records import MediumRecord, TrackRecord

Role = Literal[
    "original",
    "mounted",
    "audio",
    "attachment",
    "capture",
    "environment",
    "frozen",
    "access",
    "contained",
]
"""A `contained` file is on a medium, so it is described but never packed."""

# What Windows refuses, and what readers of a bag's manifest disagree about.
_UNSAFE = re.compile('[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff/\\\\:*?"<>|%]')
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Part:
    role: Role
    path: str
    """In a bag's payload."""
    name: str
    """What a person would call it."""
    sha256: str
    size: int | None
    formats: tuple[FileFormat, ...] = (file_formats.UNKNOWN,)
    medium: int | None = None
    sources: tuple[str, ...] = ()
    """The paths of the parts that it was made from."""
    properties: tuple[tuple[str, str], ...] = ()
    """Significant ones, each with its name."""


def inventory(export: Export) -> list[Part]:
    artifact, paths = export.artifact, _Paths()
    parts = [p for n, medium in enumerate(artifact.media) for p in _of_medium(n, medium, paths)]
    for file in artifact.attachments:
        path, formats = paths.new("attachments", file.name), (by_name(file.name),)
        parts.append(Part("attachment", path, file.name, file.sha256, file.size, formats))
    for capture in export.captures:
        suffix, format = by_mime(capture.mime)
        name = f"{capture.kind}-{capture.id}{suffix}"
        path = paths.new("captures", name)
        parts.append(Part("capture", path, name, capture.sha256, capture.size, (format,)))
    if sha256 := artifact.thumbnail_sha256:
        parts.append(Part("capture", "thumbnail.png", "thumbnail.png", sha256, None, (PNG,)))
    parts += (copy_part(copy) for copy in export.access_copies)
    shared = {
        part.path: part
        for revision in reversed(export.view_paths)
        for part in environment_parts(revision.environment)
    }
    parts += shared.values()
    for file in export.frozen.files if export.frozen else ():
        path, formats = paths.new("frozen", file.name), (by_name(file.name),)
        parts.append(Part("frozen", path, file.name, file.sha256, file.size, formats))
    return parts


def copy_part(copy: CopyRecord) -> Part:
    path = f"copies/{safe_name(copy.id)}/{safe_name(copy.name)}"
    format = FileFormat(copy.format_name, copy.puid, copy.mime)
    return Part("access", path, copy.name, copy.sha256, copy.size, (format,))


def environment_parts(environment: Environment) -> Iterator[Part]:
    """Named by checksum, since revisions share them."""
    layers = environment.system_disk.layers if environment.system_disk else ()
    for number, layer in enumerate(layers, 1):
        path = f"environment/{layer.sha256}.{layer.format}"
        name = f"layer {number} of the system disk of {environment.id}"
        formats = ({"qcow2": QCOW2, "raw": RAW, "tar": TAR}[layer.format],)
        yield Part("environment", path, name, layer.sha256, None, formats)
    if environment.rom and (sha256 := environment.rom.sha256):
        name = f"the ROM of {environment.id}"
        yield Part("environment", f"environment/{sha256}.rom", name, sha256, None)


def safe_name(name: str) -> str:
    """One step of a path, on any system."""
    name = _UNSAFE.sub("_", unicodedata.normalize("NFC", name))
    return name.encode()[-_LONGEST_NAME:].decode(errors="ignore").strip().rstrip(". ") or "_"


class _Paths:
    """Gives no path twice, even to a file system that ignores letter case."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, folder: str, name: str) -> str:
        wanted = PurePosixPath(folder, safe_name(name))
        path, number = str(wanted), 1
        while path.casefold() in self._taken:
            number += 1
            path = f"{folder}/{wanted.stem} ({number}){wanted.suffix}"
        self._taken.add(path.casefold())
        return path


def _of_medium(place: int, medium: MediumRecord, paths: _Paths) -> Iterator[Part]:
    folder, formats = f"media/{place + 1}", file_formats.of_mounted_copy(medium)
    sources = []
    for file in medium.originals:
        path = paths.new(f"{folder}/originals", file.name)
        known = formats if file.sha256 == medium.sha256 else (by_name(file.name),)
        sources.append(path)
        yield Part("original", path, file.name, file.sha256, file.size, known, place)
    derived = Part("mounted", "", "", "", None, formats, place, tuple(sources))
    # A plain image is mounted as it came, and is not packed twice.
    if medium.sha256 and all(file.sha256 != medium.sha256 for file in medium.originals):
        yield replace(
            derived,
            path=f"{folder}/mounted.{'iso' if medium.kind == 'cdrom' else 'img'}",
            name=f"the mounted copy of {medium.name}",
            sha256=medium.sha256,
            size=medium.size,
        )
    for track in medium.tracks:
        if track.audio:
            yield replace(
                derived,
                role="audio",
                path=paths.new(folder, f"track-{track.number:02}.flac"),
                name=f"track {track.number} of {medium.name}",
                sha256=track.audio.sha256,
                size=track.audio.size,
                formats=(FLAC,),
                properties=_track_properties(track),
            )


def _track_properties(track: TrackRecord) -> tuple[tuple[str, str], ...]:
    told = {
        "ISRC": track.isrc,
        "track flags": " ".join(track.flags),
        "pre-emphasis": "undone in this copy" if "PRE" in track.flags else "",
    }
    return tuple((name, value) for name, value in told.items() if value)
