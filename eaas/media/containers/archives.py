"""ZIP, gzip and xz around disc images."""

import gzip
import lzma
import os
import re
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from eaas.base.errors import BadInput
from eaas.base.text import printable
from eaas.media.containers.checksum_files import is_checksum_file
from eaas.media.containers.layout import STANDARD_GAP
from eaas.media.containers.signatures import (
    HEAD,
    SHEET_HEAD,
    SHEETS,
    TAIL,
    TEXT_SHEETS,
    identify,
    stride_of,
)
from eaas.media.containers.workspace import CHUNK, Workspace, read_at, write_sparse

ARCHIVES = ("zip", "gzip", "xz")
MAX_MEMBERS = 10_000
DAMAGE = (
    *(zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError),
    *(EOFError, NotImplementedError, UnicodeDecodeError),
)

_ADVICE = "unpack it and ingest the folder"
_NERO_HEAD = STANDARD_GAP * 2448 + HEAD
_LARGEST_FLOPPY = 3_000_000
_FEW_FILES = 20
_UTF8_NAME, _ENCRYPTED = 0x800, 1
# Their signatures are at the end, which in an archive costs a pass over all of it.
_KNOWN_BY_TRAILER = {".nrg": "nrg", ".dmg": "dmg"}
_DISC_SUFFIXES = (".iso", ".cue", ".ccd", ".mds", ".nrg", ".chd", ".dmg", ".toast", ".cdr")


def holds_disc(path: Path, kind: str) -> bool:
    if kind != "zip":
        return _peek_stream(path, kind) is not None
    with _open_zip(path) as archive:
        return bool(_wanted(archive))


def is_plain(path: Path, kind: str) -> bool:
    """Whether it holds discs, and `extract` can take them out."""
    if kind != "zip":
        return _peek_stream(path, kind) not in (None, *SHEETS)
    with _open_zip(path) as archive:
        wanted = _wanted(archive)
        return bool(wanted) and not any(map(_obstacle, wanted))


def extract(path: Path, kind: str, workspace: Workspace) -> tuple[Path, list[Path], list[str]]:
    """A new folder, the files put below it, and the names of all the archive's files."""
    folder = Path(tempfile.mkdtemp(dir=workspace.folder))
    try:
        if kind == "zip":
            return folder, *_extract_zip(path, folder, workspace)
        return folder, [_extract_stream(path, kind, folder, workspace)], []
    except DAMAGE as error:
        raise BadInput(
            f"{path}: the {kind} file is damaged or cut short; {_cause(error)}"
        ) from None


def _cause(error: Exception) -> str:
    return "its end is missing" if isinstance(error, EOFError) else printable(repr(str(error)))


def _peek(stream: IO[bytes] | BufferedIOBase, name: str, size: int) -> str | None:
    head = stream.read(HEAD)
    kind = identify(head, head[-TAIL:] if size == len(head) else b"", size)
    if kind:
        return None if kind in ARCHIVES else kind
    if size > SHEET_HEAD and (named := TEXT_SHEETS.get(Path(name).suffix.lower())):
        return named
    if not any(head[16:2048]):
        # Nero begins with the empty gap before the first track.
        head += stream.read(_NERO_HEAD - len(head))
        if any(stride_of(head[STANDARD_GAP * size :]) == size for size in (2048, 2336, 2352)):
            return "nrg"
    return _KNOWN_BY_TRAILER.get(Path(name).suffix.lower())


def _open_stream(path: Path, kind: str) -> BufferedIOBase:
    return gzip.GzipFile(path) if kind == "gzip" else lzma.LZMAFile(path)


def _inner_name(path: Path) -> str:
    is_suffixed = path.suffix.lower() in (".gz", ".gzip", ".xz") and path.stem.strip(".")
    return path.stem if is_suffixed else path.name


def _peek_stream(path: Path, kind: str) -> str | None:
    with _open_stream(path, kind) as stream:
        head = stream.read(HEAD)
        size = len(head)
        # Some floppies are known only by their size, so it is measured where they are possible.
        could_be_floppy = head[510:512] == b"\x55\xaa" or head[513:515] == b"\xff\xff"
        if size == HEAD:
            size += len(stream.read(_LARGEST_FLOPPY)) if could_be_floppy else _LARGEST_FLOPPY
        stream.seek(0)
        return _peek(stream, _inner_name(path), size)


