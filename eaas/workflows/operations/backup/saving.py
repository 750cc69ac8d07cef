"""Taking a snapshot: one state of the catalogue, and every file that this state names."""

import asyncio
import contextlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from eaas import __version__
from eaas.base.dates import now
from eaas.base.errors import BadInput, Unavailable
from eaas.base.models import Model
from eaas.base.progress import Progress, in_thread, unwatched
from eaas.base.threads import entered_in_thread
from eaas.catalog.copying import copy_rows, new_catalogue
from eaas.catalog.database import Transaction
from eaas.catalog.engine_selection import POSTGRESQL_NOTE, SQLITE_FILE
from eaas.catalog.engines.sqlite import Sqlite
from eaas.catalog.file_references import holdings, named_disks
from eaas.catalog.store import Blob, Staged, checksum, stage
from eaas.workflows.app.installation import Installation
from eaas.workflows.operations.backup.archive import FILE_SYSTEMS_OWN, Archive, Entry, Manifest
from eaas.workflows.operations.backup.holders import remember

_TEMPORARY = {"sessions", "ingests", "films", "converting", "uploads", "locks", FILE_SYSTEMS_OWN}
_CACHES = {"cache", "unpacked"}
_COLLECTED_APART = {"store", "changes", POSTGRESQL_NOTE}


class Collector:
    def __init__(self, installation: Installation, archive: Archive, *, check: bool) -> None:
        self._installation, self._archive, self._check = installation, archive, check
        self._immutable: dict[Path, Entry] = {}
        self.changed: set[str] = set()
        """Stored files that no longer have the checksum that they are named for."""
        self.written = 0

    def store(self, progress: Progress) -> dict[str, Entry]:
        """By checksum."""
        paths = list(self._installation.store.paths())
        advance = progress("Backing up the store", len(paths))
        for path in paths:
            if path not in self._immutable and path.name not in self.changed:
                # It may have been deleted since it was listed.
                with contextlib.suppress(FileNotFoundError):
                    self._stored(path)
            advance(1)
        return {path.name: self._immutable[path] for path in paths if path in self._immutable}

    def held_before(self, sha256: str) -> Entry | None:
        """The backup's own copy of a file that the store has lost."""
        size = self._archive.size_of(sha256)
        if size is None or not self._archive.is_sound(Blob(sha256, size), unwatched()):
            return None
        return self._entry(self._installation.store.path(sha256), Blob(sha256, size), 0o444)

    def mutable_disks(self, folders: Iterable[str]) -> dict[str, list[Entry]]:
        """By folder. One that is discarded meanwhile lacks files."""
        found: dict[str, list[Entry]] = {}
        for folder in folders:
            found[folder] = []
            with contextlib.suppress(FileNotFoundError):
                for path in self._installation.mutable_disks.disks(folder).values():
                    if path not in self._immutable:
                        self._immutable[path] = self._file(path)
                    found[folder].append(self._immutable[path])
        return found

    def others(self) -> list[Entry]:
        """Settings, knowledge files, keys, and whatever else people have put there."""
        folder, entries = self._installation.folder, []
        passed_over = {folder.resolve(), self._archive.root}
        if unpacked := self._installation.settings.unpacked_folder:
            passed_over.add(unpacked.resolve())
        left_out = _TEMPORARY | _CACHES | _COLLECTED_APART
        for top in sorted(folder.iterdir()):
            if top.name in left_out or top.name.startswith(SQLITE_FILE):
                continue
            for path in _files_in(top, passed_over):
                with contextlib.suppress(FileNotFoundError):
                    entries.append(self._file(path))
        return entries

    def catalogue(self, staged: Path) -> Entry:
        self._keep(copy := checksum(staged))
        return self._entry(self._installation.folder / SQLITE_FILE, copy, 0o600)

    def _stored(self, path: Path) -> None:
        blob = Blob(path.name, path.stat().st_size)
        if not self._holds(blob):
            with self._archive.files.staging() as folder:
                if (copy := stage(path, folder)).sha256 != blob.sha256:
                    self.changed.add(blob.sha256)
                    return
                self._keep(copy)
        self._immutable[path] = self._entry(path, blob, 0o444)

    def _file(self, path: Path) -> Entry:
        mode = path.stat().st_mode & 0o777
        if not self._holds(blob := checksum(path)):
            with self._archive.files.staging() as folder:
                self._keep(blob := stage(path, folder))
        return self._entry(path, blob, mode)

    def _holds(self, blob: Blob) -> bool:
        if self._archive.size_of(blob.sha256) != blob.size:
            return False
        return not self._check or self._archive.is_sound(blob, unwatched())

    def _keep(self, copy: Staged) -> None:
        self._archive.files.keep(copy)
        self.written += copy.size

    def _entry(self, path: Path, blob: Blob, mode: int) -> Entry:
        name = quote(os.fsencode(path.relative_to(self._installation.folder)))
        return Entry(path=name, sha256=blob.sha256, size=blob.size, mode=mode)


