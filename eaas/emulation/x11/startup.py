"""The program to start, in words that are safe in any template."""

import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from eaas.base.errors import Unavailable
from eaas.emulation.emulator import Startup, ViewPath

WORK_FOLDER = "work"

_DOS_NAME = re.compile(r"[\w$~!#%&'(){}@^`-]+(\.[\w$~!#%&'(){}@^`-]*)?", re.ASCII)
_PLAIN_NAME = re.compile(r"\w([\w .~-]{,48}\w)?", re.ASCII)


@dataclass(frozen=True)
class Start:
    medium: int
    dos_path: tuple[str, ...]
    """Its folders and its name in 8.3 form; empty if DOS could not name it."""
    name: str
    """Its name in the folder `work`, where the medium has been unpacked."""
    director_version: int | None
    """As Director counts: 404 is 4.0.4."""
    director_platform: str | None
    is_movie: bool


def describe_start(startup: Startup) -> Start:
    return Start(
        startup.medium,
        _dos_path(startup.short_path or startup.path),
        _plain_name(PurePosixPath(startup.path).name),
        _director_version(startup.version or ""),
        startup.platform,
        startup.is_document,
    )


def unpack_work(view_path: ViewPath, files: Path, link: Path) -> None:
    """Blocks. Unpack the program's medium into `files`, and point `link` at its folder."""
    startup = view_path.startup
    if startup is None or view_path.extract is None:
        raise Unavailable("No program to start has been found or chosen for this work.")
    files.mkdir()
    view_path.extract(startup.medium, files)
    program = files
    for part in PurePosixPath(startup.path.lstrip("/")).parts:
        entries = sorted(program.iterdir()) if program.is_dir() else []
        fitting = [entry for entry in entries if entry.name.casefold() == part.casefold()]
        if not fitting:
            raise Unavailable(f"The program to start, {startup.path}, is not on its medium.")
        program = program / part if program / part in fitting else fitting[0]
    if not program.is_file():
        raise Unavailable(f"The program to start, {startup.path}, is a folder.")
    link.symlink_to(program.parent)
    name = describe_start(startup).name
    for fork in ("", ".rsrc"):
        original, alias = program.with_name(program.name + fork), program.with_name(name + fork)
        if original.exists() and original.name.casefold() != alias.name.casefold():
            alias.unlink(missing_ok=True)
            alias.hardlink_to(original)


def _dos_path(path: str) -> tuple[str, ...]:
    parts = re.split(r"[/\\]", path.strip("/\\"))
    if len(parts) > 16 or not all(map(_DOS_NAME.fullmatch, parts)):
        return ()
    halves = (part.upper().partition(".") for part in parts)
    return tuple(f"{stem[:8]}.{suffix[:3]}".rstrip(".") for stem, _, suffix in halves)


def _plain_name(name: str) -> str:
    if _PLAIN_NAME.fullmatch(name):
        return name
    suffix = re.search(r"\.[A-Za-z0-9]{1,3}\Z", name)
    return f"eaas-start{suffix[0] if suffix else ''}"


def _director_version(text: str) -> int | None:
    found = re.match(r"(\d{1,2})(?:\.(\d))?(?:\.(\d))?", text, re.ASCII)
    return int("".join(found.groups("0"))) if found else None
