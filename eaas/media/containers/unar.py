"""Opening an archive with The Unarchiver's `lsar` and `unar`, in the sandbox and within limits."""

import contextlib
import json
import os
import re
import stat
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from eaas.base.errors import BadInput
from eaas.base.programs import Program, debian_program
from eaas.base.sandbox import clean_environment
from eaas.base.text import printable
from eaas.media.containers.workspace import Workspace, expansion_limit, read_at

UNAR = debian_program("unar", "unar")
MOST_ENTRIES = 60_000
DEEPEST = 32
MAX_STALL_SECONDS = 120

_LSAR = debian_program("lsar", "unar")
_PRLIMIT = debian_program("prlimit", "util-linux")
_MEMORY = 2 * 2**30
_LONGEST_LISTING = 2000 * MOST_ENTRIES
_POLL_SECONDS = 0.5
_NOT_FILES = ("XADIsLink", "XADIsHardLink", "XADIsFIFO", "XADIsCharacterDevice", "XADIsBlockDevice")
_ENCODINGS = {
    "cp932": "Shift_JIS",
    "cp949": "windows-949",
    "cp950": "Big5",
    "mac-japanese": "Shift_JIS",
    "mac-roman": "macintosh",
    "mac-latin2": "x-mac-ce",
    "mac-cyrillic": "x-mac-cyrillic",
}
"""Those that it knows by another name than we do."""
_DAMAGED = "the archive is damaged, cut short, or one of several volumes"
_LOCKED = "the archive is protected by a password; unpack it and ingest the folder"

Entry = dict[str, Any]


def extract(path: Path, target: Path, workspace: Workspace) -> list[str]:
    """Fills the empty folder `target`, with Mac halves as `._name`. Returns warnings."""
    entries = _entries(path, workspace)
    _check(path, entries, workspace)
    left_out = [entry for entry in entries if any(map(entry.get, _NOT_FILES))]
    wanted = [entry for entry in entries if not any(map(entry.get, _NOT_FILES))]
    if all(entry.get("XADIsDirectory") for entry in wanted):
        raise BadInput(f"{path}: the archive holds no files")
    declared = sum(entry.get("XADFileSize", 0) for entry in wanted)
    workspace.expand(path, declared)
    advance, written = workspace.progress("Decompressing", declared or None), 0

    def measure() -> int:
        # Sizes may be absent or false, so what is really written counts too.
        nonlocal written
        size = max(written, _size_of(target))
        workspace.expand(path, max(size, declared) - max(written, declared))
        advance(size - written)
        written = size
        return size

    options = ["-no-recursion", "-no-directory", "-force-rename", "-forks", "hidden"]
    options += ["-output-directory", str(target.resolve())]
    # A link is never made, so nothing can be written through one.
    chosen = [str(entry["XADIndex"]) for entry in wanted] if left_out else []
    arguments = [*options, *(["-indexes"] if chosen else []), str(path.resolve()), *chosen]
    started, largest = time.time(), expansion_limit(workspace.source_size) + 1
    try:
        succeeded, log = _run(UNAR, arguments, path, [target], largest, measure, workspace)
    finally:
        _settle(target, started, path.stat().st_mtime)
    measure()
    if not succeeded:
        said = read_at(log, 0, _LONGEST_LISTING).decode(errors="replace")
        failed = re.search(r"^ +(.{1,200}?)  \(.*Failed! \((.*)\)$", said, re.M)
        cause = printable(f" ({failed[1]}: {failed[2]})") if failed else ""
        raise BadInput(f"{path}: {_DAMAGED}{cause}")
    if not left_out:
        return []
    names = ", ".join(printable(entry.get("XADFileName", ""))[:200] for entry in left_out[:5])
    more = f" and {len(left_out) - 5:,} more" if left_out[5:] else ""
    return [f"Left out, since they are links or devices: {names}{more}."]


