"""Finding where a folder's listing and its records differ."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import select

from eaas.catalog.database import Database
from eaas.catalog.tables.scans import FileState, ScanDirectory, ScanFile
from eaas.workflows.ingest.scan.locks import batches, finish_in_thread
from eaas.workflows.ingest.scan.names import on_disk, spell
from eaas.workflows.ingest.scan.patterns import Patterns
from eaas.workflows.ingest.scan.walk import Entry, Listing, digest

_DIRECTORIES_AT_ONCE = 50


class Known(NamedTuple):
    id: int
    directory: str
    path: str
    state: FileState
    stamp: str
    sha256: str | None


class Unread(NamedTuple):
    directory: str
    path: str
    entry: Entry
    known: Known | None


@dataclass
class Differences:
    digests: dict[str, str]
    """For each directory that differs, what to store once its records agree."""
    new_directories: list[str]
    unread: list[Unread] = field(default_factory=list)
    states: dict[FileState, list[int]] = field(default_factory=lambda: defaultdict(list))
    """Records that change their state and need no reading."""


def stamp(entry: Entry) -> str:
    return "{1} {2} {3}".format(*entry)


async def compare(
    database: Database, folder: str, listing: Listing, patterns: Patterns
) -> Differences:
    async with database.read() as transaction:
        rows = await transaction.execute(
            select(ScanDirectory.path, ScanDirectory.digest).filter_by(folder_id=folder)
        )
        stored = {row.path: row.digest for row in rows}
    digests = await finish_in_thread(_differing, listing, stored)
    differences = Differences(digests, [path for path in digests if path not in stored])
    columns = [getattr(ScanFile, name) for name in Known._fields]
    for directories in batches(list(digests), _DIRECTORIES_AT_ONCE):
        async with database.read() as transaction:
            found = await transaction.execute(
                select(*columns).where(
                    ScanFile.folder_id == folder, ScanFile.directory.in_(directories)
                )
            )
        await finish_in_thread(
            _compare, differences, directories, map(Known._make, found), listing, patterns
        )
    return differences


def _differing(listing: Listing, stored: dict[str, str]) -> dict[str, str]:
    in_use = stored.keys() | {path for path, entries in listing.directories.items() if entries}
    digests = {path: digest(listing.directories.get(path, [])) for path in sorted(in_use)}
    return {path: now for path, now in digests.items() if now != stored.get(path)}


def _compare(
    differences: Differences,
    directories: Sequence[str],
    records: Iterable[Known],
    listing: Listing,
    patterns: Patterns,
) -> None:
    unseen = {record.path: record for record in records}
    for directory in directories:
        for entry in listing.directories.get(directory, []):
            path = directory + spell(entry[0])
            known = unseen.pop(path, None)
            if known is None or known.state in ("missing", "moved") or known.stamp != stamp(entry):
                differences.unread.append(Unread(directory, path, entry, known))
            elif known.state == "excluded":
                differences.states["present"].append(known.id)
    for record in unseen.values():
        if record.state in ("missing", "moved"):
            continue
        if not patterns.admits(str(on_disk(record.path))):
            if record.state != "excluded":
                differences.states["excluded"].append(record.id)
        elif listing.hides(record.path):
            differences.digests[record.directory] = ""
        else:
            differences.states["missing"].append(record.id)
