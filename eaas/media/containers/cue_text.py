"""The text of a cue sheet, in whatever encoding it was saved."""

import contextlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

from eaas.base.errors import BadInput
from eaas.base.text import printable, read_limited, tidy, unicode_encoding
from eaas.media.containers.companions import CODE_PAGES, SheetFolder
from eaas.media.containers.layout import SECOND, isrc_in
from eaas.media.containers.medium import Flag
from eaas.media.containers.signatures import MAX_SHEET

MAX_FILES = 200
_MAX_LINE = 2000
_FILE_TYPES = ("BINARY", "MOTOROLA", "WAVE", "AIFF", "MP3", "FLAC", "OGG", "APE")
_QUOTES = {'"': '"', "'": "'", "“": "”", "„": "“"}
_MODE = re.compile(r"AUDIO|CDG|(MODE[12]|CDI)/(2048|2324|2336|2352|2448)|MODE[12X]/2XXX")


@dataclass
class CueTrack:
    number: int
    mode: str
    session: int
    indexes: dict[int, tuple[int, int]] = field(default_factory=dict)
    """For index 0 and 1: which of the files, and the sector within it."""
    pregap: int = 0
    postgap: int = 0
    title: str = ""
    performer: str = ""
    flags: list[Flag] = field(default_factory=list)
    isrc: str = ""


@dataclass
class Cue:
    files: list[tuple[str, str]] = field(default_factory=list)
    """Name and type."""
    tracks: list[CueTrack] = field(default_factory=list)
    performer: str = ""
    session: int = 1


def read_text(path: Path, folder: SheetFolder) -> str:
    data = read_limited(path, MAX_SHEET)
    encoding = unicode_encoding(data)
    with contextlib.suppress(UnicodeDecodeError):
        return tidy(data.decode(encoding))
    if encoding != "utf-8":
        return tidy(data.decode(encoding, "replace"))
    readings = []
    for page in _likely_pages(data):
        with contextlib.suppress(UnicodeDecodeError):
            readings.append(tidy(data.decode(page)))
    return max(readings, key=lambda text: sum(bool(folder.find(n)) for n in file_names(text)))


def _likely_pages(data: bytes) -> list[str]:
    """The order decides only where the files of the folder do not."""
    if not re.search(rb"[\x80-\xff]{4}|([\x81-\x83][\x40-\xfc]){3}", data):
        return list(CODE_PAGES)
    # Whole words outside ASCII are not Western; Shift JIS alone leads with these low bytes.
    japanese = ["cp932"] if re.search(rb"[\x81-\x9f]", data) else []
    return [*japanese, "gbk", "cp1251", *CODE_PAGES]


def file_names(text: str) -> list[str]:
    """Even of a sheet that has mistakes."""
    lines = map(_command, text.split("\n"))
    return [_file(rest)[0] for word, rest in lines if word == "FILE"][:MAX_FILES]


def parse(text: str, path: Path) -> Cue:
    cue = Cue()
    for number, line in enumerate(text.split("\n"), 1):
        try:
            _apply(cue, *_command(line))
        except ValueError as error:
            raise BadInput(f"{path}: line {number}: {printable(str(error))}") from error
    if not cue.tracks:
        raise BadInput(f"{path}: it lists no tracks")
    for track in cue.tracks:
        if not track.indexes:
            raise BadInput(f"{path}: track {track.number} has no INDEX to say where it begins")
    return cue


def _command(line: str) -> tuple[str, str]:
    word, rest, *_ = *line.strip()[:_MAX_LINE].split(None, 1), "", ""
    return word.upper(), rest


def _apply(cue: Cue, word: str, rest: str) -> None:
    track = cue.tracks[-1] if cue.tracks else None
    if word == "FILE":
        if len(cue.files) == MAX_FILES:
            raise ValueError(f"more than the limit of {MAX_FILES} files")
        cue.files.append(_file(rest))
    elif word == "TRACK":
        cue.tracks.append(_track(cue, rest))
    elif word == "REM" and (session := re.fullmatch(r"SESSION\s+(\d\d?)", rest, re.I)):
        cue.session = int(session[1])
    elif word == "PERFORMER":
        (track or cue).performer = _unquoted(rest)
    elif word == "TITLE" and track:
        track.title = _unquoted(rest)
    elif word == "FLAGS" and track:
        track.flags += [flag for flag in get_args(Flag) if flag in re.split(r"\W+", rest.upper())]
    elif word == "ISRC" and track:
        track.isrc = isrc_in(rest)
    elif word in ("INDEX", "PREGAP", "POSTGAP"):
        if not track:
            raise ValueError(f"{word} comes before any TRACK")
        if word == "INDEX":
            _index(cue, track, rest)
        elif word == "PREGAP":
            track.pregap = sectors_in(rest)
        else:
            track.postgap = sectors_in(rest)


def _file(rest: str) -> tuple[str, str]:
    words = rest.rsplit(None, 1)
    if len(words) == 2 and (words[1].upper() in _FILE_TYPES or words[0].endswith('"')):
        return _unquoted(words[0]), words[1].upper()
    return _unquoted(rest), "BINARY"


def _unquoted(text: str) -> str:
    closing = _QUOTES.get(text[:1])
    return text[1:-1] if closing and text.endswith(closing) else text.strip('"')


def _track(cue: Cue, rest: str) -> CueTrack:
    match = re.match(r"(\d{1,3})\s+(\S+)", rest.upper())
    if not match:
        raise ValueError("TRACK needs a number and a mode, as in TRACK 01 MODE1/2352")
    if not cue.files:
        raise ValueError("TRACK comes before any FILE")
    if not _MODE.fullmatch(match[2]):
        raise ValueError(f"“{match[2][:40]}” is not a track mode")
    number = int(match[1])
    if not (cue.tracks[-1].number if cue.tracks else 0) < number <= 99:
        raise ValueError(f"track {number} is out of order; numbers rise from 1 to 99")
    return CueTrack(number, match[2], cue.session, performer=cue.performer)


def _index(cue: Cue, track: CueTrack, rest: str) -> None:
    match = re.match(r"(\d\d?)\s+(.*)", rest)
    if not match:
        raise ValueError("INDEX needs a number and a time, as in INDEX 01 00:00:00")
    number, place = int(match[1]), (len(cue.files) - 1, sectors_in(match[2]))
    if number > 1:
        return
    if any(number <= earlier for earlier in track.indexes):
        raise ValueError(f"INDEX {number:02} of track {track.number} is repeated or out of order")
    if any(place < other for earlier in cue.tracks[-2:] for other in earlier.indexes.values()):
        raise ValueError(f"track {track.number} begins before the index that precedes it")
    track.indexes[number] = place


def sectors_in(text: str) -> int:
    match = re.match(r"(\d{1,4})[:.](\d\d?)[:.](\d\d?)(?!\S)", text)
    if not match or int(match[2]) >= 60 or int(match[3]) >= SECOND:
        raise ValueError(f"“{text[:40]}” is not a time in minutes:seconds:frames, up to 59 and 74")
    return (int(match[1]) * 60 + int(match[2])) * SECOND + int(match[3])
