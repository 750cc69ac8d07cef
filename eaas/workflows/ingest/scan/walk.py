"""Listing a folder without reading its files."""

import hashlib
import marshal
import os
import stat
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.progress import Advance
from eaas.media.scan_sidecars import is_scan_sidecar
from eaas.workflows.ingest.scan.names import spell
from eaas.workflows.ingest.scan.patterns import Patterns
from eaas.workflows.ingest.scan.records import Trouble

Entry = tuple[str, int, int, int]
"""Name, size, mtime_ns and ctime_ns. No inode number: many drives make those up when mounted."""


@dataclass
class Listing:
    """Directories are relative and spelled, and all but the top one end with a slash."""

    directories: dict[str, list[Entry]] = field(default_factory=dict)
    empty: set[str] = field(default_factory=set)
    mounts: set[str] = field(default_factory=set)
    unreadable: dict[str, str] = field(default_factory=dict)
    """Paths of which nothing can be said, and why."""
    skipped: list[Trouble] = field(default_factory=list)

    def hides(self, path: str) -> bool:
        """Whether this is, or lies under, something unreadable."""
        while path and self.unreadable:
            if path in self.unreadable or f"{path}/" in self.unreadable:
                return True
            path = path.rpartition("/")[0]
        return False


def digest(entries: list[Entry]) -> str:
    # Version 2 is the last whose output depends on the values alone.
    return hashlib.sha256(marshal.dumps(entries, 2)).hexdigest()


def walk(
    root: Path, patterns: Patterns, data: Path, mounts: Collection[str], advance: Advance
) -> Listing:
    """`mounts` were on drives of their own before, and the `data` folder is left out."""
    listing = Listing()
    waiting = [""]
    own = f"{data.relative_to(root)}/" if data.is_relative_to(root) else None
    while waiting:
        directory = waiting.pop()
        try:
            below = _list(root, directory, patterns, listing)
        except OSError as error:
            if not directory:
                raise BadInput(f"{spell(root)}: {error.strerror}") from error
            listing.unreadable[spell(directory)] = str(error.strerror)
        else:
            waiting += (path for path in below if path != own and not patterns.excludes(path))
            advance(len(listing.directories[spell(directory)]))
    for mount in set(mounts) - listing.mounts:
        if mount in listing.empty or mount not in listing.directories:
            listing.mounts.add(mount)
            if not patterns.excludes(mount):
                listing.unreadable[mount] = "its drive is not mounted"
    return listing


def _list(root: Path, directory: str, patterns: Patterns, listing: Listing) -> list[str]:
    """Add one directory to the listing, and give those in it."""
    entries: list[Entry] = []
    below = []
    descriptor = os.open(root / directory, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        device = os.fstat(descriptor).st_dev
        names = sorted(os.listdir(descriptor))  # noqa: PTH208
        for name in names:
            path = directory + name
            try:
                status = os.lstat(name, dir_fd=descriptor)
            except FileNotFoundError:
                continue
            except OSError as error:
                listing.unreadable[spell(path)] = str(error.strerror)
                continue
            if stat.S_ISDIR(status.st_mode):
                below.append(f"{path}/")
                if status.st_dev != device:
                    listing.mounts.add(spell(f"{path}/"))
            elif not patterns.admits(path):
                continue
            elif not stat.S_ISREG(status.st_mode):
                cause = "a symbolic link" if stat.S_ISLNK(status.st_mode) else "a special file"
                listing.skipped.append(Trouble(path=spell(path), cause=cause))
            elif not is_scan_sidecar(name, descriptor):
                entries.append((name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    finally:
        os.close(descriptor)
    listing.directories[spell(directory)] = entries
    if not names:
        listing.empty.add(spell(directory))
    return below
