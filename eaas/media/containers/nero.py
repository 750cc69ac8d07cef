"""Nero (NRG): sectors, followed by chunks that describe each session."""

import struct
from collections.abc import Iterator
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.text import human_size
from eaas.media.containers.layout import (
    SESSION_GAP,
    STANDARD_GAP,
    Layout,
    Run,
    StoredTrack,
    control_flags,
    isrc_in,
)
from eaas.media.containers.signatures import MAX_SHEET
from eaas.media.containers.workspace import Workspace, read_at

_MODES = {
    0x00: ("MODE1/2048", 2048),
    0x02: ("MODE2/2048", 2048),
    0x03: ("MODE2/2336", 2336),
    0x05: ("MODE1/2352", 2352),
    0x06: ("MODE2/2352", 2352),
    0x07: ("AUDIO", 2352),
    0x0F: ("MODE1/2352", 2448),
    0x10: ("AUDIO", 2448),
    0x11: ("MODE2/2352", 2448),
}
_DISC_AT_ONCE = {b"DAOI": ">12sHB3xIII", b"DAOX": ">12sHB3xQQQ"}
_TRACK_AT_ONCE = {b"ETNF": ">IIII4x", b"ETN2": ">QQII8x"}
_DAO_HEADER = 22


def read(path: Path, workspace: Workspace) -> Layout:
    tracks: list[StoredTrack] = []
    starts: dict[str, int] = {}
    controls: dict[str, int] = {}
    try:
        for name, body in _chunks(path):
            if name in (b"CUES", b"CUEX"):
                marks = struct.iter_unpack("BBB5x", body)
                controls |= {f"{n:x}": control >> 4 for control, n, index in marks if index == 1}
            if name == b"CUEX":
                entries = struct.iter_unpack(">xBBxi", body)
                starts = {f"{number:x}": at for number, index, at in entries if index == 1}
            elif name in _DISC_AT_ONCE:
                _disc_at_once(path, _DISC_AT_ONCE[name], body, starts, tracks)
            elif name in _TRACK_AT_ONCE:
                _track_at_once(path, _TRACK_AT_ONCE[name], body, tracks)
    except struct.error as error:
        raise BadInput(f"{path}: damaged: its table of tracks is cut short") from error
    for track in tracks:
        track.flags = control_flags(controls.get(str(track.number), 0))
    return Layout(tracks)


def _chunks(path: Path) -> Iterator[tuple[bytes, bytes]]:
    tail = read_at(path, max(0, path.stat().st_size - 12), 12)
    table = read_at(path, int.from_bytes(tail[4:] if tail[:4] == b"NER5" else tail[8:]), MAX_SHEET)
    at = 0
    while not table.startswith(b"END!", at):
        if at + 8 > len(table) == MAX_SHEET:
            limit = human_size(MAX_SHEET)
            raise BadInput(f"{path}: its table of tracks is damaged, or past the limit of {limit}")
        name, size = struct.unpack_from(">4sI", table, at)
        yield name, table[at + 8 : at + 8 + size]
        at += 8 + size


def _disc_at_once(
    path: Path, entry: str, body: bytes, starts: dict[str, int], tracks: list[StoredTrack]
) -> None:
    session, address = _next_session(tracks)
    address -= STANDARD_GAP
    (first,) = struct.unpack_from("20xB", body)
    entries = struct.iter_unpack(entry, body[_DAO_HEADER:])
    for index, (isrc, size, code, gap_at, at, end) in enumerate(entries):
        number = max(first, 1) + index if not tracks else tracks[-1].number + 1
        mode, stride = _mode(path, code)
        if size != stride:
            # Nero gives the same code to a mode whether or not it stores the sectors raw.
            stride = max(size, 1)
            mode = mode if mode == "AUDIO" else f"{mode[:5]}/{min(max(size, 2048), 2352)}"
        gap = Run(path, gap_at, stride, (at - gap_at) // stride)
        start = starts.get(str(number), address + max(gap.sectors, 0 if index else STANDARD_GAP))
        run = Run(path, at, stride, (end - at) // stride)
        pregap = min(gap.sectors, start)
        tracks.append(StoredTrack(number, mode, start, [run], pregap, [gap], session))
        tracks[-1].isrc = isrc_in(isrc.decode("latin-1"))
        address = start + run.sectors


def _track_at_once(path: Path, entry: str, body: bytes, tracks: list[StoredTrack]) -> None:
    session, _ = _next_session(tracks)
    for index, (at, size, code, address) in enumerate(struct.iter_unpack(entry, body)):
        mode, stride = _mode(path, code)
        # The gap before each track is neither stored nor counted in its address.
        start, pregap = address + index * STANDARD_GAP, STANDARD_GAP if index else 0
        run = Run(path, at, stride, size // stride)
        tracks.append(StoredTrack(len(tracks) + 1, mode, start, [run], pregap, [], session))


def _next_session(tracks: list[StoredTrack]) -> tuple[int, int]:
    """Its number, and the usual address of its first track."""
    if not tracks:
        return 1, 0
    last = tracks[-1]
    return last.session + 1, last.start + last.sectors + SESSION_GAP + STANDARD_GAP


def _mode(path: Path, code: int) -> tuple[str, int]:
    if code not in _MODES:
        raise BadInput(f"{path}: a track has the unknown Nero mode {code}")
    return _MODES[code]
