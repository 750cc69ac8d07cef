"""Which files are media, and which of them belong together."""

import contextlib
import re
import stat
from collections.abc import Sequence
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.media.containers import archives, clonecd, cue, mds, toc
from eaas.media.containers.companions import Companions
from eaas.media.containers.signatures import (
    HEAD,
    MAX_SHEET,
    SHEET_HEAD,
    SHEETS,
    TAIL,
    TEXT_SHEETS,
    identify,
    is_long_sheet,
)
from eaas.media.containers.workspace import read_at

_SMALLEST = 16
_COMPANIONS = {
    "bin/cue": cue.companions,
    "bin/toc": toc.companions,
    "ccd": clonecd.companions,
    "mdf/mds": mds.companions,
}
_SHEET_SUFFIXES = (".cue", ".ccd", ".mds", ".toc")


def recognise(path: Path) -> str | None:
    """The name of the file's container, by its content, or None if it is no medium."""
    try:
        kind = outer_kind(path)
        if kind in archives.ARCHIVES and not archives.holds_disc(path, kind):
            return None
    except (OSError, ValueError, OverflowError, BadInput, *archives.DAMAGE):
        return None
    return kind


def outer_kind(path: Path) -> str | None:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode) or status.st_size < _SMALLEST:
        return None
    with path.open("rb", buffering=0) as file:
        head = tail = file.read(HEAD)
        if status.st_size > HEAD:
            file.seek(status.st_size - TAIL)
            tail = file.read(TAIL)
    kind = identify(head, tail[-TAIL:], status.st_size)
    if not kind and status.st_size > SHEET_HEAD and (named := TEXT_SHEETS.get(path.suffix.lower())):
        return named if is_long_sheet(read_at(path, 0, MAX_SHEET), status.st_size) else None
    return kind


def group(paths: Sequence[Path]) -> list[list[Path]]:
    """The media among a folder's files: each the file to unpack, then its companions."""
    kinds = {path: kind for path in sorted(paths, key=natural_order) if (kind := recognise(path))}
    sheets = {path: companions_of(path, kind) for path, kind in kinds.items() if kind in SHEETS}
    if any(kind != "bin/toc" for kind in kinds.values()):
        # Rippers leave a TOC beside other images as a record, and it names no file of theirs.
        for path in [path for path in sheets if kinds[path] == "bin/toc" and sheets[path].problem]:
            del kinds[path], sheets[path]

    def claim(sheet: Path) -> tuple[bool, bool, int]:
        return bool(sheets[sheet].problem), bool(sheets[sheet].warnings), SHEETS.index(kinds[sheet])

    owners: dict[Path, list[Path]] = {}
    groups = []
    for sheet in sorted(sheets, key=claim):
        files = sheets[sheet].found()
        # A second sheet for the same image, such as the CUE beside a CCD, joins the first.
        members = next((owners[file] for file in files if file in owners), [])
        if not members:
            groups.append(members)
        for file in (sheet, *files):
            if file not in owners:
                owners[file] = members
                members.append(file)
    groups += [[path] for path in kinds if path not in owners]
    return sorted(filter(None, groups), key=lambda members: natural_order(members[0]))


def companions_of(sheet: Path, kind: str) -> Companions:
    try:
        return _COMPANIONS[kind](sheet)
    except (BadInput, OSError) as error:
        return Companions([], str(error))


def sheet_for(image: Path) -> Path | None:
    """The sheet beside a file that uses it."""
    with contextlib.suppress(OSError):
        others = [path for path in image.parent.iterdir() if path != image]
        namesakes = [path for path in others if path.stem.casefold() == image.stem.casefold()]
        sheets = [path for path in others if path.suffix.lower() in _SHEET_SUFFIXES]
        for candidates in (namesakes, sheets):
            for members in group(candidates):
                if image in members:
                    return members[0]
        # Without its sheet the image would lose its audio tracks, and nobody would be told.
        for path in namesakes:
            if recognise(path) in TEXT_SHEETS.values() and path.stat().st_size > MAX_SHEET:
                return path
    return None


def natural_order(path: Path) -> tuple[list[tuple[str, int]], Path]:
    """Disc 2 comes before disc 10."""
    pieces = re.findall(r"(\D*)(\d{0,18})", str(path.parent / path.stem).casefold())
    return [(text, int(digits or -1)) for text, digits in pieces], path
