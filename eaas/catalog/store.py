"""Files by SHA-256. A stored file is whole or absent, and is never changed."""

import contextlib
import hashlib
import os
import re
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from eaas.base.progress import Advance
from eaas.base.scratch import locked, scratch_folder

_CHUNK = 1 << 20
_CHECKSUM = re.compile("[0-9a-f]{64}")


@dataclass(frozen=True)
class Blob:
    sha256: str
    size: int


@dataclass(frozen=True)
class Staged(Blob):
    """A file that is ready to be stored."""

    path: Path


class Store:
    """All methods but `path` block."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def path(self, sha256: str) -> Path:
        return self._root / sha256[:2] / sha256

    def paths(self) -> Iterator[Path]:
        return self._root.glob("[0-9a-f]" * 2 + "/" + "[0-9a-f]" * 64)

    def sizes(self, checksums: Iterable[str]) -> dict[str, int]:
        """Of those that are there."""
        found = {}
        for sha256 in checksums:
            with contextlib.suppress(OSError):
                found[sha256] = self.path(sha256).stat().st_size
        return found

    def staging(self) -> contextlib.AbstractContextManager[Path]:
        """A folder on the store's file system, from which files move in without a copy."""
        return scratch_folder(self._root / "incoming")

    @contextlib.contextmanager
    def lease(self) -> Iterator["Lease"]:
        """No process removes a file that it holds. It ends with the block, or with this process."""
        with scratch_folder(self._root / "leases") as folder:
            yield Lease(self, folder / "files")

    def leased(self) -> set[str]:
        found: set[str] = set()
        for path in self._root.glob("leases/*/files"):
            with contextlib.suppress(FileNotFoundError):
                try:
                    with locked(path.parent, wait=False):
                        continue
                except BlockingIOError:
                    found.update(path.read_text().split())
        return found

    def remove(
        self, checksums: Iterable[str], open_files: contextlib.ExitStack
    ) -> tuple[dict[str, int], set[str]]:
        """The sizes of those that went, and those that a lease holds.

        Freeing a file's space is the slow part, and waits until `open_files` closes.
        """
        sizes = {}
        unwanted = set(filter(_CHECKSUM.fullmatch, checksums))
        (leases := self._root / "leases").mkdir(parents=True, exist_ok=True)
        with locked(leases):
            leased = unwanted & self.leased()
            for path in map(self.path, sorted(unwanted - leased)):
                with contextlib.suppress(OSError):
                    open_files.enter_context(path.open("rb", buffering=0))
                with contextlib.suppress(FileNotFoundError):
                    size = path.stat().st_size
                    path.unlink()
                    sizes[path.name] = size
        return sizes, leased

    def keep(self, *files: Staged) -> None:
        """Move staged files in. Each replaces one of the same name, which mends any damage.

        In a data folder, go through a lease, or they may be removed before a row names them.
        """
        for staged in files:
            target = self.path(staged.sha256)
            target.parent.mkdir(exist_ok=True)
            staged.path.chmod(0o444)
            sync(staged.path)
            staged.path.replace(target)
        for folder in {self._root, *(self.path(staged.sha256).parent for staged in files)}:
            sync(folder)

    def add(self, content: Path | bytes) -> Blob:
        with self.staging() as folder:
            staged = stage(content, folder)
            self.keep(staged)
        return staged


class Lease:
    """Files that are about to be named by a row, or are in use. All methods block."""

    def __init__(self, store: Store, list_file: Path) -> None:
        self._store, self._list_file = store, list_file
        self.kept: set[str] = set()

    def hold(self, checksums: Iterable[str]) -> None:
        """Those that are in the store after this call stay there."""
        with locked(self._list_file.parent.parent, shared=True), self._list_file.open("a") as file:
            file.writelines(f"{name}\n" for name in filter(_CHECKSUM.fullmatch, checksums))

    def keep(self, *files: Staged) -> None:
        self.hold(file.sha256 for file in files)
        self.kept.update(file.sha256 for file in files)
        self._store.keep(*files)

    def add(self, content: Path | bytes) -> Blob:
        with self._store.staging() as folder:
            self.keep(staged := stage(content, folder))
        return staged


def stage(content: Path | bytes, folder: Path, advance: Advance = lambda _: None) -> Staged:
    """Copy and checksum in one pass, so that the checksum is that of the copy."""
    target = folder / uuid.uuid4().hex
    digest, size = hashlib.sha256(), 0
    with target.open("xb") as output:
        for chunk in [content] if isinstance(content, bytes) else _chunks(content):
            output.write(chunk)
            digest.update(chunk)
            size += len(chunk)
            advance(len(chunk))
    return Staged(digest.hexdigest(), size, target)


def checksum(path: Path, advance: Advance = lambda _: None) -> Staged:
    """For a file that is in a staging folder already."""
    digest, size = hashlib.sha256(), 0
    for chunk in _chunks(path):
        digest.update(chunk)
        size += len(chunk)
        advance(len(chunk))
    return Staged(digest.hexdigest(), size, path)


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb", buffering=0) as file:
        while chunk := file.read(_CHUNK):
            yield chunk


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