def _extract_stream(path: Path, kind: str, folder: Path, workspace: Workspace) -> Path:
    inner = _peek_stream(path, kind)
    if inner is None or inner in SHEETS:
        raise BadInput(f"{path}: not a disc image: the {kind} file holds no disc; {_ADVICE}")

    def chunks() -> Iterator[bytes]:
        with _open_stream(path, kind) as stream:
            while chunk := stream.read(CHUNK):
                workspace.expand(path, len(chunk))
                yield chunk

    target = folder / _inner_name(path)
    target.touch()
    write_sparse(target, chunks(), workspace.progress("Decompressing", None))
    return target


def _open_zip(path: Path) -> zipfile.ZipFile:
    # The count is read first because listing millions of entries is itself slow.
    tail = read_at(path, max(0, path.stat().st_size - 65_557), 65_557).rpartition(b"PK\5\6")
    if not tail[1]:
        raise EOFError
    if int.from_bytes(tail[2][6:8], "little") <= MAX_MEMBERS:
        archive = zipfile.ZipFile(path)
        if len(archive.infolist()) <= MAX_MEMBERS:
            return archive
        archive.close()
    raise BadInput(f"{path}: more than the limit of {MAX_MEMBERS:,} files in a ZIP; {_ADVICE}")


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without folders, links and what the Finder adds."""
    return [
        member
        for member in archive.infolist()
        if member.file_size
        and not stat.S_ISLNK(member.external_attr >> 16)
        and not re.search(r"(^|/)(__MACOSX/|\._|\.DS_Store$)|/$", member.filename)
    ]


def _obstacle(member: zipfile.ZipInfo) -> str | None:
    if member.flag_bits & _ENCRYPTED:
        return "is protected by a password"
    # Python puts no bound on the memory that the other methods use.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return "is compressed by another method than Deflate"
    return None


def _member_kind(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> str | None:
    if _obstacle(member):
        return "unreadable" if member.filename.lower().endswith(_DISC_SUFFIXES) else None
    with archive.open(member) as stream:
        return _peek(stream, member.filename, member.file_size)


def _wanted(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    members = _members(archive)
    kinds = [_member_kind(archive, member) for member in members]
    if any(kind in SHEETS for kind in kinds):
        return members
    discs = [member for member, kind in zip(members, kinds, strict=True) if kind]
    # A boot floppy among the loose files of a CD is not what the ZIP is about.
    share = sum(disc.file_size for disc in discs) / max(1, sum(m.file_size for m in members))
    if not discs or (len(members) - len(discs) > _FEW_FILES and share < 0.5):
        return []
    lists = (m for m in members if is_checksum_file(Path(m.filename)) and not _obstacle(m))
    return list(dict.fromkeys((*discs, *lists)))


def _extract_zip(path: Path, folder: Path, workspace: Workspace) -> tuple[list[Path], list[str]]:
    with _open_zip(path) as archive:
        targets = {member: folder / _safe_name(path, member) for member in _members(archive)}
        wanted = _wanted(archive)
        if not wanted:
            raise BadInput(f"{path}: not a disc image: the ZIP holds no disc; {_ADVICE}")
        for member in wanted:
            if obstacle := _obstacle(member):
                raise BadInput(f"{path}: {member.filename!r} {obstacle}; {_ADVICE}")
        total = sum(member.file_size for member in wanted)
        workspace.expand(path, total)
        advance = workspace.progress("Decompressing", total)
        for member in wanted:
            try:
                targets[member].parent.mkdir(parents=True, exist_ok=True)
                targets[member].touch(exist_ok=False)
            except (FileExistsError, NotADirectoryError) as error:
                raise BadInput(f"{path}: it holds {member.filename!r} twice") from error
            write_sparse(targets[member], _chunks(archive, member), advance)
    names = [str(target.relative_to(folder)) for target in targets.values()]
    return [targets[member] for member in wanted], names


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with archive.open(member) as stream:
        while chunk := stream.read(CHUNK):
            yield chunk


def _safe_name(path: Path, member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        # The bytes are kept, since only a sheet can say which code page they are in.
        name = os.fsdecode(name.encode("cp437", "replace"))
    steps = re.split(r"[\\/]", name)
    if ".." in steps or not steps[0] or re.fullmatch("[A-Za-z]:", steps[0]):
        raise BadInput(f"{path}: the name {member.filename[:200]!r} climbs out of the archive")
    if len(steps) > 32:
        raise BadInput(f"{path}: its folders are nested past the limit of 32")
    # In Shift JIS and GBK a backslash can be half of a character.
    return name.replace("\\", "/") if name.isascii() or member.flag_bits & _UTF8_NAME else name