def _entries(path: Path, workspace: Workspace) -> list[Entry]:
    advance = workspace.progress("Reading the archive", None)

    def wait() -> int:
        advance(0)
        return 0

    arguments = ["-json", "-no-recursion", str(path.resolve())]
    succeeded, log = _run(_LSAR, arguments, path, [], _LONGEST_LISTING, wait, workspace)
    if log.stat().st_size >= _LONGEST_LISTING:
        raise BadInput(f"{path}: more than the limit of {MOST_ENTRIES:,} files and folders")
    said = log.read_text("utf-8", "replace")
    with contextlib.suppress(ValueError, KeyError):
        listing = json.loads(said, strict=False)
        if succeeded and not listing.get("lsarError"):
            return list(listing["lsarContents"])
    # 15 is its number for a password that is needed for the names themselves.
    locked = re.search(r'"lsarError": 15\b|requires a password', said)
    raise BadInput(f"{path}: {_LOCKED if locked else _DAMAGED}")


def _check(path: Path, entries: list[Entry], workspace: Workspace) -> None:
    workspace.entries += sum(not entry.get("XADIsResourceFork") for entry in entries)
    if workspace.entries > MOST_ENTRIES:
        raise BadInput(f"{path}: more than the limit of {MOST_ENTRIES:,} files and folders")
    for entry in entries:
        name = entry.get("XADFileName", "")
        steps = re.split(r"[\\/]", name)
        if entry.get("XADIsEncrypted"):
            raise BadInput(f"{path}: {_LOCKED}")
        if entry.get("XADFileSize", 0) < 0:
            raise BadInput(f"{path}: {_DAMAGED}")
        if ".." in steps:
            raise BadInput(f"{path}: the name {name[:200]!r} climbs out of the archive")
        if len(steps) > DEEPEST:
            raise BadInput(f"{path}: its folders are nested past the limit of {DEEPEST}")


def _run(
    program: Program,
    arguments: Sequence[str],
    path: Path,
    writable: Sequence[Path],
    largest_file: int,
    measure: Callable[[], int],
    workspace: Workspace,
) -> tuple[bool, Path]:
    """Whether it succeeded, and what it printed. `measure` tells progress, and may raise."""
    if workspace.names:
        arguments = ["-encoding", _ENCODINGS.get(workspace.names, workspace.names), *arguments]
    limits = [f"--fsize={largest_file}", f"--data={_MEMORY}", "--core=0"]
    # GNUstep cannot read a date unless its user has a name.
    users = workspace.new_file(".passwd")
    users.write_text(f"eaas:x:{os.getuid()}:{os.getgid()}::/tmp:/bin/false\n")
    command = workspace.sandbox.wrap(
        [_PRLIMIT.require(), *limits, program.require(), *arguments],
        readable=[path.resolve(), *workspace.sandbox.unseen(program.require())],
        writable=[folder.resolve() for folder in writable],
        relocated={"/etc/passwd": users},
    )
    log = workspace.new_file(".log")
    with log.open("wb") as output, tempfile.TemporaryDirectory(dir=workspace.folder) as home:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            env=clean_environment(Path(home), {"TZ": "UTC"}),
        )
        try:
            done, moved = 0, time.monotonic()
            while True:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    return process.wait(_POLL_SECONDS) == 0, log
                if (now := measure() + log.stat().st_size) != done:
                    done, moved = now, time.monotonic()
                elif time.monotonic() - moved > MAX_STALL_SECONDS:
                    raise BadInput(
                        f"{path}: {program.name} made no progress for {MAX_STALL_SECONDS} seconds"
                    )
        finally:
            process.kill()
            process.wait()


def _size_of(folder: Path) -> int:
    size = 0
    for home, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):
                size += Path(home, name).lstat().st_size
    return size


def _settle(folder: Path, started: float, date: float) -> None:
    """Undoes the archive's permissions, and gives undated files the date of the archive."""
    folder.chmod(0o755)
    for home, folders, files in os.walk(folder):
        for path in (Path(home, name) for name in (*folders, *files)):
            status = path.lstat()
            if stat.S_ISDIR(status.st_mode):
                path.chmod(0o755)
            elif not stat.S_ISREG(status.st_mode):
                path.unlink()
            else:
                path.chmod(0o644)
                if status.st_mtime >= started - 1:
                    os.utime(path, (date, date))
