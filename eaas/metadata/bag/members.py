"""Finding a bag, and listing its files: in a folder, a ZIP file or a tar file."""

import contextlib
import functools
import io
import lzma
import os
import re
import stat
import tarfile
import time
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

from eaas.base.errors import BadInput
from eaas.base.text import printable

MOST_FILES = 100_000
DECLARATION = "bagit.txt"
DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)
PACKED = re.compile(r"\.(zip|tgz|tar(\.(gz|xz|bz2))?)$", re.I)

_TELLING_TAG = re.compile(r"bag-info\.txt|(tag)?manifest-(md5|sha[\d_-]+)\.txt")


@dataclass(frozen=True)
class Member:
    size: int
    open: Callable[[], IO[bytes]]
    modified: float | None = None
    bounded: bool = True
    """False where Python puts no bound on the memory that decompressing it takes."""


def is_bag(path: Path) -> bool:
    """Also one that has lost its bagit.txt, which must be refused and not taken as a folder."""
    try:
        if path.is_dir():
            return (path / DECLARATION).is_file() or (
                (path / "data").is_dir()
                and any(_TELLING_TAG.fullmatch(file.name) for file in path.iterdir())
            )
        if not path.is_file() or not (PACKED.search(path.name) or _is_zip(path)):
            return False
        with contextlib.ExitStack() as stack:
            return bool(tops(name for name, _ in _listed(path, stack)))
    except (*DAMAGE, BadInput):
        return False


def bag_around(path: Path) -> Path | None:
    """The bag in whose payload a file or folder lies."""
    path = Path(os.path.abspath(path))  # noqa: PTH100 (a link stays where it is)
    payloads = (folder for folder in (path, *path.parents) if folder.name == "data")
    return next((folder.parent for folder in payloads if is_bag(folder.parent)), None)


def tops(names: Iterable[str]) -> list[str]:
    """The outermost folders that are bags, each empty or ending in a slash."""
    declared, tagged, with_payload = set[str](), set[str](), set[str]()
    for name in names:
        last = name.rpartition("/")[2]
        if last == DECLARATION:
            declared.add(name.removesuffix(last))
        elif _TELLING_TAG.fullmatch(last):
            tagged.add(name.removesuffix(last))
        if payload := re.match("(|.*?/)data/", name):
            with_payload.add(payload[1])
    outermost: list[str] = []
    for top in sorted(declared | tagged & with_payload):
        if not (outermost and top.startswith(outermost[-1])):
            outermost.append(top)
    return outermost


def members_of(source: Path, stack: contextlib.ExitStack) -> dict[str, Member]:
    """In the order in which they are stored. They can be opened until `stack` closes."""
    members: dict[str, Member] = {}
    for given, member in _listed(source, stack):
        name = unicodedata.normalize("NFC", given)
        cause = None
        if member is None:
            cause = "is a link or a device, not a file"
        elif name.startswith("/") or ".." in name.split("/"):
            cause = "leads out of the bag"
        elif name in members:
            cause = "is there twice"
        if cause or member is None:
            raise BadInput(f"{source}: not a valid bag: {printable(name[:300])} {cause}")
        members[name] = member
    return members


def _listed(path: Path, stack: contextlib.ExitStack) -> Iterator[tuple[str, Member | None]]:
    if path.is_dir():
        found = _in_folder(path)
    elif _is_zip(path):
        found = _in_zip(stack.enter_context(zipfile.ZipFile(path)))
    else:
        found = _in_tar(stack.enter_context(tarfile.open(path)))  # noqa: SIM115
    for count, (name, member) in enumerate(found, 1):
        if count > MOST_FILES:
            raise BadInput(f"{path}: holds more than the limit of {MOST_FILES:,} files")
        yield name.removeprefix("./"), member


def _is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"PK\3\4", b"PK\5\6")


def _in_folder(folder: Path) -> Iterator[tuple[str, Member | None]]:
    for parent, folders, files in os.walk(folder):
        for path in (Path(parent, name) for name in sorted((*folders, *files))):
            status, name = path.lstat(), path.relative_to(folder).as_posix()
            if stat.S_ISREG(status.st_mode):
                opener = functools.partial(io.FileIO, path)
                yield name, Member(status.st_size, opener, status.st_mtime)
            elif not stat.S_ISDIR(status.st_mode):
                yield name, None


def _in_zip(archive: zipfile.ZipFile) -> Iterator[tuple[str, Member | None]]:
    for entry in archive.infolist():
        name = entry.filename.replace("\\", "/")
        # Many programs write UTF-8 without saying so.
        if not entry.flag_bits & 0x800:
            with contextlib.suppress(UnicodeError):
                name = name.encode("cp437").decode()
        if stat.S_ISLNK(entry.external_attr >> 16):
            yield name, None
        elif not name.endswith("/"):
            opener = functools.partial(archive.open, entry)
            modified = time.mktime((*entry.date_time, 0, 0, -1))
            bounded = entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            yield name, Member(entry.file_size, opener, modified, bounded)


def _in_tar(archive: tarfile.TarFile) -> Iterator[tuple[str, Member | None]]:
    for entry in archive:
        if entry.isfile():
            opener = cast(Callable[[], IO[bytes]], functools.partial(archive.extractfile, entry))
            yield entry.name, Member(entry.size, opener, entry.mtime)
        elif not entry.isdir():
            yield entry.name, None
