"""Which files a guest has created or changed."""

import contextlib
import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from eaas.base.errors import BadInput, Conflict
from eaas.base.messages import translatable
from eaas.base.text import human_size
from eaas.media.filesystems.tree import Contents, Entry, Fork

MOST_BYTES = 2 * 10**9
MOST_FILES = 50_000


@dataclass(frozen=True)
class Disk:
    title: str
    first: Contents | None
    now: Contents
    is_system: bool = False


@dataclass
class Changes:
    files: list[tuple[str, Entry]] = field(default_factory=list)
    """Each with the title of its volume."""
    omissions: list[str] = field(default_factory=list)
    """What could not be looked at, in sentences."""


def compare(disks: Sequence[Disk]) -> Changes:
    """A system's own files are left out wherever they are now, since it may be licensed."""
    changes = Changes()
    system = _Originals(e for disk in disks if disk.is_system for e in _entries(disk.first))
    size = 0
    for disk in disks:
        changes.omissions += _omissions(disk)
        first: dict[str, list[Entry]] = defaultdict(list)
        for entry in _entries(disk.first):
            first[entry.path].append(entry)
        for number, volume in enumerate(disk.now.filesystems, 1):
            title = f"{disk.title}, volume {number}" if disk.now.filesystems[1:] else disk.title
            for entry in volume.files:
                try:
                    if entry.link or any(_same(entry, old) for old in first[entry.path]):
                        continue
                    size += sum(_sizes(entry))
                    _check_limits(size, len(changes.files))
                    if not system.holds(entry):
                        changes.files.append((title, entry))
                except BadInput:
                    changes.omissions.append(f"{title}: “{entry.path}” is damaged or half written.")
    return changes


def _omissions(disk: Disk) -> list[str]:
    if disk.now.filesystems:
        return [f"{disk.title}: {warning}." for warning in disk.now.warnings]
    return [
        translatable(
            "{title}: its files cannot be read. Only FAT and HFS disks can, not NTFS or "
            "an unformatted one. Save to a blank floppy or another disk instead.",
            title=disk.title,
        )
    ]


def _check_limits(size: int, count: int) -> None:
    if size > MOST_BYTES or count >= MOST_FILES:
        raise Conflict(
            translatable(
                "More has changed than one download holds: {most_bytes} or {most_files} files.",
                most_bytes=human_size(MOST_BYTES),
                most_files=MOST_FILES,
            )
        )


class _Originals:
    def __init__(self, entries: Iterable[Entry]) -> None:
        self._unread: dict[tuple[int, int], list[Entry]] = defaultdict(list)
        self._digests: set[bytes] = set()
        for entry in entries:
            self._unread[_sizes(entry)].append(entry)

    def holds(self, entry: Entry) -> bool:
        """Reads the whole of `entry`, so that damage shows before a download begins."""
        digest = _digest(entry)
        for original in self._unread.pop(_sizes(entry), []):
            with contextlib.suppress(BadInput):
                self._digests.add(_digest(original))
        return any(_sizes(entry)) and digest in self._digests


def _entries(contents: Contents | None) -> Iterator[Entry]:
    for volume in contents.filesystems if contents else ():
        yield from volume.files


def _sizes(entry: Entry) -> tuple[int, int]:
    return entry.data.size, entry.resource.size if entry.resource else 0


def _same(entry: Entry, old: Entry) -> bool:
    if _sizes(entry) != _sizes(old):
        return False
    try:
        before = _digest(old)
    except BadInput:
        # It was damaged from the start, so only its date can tell.
        return entry.modified == old.modified
    return _digest(entry) == before


def _digest(entry: Entry) -> bytes:
    digest = hashlib.sha256()
    forks: list[Fork] = [entry.data, entry.resource] if entry.resource else [entry.data]
    for fork in forks:
        for chunk in fork.chunks():
            digest.update(chunk)
    return digest.digest()