def _files_in(path: Path, above: set[Path]) -> Iterator[Path]:
    """Follows links, but not in a circle."""
    if path.is_file():
        yield path
    elif path.is_dir() and (real := path.resolve()) not in above:
        for child in sorted(path.iterdir()):
            yield from _files_in(child, above | {real})


_ATTEMPTS = 20


class BackupReport(Model):
    snapshot: str
    files: int
    bytes: int
    written: int
    """Bytes that the backup did not hold before."""
    problems: list[str]
    """What is missing or damaged in the data folder."""


@dataclass(frozen=True)
class _Named:
    files: list[Entry]
    problems: list[str]


async def back_up(
    installation: Installation,
    destination: Path,
    *,
    check: bool = False,
    keep: int | None = None,
    progress: Progress = unwatched,
) -> BackupReport:
    """For a command, since it keeps the event loop while it copies the catalogue."""
    archive = Archive(await asyncio.to_thread(destination.resolve))
    if archive.root.is_relative_to(installation.folder):
        raise BadInput(f"{destination}: inside the data folder; keep a backup somewhere else")
    async with entered_in_thread(archive.writing()):
        await remember(installation, archive.root)
        collector = Collector(installation, archive, check=check)
        # The long part comes first, so that the state that is chosen has little time to age.
        await in_thread(collector.store, progress)
        async with installation.database.read() as transaction:
            disk_folders = await named_disks(transaction)
        await asyncio.to_thread(collector.mutable_disks, disk_folders)
        async with entered_in_thread(archive.files.staging()) as folder:
            named = await _snapshot(installation, collector, folder / "catalogue", progress)
            catalogue = await asyncio.to_thread(collector.catalogue, folder / "catalogue")
        files = named.files + await asyncio.to_thread(collector.others)
        manifest = Manifest(eaas=__version__, created_at=now(), catalogue=catalogue, files=files)
        snapshot = await asyncio.to_thread(archive.finish, manifest)
        # An earlier snapshot may be the only one that has what is now damaged.
        if keep and not named.problems:
            await asyncio.to_thread(archive.keep_latest, keep)
    return BackupReport(
        snapshot=snapshot,
        files=len(manifest.entries),
        bytes=sum(entry.size for entry in manifest.entries),
        written=collector.written,
        problems=named.problems,
    )


async def _snapshot(
    installation: Installation, collector: Collector, path: Path, progress: Progress
) -> _Named:
    database, copy = installation.database, Sqlite(path)
    for _ in range(_ATTEMPTS):
        async with database.read() as transaction:
            if (named := await _named_files(installation, collector, transaction)) is None:
                continue
            with new_catalogue(copy) as writing:
                await (await transaction.connection()).run_sync(
                    lambda reading: copy_rows(database.location, reading, copy, writing, progress)
                )
            # Closing does this too, but says nothing if the disk is full.
            copy.fold_in_log()
            return named
    raise Unavailable("Saved disks were replaced faster than they could be copied. Try again.")


async def _named_files(
    installation: Installation, collector: Collector, state: Transaction
) -> _Named | None:
    """None if the state is too old. A file is deleted only after the catalogue has let it go."""
    disk_folders = await named_disks(state)
    mutable_disks = await asyncio.to_thread(collector.mutable_disks, disk_folders)
    async with installation.database.read() as latest:
        if not disk_folders <= await named_disks(latest):
            return None
    stored = await in_thread(collector.store, unwatched)
    lost = {held.sha256: held.what for held in await holdings(state) if held.sha256 not in stored}
    if lost:
        async with installation.database.read() as latest:
            if not lost.keys() <= {held.sha256 for held in await holdings(latest)}:
                return None
    problems = [
        f"changes/{folder}: missing" for folder, disks in mutable_disks.items() if not disks
    ]
    for sha256, what in lost.items():
        fault = "damaged" if sha256 in collector.changed else "missing"
        if earlier := await asyncio.to_thread(collector.held_before, sha256):
            stored[sha256] = earlier
        outcome = "the backup has an earlier copy" if earlier else "it is not in the backup"
        problems.append(f"{installation.store.path(sha256)} ({what}): {fault}; {outcome}")
    return _Named(
        [*stored.values(), *(e for disks in mutable_disks.values() for e in disks)], problems
    )
