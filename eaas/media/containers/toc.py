"""cdrdao: a table of contents (TOC) that builds each track from pieces of files."""

import re
from collections import deque
from dataclasses import dataclass, field, replace
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.text import printable
from eaas.media.containers import audio
from eaas.media.containers.companions import Companions, SheetFolder
from eaas.media.containers.cue_text import MAX_FILES, read_text, sectors_in
from eaas.media.containers.layout import (
    CDRDAO_MODES,
    RAW_SECTOR,
    Layout,
    Run,
    StoredTrack,
    data_mode,
    isrc_in,
)
from eaas.media.containers.medium import Flag
from eaas.media.containers.signatures import HEAD, stride_of
from eaas.media.containers.workspace import Workspace, read_at

_TOKEN = re.compile(r'"(?:\\.|[^"\\\n])*"|//.*|[{}#]|[^\s{}#"]+')
_FILES = ("FILE", "AUDIOFILE", "DATAFILE")
_FLAGS: dict[str, Flag] = {"COPY": "DCP", "PRE_EMPHASIS": "PRE", "FOUR_CHANNEL_AUDIO": "4CH"}
_IGNORED = ("CD_DA", "CD_ROM", "CD_ROM_XA", "CD_I", "TWO_CHANNEL_AUDIO")
_SUBCHANNELS = ("RW", "RW_RAW")
_SAMPLE = 4
_MOST_PIECES = 100


@dataclass(frozen=True)
class _Piece:
    file: str | None
    """None for zeros."""
    size: int
    """In bytes; 0 is to the end of the file."""
    offset: int | None = 0
    """None is where the last piece of that file ended."""
    swapped: bool = False


@dataclass
class _Track:
    mode: str
    stride: int
    pieces: list[_Piece] = field(default_factory=list)
    pregap: int = 0
    pregap_pieces: int = 0
    """Where START has no time: how many pieces came before it."""
    flags: list[Flag] = field(default_factory=list)
    isrc: str = ""
    texts: dict[str, str] = field(default_factory=dict)


def companions(path: Path) -> Companions:
    folder = SheetFolder(path)
    return folder.companions(_names(parse(read_text(path, folder), path)))


def read(path: Path, workspace: Workspace) -> Layout:
    folder = SheetFolder(path)
    written = parse(read_text(path, folder), path)
    found = folder.companions(_names(written))
    files = _Files(dict(zip(_names(written), found.require(), strict=True)), workspace)
    tracks, address = [], 0
    for number, track in enumerate(written, 1):
        runs = [files.run(piece, track, found.warnings) for piece in track.pieces]
        pregap = track.pregap + sum(run.sectors for run in runs[: track.pregap_pieces])
        gap, content = _split(runs, pregap)
        mode = track.mode
        if mode != "AUDIO":
            # Zeros around data are gaps, and no part of the file system.
            gap, content = ([r for r in part if r.path != files.zeros] for part in (gap, content))
            if content and content[0].stride != track.stride:
                first = content[0]
                mode = data_mode(read_at(first.path, first.offset, 16), first.stride)
        title, performer = (track.texts.get(name, "") for name in ("TITLE", "PERFORMER"))
        stored = StoredTrack(number, mode, address + pregap, content, pregap, gap, 1, title)
        tracks.append(replace(stored, performer=performer, flags=track.flags, isrc=track.isrc))
        address += sum(run.sectors for run in runs)
    if files.is_swapped():
        for each in tracks:
            each.runs, each.gap = files.swap(each.runs), files.swap(each.gap)
    return Layout(tracks, found.warnings)


def _names(tracks: list[_Track]) -> list[str]:
    return list(dict.fromkeys(p.file for track in tracks for p in track.pieces if p.file))


def _split(runs: list[Run], sectors: int) -> tuple[list[Run], list[Run]]:
    before, after = [], []
    for run in runs:
        taken = min(sectors, run.sectors)
        before.append(run.part(0, taken))
        after.append(run.part(taken, run.sectors))
        sectors -= taken
    return [run for run in before if run.sectors], [run for run in after if run.sectors]


