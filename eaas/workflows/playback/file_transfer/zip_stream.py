"""A ZIP file, given piece by piece."""

import itertools
import struct
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from posixpath import splitext

from eaas.media.filesystems.tree import Entry
from eaas.workflows.playback.file_transfer.comparison import Changes
from eaas.workflows.playback.file_transfer.names import safe_name

NOTE = "Not included.txt"
_EARLIEST, _LATEST = datetime(1980, 1, 1), datetime(2107, 12, 31)
_INVISIBLE = 0x4000

Member = tuple[str, datetime | None, Iterable[bytes]]


def zip_changes(changes: Changes) -> Iterator[bytes]:
    return zip_chunks(_members(changes))


def zip_chunks(members: Iterable[Member]) -> Iterator[bytes]:
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w") as archive:
        for name, modified, chunks in members:
            date = (modified or datetime.now()).replace(tzinfo=None)
            info = zipfile.ZipInfo(name, min(max(date, _EARLIEST), _LATEST).timetuple()[:6])
            info.compress_type = zipfile.ZIP_DEFLATED
            info.external_attr = 0o100644 << 16
            with archive.open(info, "w") as member:
                for chunk in chunks:
                    member.write(chunk)
                    yield from pipe.drain()
            yield from pipe.drain()
    yield from pipe.drain()


class _Pipe:
    """It cannot seek, so zipfile puts each size after its content."""

    def __init__(self) -> None:
        self._waiting = bytearray()

    def write(self, data: bytes, /) -> int:
        self._waiting += data
        return len(data)

    def flush(self) -> None:
        pass

    close = flush

    def drain(self) -> Iterator[bytes]:
        if self._waiting:
            yield bytes(self._waiting)
            self._waiting.clear()


def _members(changes: Changes) -> Iterator[Member]:
    if changes.omissions:
        yield NOTE, None, ["".join(f"{line}\r\n" for line in changes.omissions).encode("utf-8-sig")]
    taken: dict[str, int] = {}
    for volume, entry in changes.files:
        path = _unused("/".join(map(safe_name, [volume, *entry.path.split("/")])), taken)
        yield path, entry.modified, entry.data.chunks()
        if entry.mac_type or entry.mac_creator or (entry.resource and entry.resource.size):
            folder, _, name = path.rpartition("/")
            yield f"__MACOSX/{folder}/._{name}", entry.modified, _apple_double(entry)


def _unused(wanted: str, taken: dict[str, int]) -> str:
    """Most computers that unpack a ZIP take no notice of letter case."""
    stem, extension = splitext(wanted)
    path = wanted
    while path.casefold() in taken:
        taken[wanted.casefold()] += 1
        path = f"{stem} ({taken[wanted.casefold()]}){extension}"
    taken[path.casefold()] = 1
    return path


def _apple_double(entry: Entry) -> Iterator[bytes]:
    """Finder information and then the resource fork: macOS accepts no other layout."""
    type, creator = (
        (code or "").encode("mac_roman", "replace") for code in (entry.mac_type, entry.mac_creator)
    )
    finder = struct.pack(">4s4sH22x", type, creator, _INVISIBLE * entry.hidden)
    size = entry.resource.size if entry.resource else 0
    header = struct.pack(">II16xH6I", 0x51607, 0x20000, 2, 9, 50, 32, 2, 82, size)
    return itertools.chain([header + finder], entry.resource.chunks() if entry.resource else ())
