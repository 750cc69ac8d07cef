"""BIN/CUE: laying a sheet's tracks over its files."""

from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.media.containers import audio
from eaas.media.containers.companions import Companions, SheetFolder
from eaas.media.containers.cue_text import CueTrack, file_names, parse, read_text
from eaas.media.containers.layout import (
    RAW_SECTOR,
    SECTOR,
    SESSION_GAP,
    STANDARD_GAP,
    Layout,
    Run,
    StoredTrack,
    data_mode,
)
from eaas.media.containers.signatures import HEAD, has_volume, stride_of
from eaas.media.containers.workspace import Workspace, read_at


@dataclass(frozen=True)
class _Source:
    path: Path
    """Bare sectors: the file itself, or what it was decoded to."""
    is_sound: bool
    big_endian: bool


@dataclass(frozen=True)
class _Mark:
    """From this sector of a file on, the content is a track or its pregap."""

    sector: int
    track: CueTrack
    is_gap: bool


def companions(path: Path) -> Companions:
    folder = SheetFolder(path)
    return folder.companions(file_names(read_text(path, folder)))


def read(path: Path, workspace: Workspace) -> Layout:
    folder = SheetFolder(path)
    cue = parse(read_text(path, folder), path)
    found = folder.companions([name for name, _ in cue.files])
    warnings = found.warnings
    stored = {
        track.number: StoredTrack(
            track.number, "", 0, [], 0, [], track.session, track.title, track.performer
        )
        for track in cue.tracks
    }
    room = audio.MAX_SECTORS
    current = _Mark(0, cue.tracks[0], is_gap=True)
    for index, (file, (_, declared)) in enumerate(zip(found.require(), cue.files, strict=True)):
        source = _Source(file, is_sound=False, big_endian=declared == "MOTOROLA")
        if kind := audio.sound_format(file, declared):
            decoded = audio.decode(file, kind, room, workspace, warnings)
            room -= decoded.stat().st_size // RAW_SECTOR
            source = _Source(decoded, is_sound=True, big_endian=False)
        elif declared in ("WAVE", "AIFF", "MP3", "FLAC") and file.stat().st_size % RAW_SECTOR:
            raise BadInput(f"{file}: not the {declared} file that its cue sheet says it is")
        marks = _marks(cue.tracks, index)
        if not marks or marks[0].sector:
            # What precedes a file's first index goes on from the previous file.
            marks.insert(0, _Mark(0, current.track, current.is_gap))
        _divide(source, marks, stored, warnings)
        current = marks[-1]
    return Layout(_addressed(cue.tracks, stored, warnings), warnings)


def _marks(tracks: list[CueTrack], file: int) -> list[_Mark]:
    # A track with INDEX 00 alone begins there.
    return [
        _Mark(sector, track, is_gap=index < max(track.indexes))
        for track in tracks
        for index, (which, sector) in track.indexes.items()
        if which == file
    ]


def _divide(
    source: _Source, marks: list[_Mark], stored: dict[int, StoredTrack], warnings: list[str]
) -> None:
    size = source.path.stat().st_size
    if _is_iso_with_gap(source, marks):
        marks = marks[:1]
    offset = 0
    stride = RAW_SECTOR
    for mark, following in zip(marks, [*marks[1:], None], strict=True):
        track = stored[mark.track.number]
        if mark.track.mode in ("AUDIO", "CDG") or source.is_sound:
            with_subchannel = not source.is_sound and (mark.track.mode == "CDG" or stride == 2448)
            stride = 2448 if with_subchannel else RAW_SECTOR
            mode = "AUDIO"
        else:
            mode, stride = _sniffed(source.path, offset, mark, stride, warnings)
        left = max(0, size - offset)
        if following:
            sectors = following.sector - mark.sector
        else:
            # A last, partial data sector counts, so that its loss is reported.
            sectors = left // stride if mode == "AUDIO" else -(-left // stride)
        run = Run(source.path, offset, stride, sectors, source.big_endian)
        offset += sectors * stride
        if mode == "AUDIO" and mark.track.mode not in ("AUDIO", "CDG"):
            continue
        if mark.is_gap:
            track.gap.append(run)
        else:
            track.runs.append(run)
            track.mode = track.mode or mode


def _is_iso_with_gap(source: _Source, marks: list[_Mark]) -> bool:
    """Exact Audio Copy puts the first audio track's gap in the ISO, which has no room for audio."""
    return (
        len(marks) == 2
        and marks[1].is_gap
        and (marks[0].track.mode != "AUDIO" and marks[1].track.mode == "AUDIO")
        and _sniffed(source.path, 0, marks[0], RAW_SECTOR, [])[1] == SECTOR
    )


def _sniffed(
    path: Path, offset: int, mark: _Mark, previous: int, warnings: list[str]
) -> tuple[str, int]:
    """The mode and stride of a data track. Its content outweighs the sheet."""
    head = read_at(path, offset, HEAD)
    stated = mark.track.mode.replace("CDI", "MODE2")
    declared = int(stated[-4:]) if stated[-4:].isdecimal() else None
    stride = stride_of(head) or (SECTOR if has_volume(head) else declared)
    if stride is None:
        stride = previous if offset or path.stat().st_size % SECTOR else SECTOR
    if stride == declared and (stride < RAW_SECTOR or head[15:16] not in (b"\1", b"\2")):
        return stated.replace("2448", "2352"), stride
    mode = data_mode(head, stride)
    if declared and stride != declared and not mark.is_gap:
        warnings.append(
            f"The sheet calls track {mark.track.number} {mark.track.mode}, "
            f"but its sectors have {stride} bytes and are read so."
        )
    return mode, stride


def _addressed(
    tracks: list[CueTrack], stored: dict[int, StoredTrack], warnings: list[str]
) -> list[StoredTrack]:
    result = []
    address = 0
    session = tracks[0].session
    for written in tracks:
        track = stored[written.number]
        if not track.runs:
            warnings.append(f"Track {track.number} is data, but the rip holds only the audio.")
            continue
        track.flags, track.isrc = written.flags, written.isrc
        track.pregap = written.pregap + sum(run.sectors for run in track.gap)
        if track.session != session:
            address += SESSION_GAP + (0 if track.pregap else STANDARD_GAP)
            session = track.session
        track.start = address + track.pregap
        address = track.start + track.sectors + written.postgap
        result.append(track)
    return result
