"""Getting the data folder's files into a backup, each content once. Everything here blocks."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import quote

from eaas.base.progress import Progress, unwatched
from eaas.catalog.store import Blob, Staged, checksum, stage
from eaas.catalog.whereabouts import POSTGRESQL_NOTE, SQLITE_FILE
from eaas.workflows.backup.archive import FILE_SYSTEMS_OWN, Archive, Entry
from eaas.workflows.installation import Installation

_TEMPORARY = {"sessions", "ingests", "converting", "uploads", "locks", FILE_SYSTEMS_OWN}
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

    def shelf(self, folders: Iterable[str]) -> dict[str, list[Entry]]:
        """By folder. One that is discarded meanwhile lacks files."""
        found: dict[str, list[Entry]] = {}
        for folder in folders:
            found[folder] = []
            with contextlib.suppress(FileNotFoundError):
                for path in self._installation.shelf.disks(folder).values():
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