class _Files:
    def __init__(self, paths: dict[str, Path], workspace: Workspace) -> None:
        self._paths, self._workspace = paths, workspace
        self._decoded: dict[Path, Path] = {}
        self._ends: dict[Path, int] = {}
        self._bare_audio: list[Run] = []
        self.zeros = workspace.new_file(".pcm")

    def run(self, piece: _Piece, track: _Track, warnings: list[str]) -> Run:
        stride, sectors = track.stride, -(-piece.size // track.stride)
        if piece.file is None:
            with self.zeros.open("r+b") as file:
                file.truncate(max(sectors * stride, self.zeros.stat().st_size))
            return Run(self.zeros, 0, stride, sectors)
        original = self._paths[piece.file]
        is_audio = track.mode == "AUDIO"
        path = self._samples(original, warnings) if is_audio else original
        offset = self._ends.get(path, 0) if piece.offset is None else piece.offset
        if not is_audio:
            # The image may have been converted since, and its content outweighs the table.
            stride = stride_of(read_at(path, offset, HEAD)) or stride
        sectors = sectors or max(0, path.stat().st_size - offset) // stride
        self._ends[path] = offset + sectors * stride
        is_bare = is_audio and path == original
        run = Run(path, offset, stride, sectors, big_endian=is_bare != piece.swapped)
        if is_bare:
            self._bare_audio.append(run)
        return run

    def _samples(self, path: Path, warnings: list[str]) -> Path:
        if path not in self._decoded and (kind := audio.sound_format(path, "BINARY")):
            used = sum(file.stat().st_size for file in self._decoded.values()) // RAW_SECTOR
            room = audio.MAX_SECTORS - used
            self._decoded[path] = audio.decode(path, kind, room, self._workspace, warnings)
        return self._decoded.get(path, path)

    def is_swapped(self) -> bool:
        """A driver option of cdrdao swaps the bytes, and the table does not say so."""
        return audio.is_byte_swapped(self._bare_audio)

    def swap(self, runs: list[Run]) -> list[Run]:
        bare = {run.path for run in self._bare_audio}
        return [replace(r, big_endian=not r.big_endian) if r.path in bare else r for r in runs]


def parse(text: str, path: Path) -> list[_Track]:
    parser = _Parser(text)
    try:
        tracks = parser.tracks()
    except ValueError as error:
        raise BadInput(f"{path}: line {parser.line}: {printable(str(error))}") from error
    if not tracks:
        raise BadInput(f"{path}: it lists no tracks")
    if empty := [number for number, track in enumerate(tracks, 1) if not track.pieces]:
        raise BadInput(f"{path}: track {empty[0]} names no file")
    if len(_names(tracks)) > MAX_FILES:
        raise BadInput(f"{path}: more than the limit of {MAX_FILES} files")
    return tracks


class _Parser:
    def __init__(self, text: str) -> None:
        self.line = 1
        self._tokens: deque[tuple[int, str]] = deque(
            (number, token)
            for number, line in enumerate(text.split("\n"), 1)
            for token in _TOKEN.findall(line[:2000])
            if not token.startswith("//")
        )

    def tracks(self) -> list[_Track]:
        tracks: list[_Track] = []
        of_the_disc: dict[str, str] = {}
        while self._tokens:
            word = self._next().upper()
            if word == "TRACK":
                if len(tracks) == 99:
                    raise ValueError("more than the limit of 99 tracks")
                tracks.append(self._track())
                tracks[-1].texts["PERFORMER"] = of_the_disc.get("PERFORMER", "")
            elif word == "CD_TEXT":
                (tracks[-1].texts if tracks else of_the_disc).update(self._cd_text())
            elif word in ("CATALOG", "INDEX", "FIRST_TRACK_NO"):
                self._next()
            elif word not in _IGNORED:
                if not tracks:
                    raise ValueError(f"“{word[:40]}” comes before any TRACK")
                self._statement(word, tracks[-1])
        return tracks

    def _track(self) -> _Track:
        name = self._next().upper()
        if name not in CDRDAO_MODES:
            raise ValueError(f"“{name[:40]}” is not a track mode")
        mode = CDRDAO_MODES[name]
        size = RAW_SECTOR if mode == "AUDIO" else int(mode[-4:])
        return _Track(mode, size + (96 if self._accept(*_SUBCHANNELS) else 0))

    def _statement(self, word: str, track: _Track) -> None:
        if word == "NO":
            self._next()
        elif word in _FLAGS:
            track.flags.append(_FLAGS[word])
        elif word == "ISRC":
            track.isrc = isrc_in(self._next())
        elif word in _FILES:
            track.pieces.append(self._file(word, track))
        elif word in ("SILENCE", "ZERO", "PREGAP"):
            self._accept(*CDRDAO_MODES)
            self._accept(*_SUBCHANNELS)
            track.pieces.append(_Piece(None, self._size(track, word != "ZERO")))
            if word == "PREGAP":
                track.pregap_pieces = len(track.pieces)
        elif word == "START" and self._has_number():
            track.pregap = sectors_in(self._next())
        elif word == "START":
            track.pregap_pieces = len(track.pieces)
        else:
            raise ValueError(f"“{word[:40]}” is not a statement that can be read")
        if len(track.pieces) > _MOST_PIECES:
            raise ValueError(f"more than the limit of {_MOST_PIECES} pieces in a track")

    def _file(self, word: str, track: _Track) -> _Piece:
        name, swapped = _unquoted(self._next()), self._accept("SWAP")
        if not name:
            raise ValueError(f"{word} needs the name of a file")
        offset = self._number() if self._accept("#") else None
        in_samples = word != "DATAFILE"
        if in_samples:
            offset = (offset or 0) + (self._size(track, in_samples) if self._has_number() else 0)
        size = self._size(track, in_samples) if self._has_number() else 0
        return _Piece(name, size, offset, swapped)

    def _size(self, track: _Track, in_samples: bool) -> int:
        if ":" in self._peek():
            return sectors_in(self._next()) * track.stride
        return self._number() * (_SAMPLE if in_samples else 1)

    def _number(self) -> int:
        if not re.fullmatch(r"[0-9]{1,10}", text := self._next()):
            raise ValueError(f"“{text[:40]}” is not a length")
        return int(text)

    def _cd_text(self) -> dict[str, str]:
        """Each text in the first language that has it."""
        texts: dict[str, str] = {}
        depth = 0
        while True:
            token = self._next()
            depth += (token == "{") - (token == "}")
            if depth <= 0:
                return {name: text for name, text in texts.items() if text}
            if self._peek().startswith('"') and not texts.get(token.upper()):
                # cdrdao writes what is outside ASCII as Latin-1 in octal.
                text = _unquoted(self._next())
                texts[token.upper()] = re.sub(r"\\([0-3][0-7]{2})", _octal, text)

    def _peek(self) -> str:
        return self._tokens[0][1] if self._tokens else ""

    def _has_number(self) -> bool:
        return self._peek()[:1].isdecimal()

    def _accept(self, *words: str) -> bool:
        return self._peek().upper() in words and bool(self._next())

    def _next(self) -> str:
        if not self._tokens:
            raise ValueError("it ends in the middle of a statement")
        self.line, token = self._tokens.popleft()
        return token


def _unquoted(token: str) -> str:
    return token.removeprefix('"').removesuffix('"').replace('\\"', '"')


def _octal(escape: re.Match[str]) -> str:
    return chr(int(escape[1], 8))
