"""MAME's compressed hunks of data (CHD). chdman decompresses; the tracks are read here."""

import contextlib
import re
import struct
import subprocess
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.programs import debian_program
from eaas.base.sandbox import clean_environment
from eaas.base.text import printable
from eaas.media.containers.layout import CDRDAO_MODES, Layout, Run, StoredTrack
from eaas.media.containers.workspace import Workspace, read_at

CHDMAN = debian_program("chdman", "mame-tools")
MAX_STALL_SECONDS = 120

_POLL_SECONDS = 0.25
_FRAME = 2448
_TRACK_PADDING = 4
_TRACK = re.compile(
    r"TRACK:(\d{1,3}) TYPE:(\S+) SUBTYPE:\S+ FRAMES:(\d{1,9})"
    r"(?: PREGAP:(\d{1,9}) PGTYPE:(\S+) PGSUB:\S+ POSTGAP:(\d{1,9}))?"
)


def expand(path: Path, workspace: Workspace) -> Layout | Path:
    """The tracks of a CD, or the bare image of anything else."""
    try:
        size, first_entry = _header(path)
        entries = _track_entries(path, first_entry)
    except struct.error as error:
        raise BadInput(f"{path}: damaged: the CHD file is cut short") from error
    workspace.expand(path, size)
    raw = _extract(path, size, workspace)
    return _layout(path, raw, entries) if entries else raw


def _header(path: Path) -> tuple[int, int]:
    header = read_at(path, 0, 124)
    version, flags = struct.unpack_from(">12xII", header)
    if version not in (3, 4, 5):
        raise BadInput(f"{path}: CHD version {version} cannot be read; versions 3 to 5 can")
    if any(header[104:]) if version == 5 else flags & 1:
        raise BadInput(f"{path}: it holds only the differences from a parent CHD file")
    size, first_entry = struct.unpack_from(">32xQ8xQ" if version == 5 else ">28xQQ", header)
    return size, first_entry


def _track_entries(path: Path, at: int) -> list[str]:
    entries: list[str] = []
    for _ in range(1000):
        if not at:
            return entries
        entry = read_at(path, at, 256)
        tag, length, at = struct.unpack_from(">4sIQ", entry)
        if tag in (b"CHCD", b"CHGD", b"CHGT"):
            raise BadInput(f"{path}: GD-ROMs and the oldest CD tables in CHD cannot be read")
        if tag in (b"CHT2", b"CHTR"):
            entries.append(entry[16 : 16 + (length & 0xFFFFFF)].decode("ascii", "replace"))
    raise BadInput(f"{path}: damaged: its list of tracks never ends")


def _layout(path: Path, raw: Path, entries: list[str]) -> Layout:
    layout = Layout([])
    frame = address = 0
    for entry in entries:
        match = _TRACK.match(entry)
        if not match or match[2] not in CDRDAO_MODES:
            raise BadInput(f"{path}: damaged: the description of a track cannot be read")
        number, frames, pregap, postgap = (int(match[group] or 0) for group in (1, 3, 4, 6))
        stored = pregap if (match[5] or "").startswith("V") else 0
        if stored >= frames > 0:
            layout.warnings.append(
                f"Track {number} has {frames} sectors, too few to hold its pregap of {pregap}; "
                "all of them are taken as the track."
            )
            stored = 0
        whole = Run(raw, frame * _FRAME, _FRAME, frames, big_endian=True)
        content, gap = whole.part(stored, frames), whole.part(0, stored)
        start = address + pregap
        layout.tracks.append(
            StoredTrack(number, CDRDAO_MODES[match[2]], start, [content], pregap, [gap])
        )
        address = start + content.sectors + postgap
        frame += frames + -frames % _TRACK_PADDING
    return layout


def _extract(path: Path, size: int, workspace: Workspace) -> Path:
    source, target, log = path.resolve(), workspace.new_file(".raw"), workspace.new_file(".log")
    command = workspace.sandbox.wrap(
        [CHDMAN.require(), "extractraw", "--force", "--input", source, "--output", target],
        readable=[source],
        writable=[target],
    )
    advance = workspace.progress("Decompressing", size)
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=output,
            env=clean_environment(workspace.folder),
        )
    try:
        done = idle = 0
        while process.returncode is None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
            written = target.stat().st_size if target.exists() else done
            advance(written - done)
            done, idle = written, idle + 1 if written == done else 0
            if idle * _POLL_SECONDS > MAX_STALL_SECONDS:
                raise BadInput(f"{path}: chdman made no progress for {MAX_STALL_SECONDS} seconds")
    finally:
        process.kill()
        process.wait()
    if process.returncode or done != size:
        said = read_at(log, max(0, log.stat().st_size - 2000), 2000).decode(errors="replace")
        causes = [line for line in said.splitlines() if line.startswith(("Error", "bwrap"))]
        cause = printable(causes[0].rpartition("): ")[2]) if causes else "it is damaged"
        raise BadInput(f"{path}: chdman cannot decompress it: {cause}")
    return target
