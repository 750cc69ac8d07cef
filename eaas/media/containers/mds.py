"""Alcohol 120%: a binary table of contents (MDS) and its sectors (MDF)."""

import itertools
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.text import read_limited
from eaas.media.containers.companions import Companions, SheetFolder
from eaas.media.containers.layout import Layout, Run, StoredTrack, control_flags, data_mode
from eaas.media.containers.workspace import Workspace, read_at

# Measurements of a protected disc can follow the table.
_MAX_SIZE = 16_000_000
_SESSION = struct.Struct("<8xHB9xI")
_TRACK = struct.Struct("<B3xB7xIH18xIQII24x")
_DVD = 0x10
_AUDIO = 1
_STRIDES = (2048, 2324, 2336, 2352, 2368, 2448)


@dataclass(frozen=True)
class _Entry:
    number: int
    session: int
    is_audio: bool
    stride: int
    start: int
    offset: int
    pregap: int
    sectors: int
    file: str
    control: int


def companions(path: Path) -> Companions:
    try:
        names = _names(_entries(path))
    except BadInput:
        names = [f"{path.stem}.mdf"]
    return SheetFolder(path).companions(names)


def read(path: Path, workspace: Workspace) -> Layout:
    entries = _entries(path)
    found = SheetFolder(path).companions(_names(entries))
    files = dict(zip(_names(entries), found.require(), strict=True))
    tracks: list[StoredTrack] = []
    end = 0
    for entry in entries:
        file = files[entry.file]
        first = read_at(file, entry.offset, 16)
        mode = "AUDIO" if entry.is_audio else data_mode(first, entry.stride)
        run = Run(file, entry.offset, entry.stride, entry.sectors)
        pregap = min(entry.pregap, entry.start)
        kept = max(0, min(pregap, (entry.offset - end) // entry.stride))
        gap = Run(file, entry.offset - kept * entry.stride, entry.stride, kept)
        tracks.append(
            StoredTrack(entry.number, mode, entry.start, [run], pregap, [gap], entry.session)
        )
        tracks[-1].flags = control_flags(entry.control)
        end = entry.offset + entry.sectors * entry.stride
    return Layout(tracks, found.warnings)


def _names(entries: list[_Entry]) -> list[str]:
    return list(dict.fromkeys(entry.file for entry in entries))


def _entries(path: Path) -> list[_Entry]:
    if read_at(path, 16, 1) > b"\1":
        raise BadInput(f"{path}: MDS version 2 and MDX are encrypted; convert it to BIN/CUE")
    try:
        return list(itertools.islice(_parse(read_limited(path, _MAX_SIZE), path), 100))
    except struct.error as error:
        raise BadInput(f"{path}: damaged: its table of tracks is cut short") from error


def _parse(data: bytes, path: Path) -> Iterator[_Entry]:
    medium, sessions, table = struct.unpack_from("<18xHH58xI", data)
    for index in range(min(sessions, 99)):
        session, count, blocks = _SESSION.unpack_from(data, table + index * _SESSION.size)
        for at in range(blocks, blocks + count * _TRACK.size, _TRACK.size):
            mode, number, extra, stride, start, offset, parts, footer = _TRACK.unpack_from(data, at)
            if not 1 <= number <= 99:
                continue
            if stride not in _STRIDES:
                raise BadInput(f"{path}: damaged: track {number} has sectors of {stride} bytes")
            if parts > 1:
                raise BadInput(f"{path}: the image is split into {parts} parts; convert it to ISO")
            pregap, size = (0, extra) if medium >= _DVD else struct.unpack_from("<II", data, extra)
            file = _file_name(data, footer).replace("*", path.stem, 1)
            is_audio = mode & 7 == _AUDIO
            control = data[at + 2] & 0xF
            yield _Entry(
                number, session, is_audio, stride, start, offset, pregap, size, file, control
            )


def _file_name(data: bytes, footer: int) -> str:
    if not footer:
        return "*.mdf"
    at, wide = struct.unpack_from("<II", data, footer)
    return data[at : at + 520].decode("utf-16-le" if wide else "cp1252", "replace").split("\0")[0]
