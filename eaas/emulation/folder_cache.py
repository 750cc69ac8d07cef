"""Folders that are made once and then shared, read-only, by all sessions on this machine."""

import contextlib
import hashlib
import os
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path

from eaas.base.scratch import locked, remove_tree, scratch_folder
from eaas.base.settings import Settings


class FolderCache:
    """Any number of processes may share one. All methods block."""

    def __init__(self, root: Path, most_unused_bytes: int) -> None:
        self._root, self._most_unused_bytes = root, most_unused_bytes

    @classmethod
    def of(cls, data_folder: Path, settings: Settings) -> "FolderCache":
        root = (settings.unpacked_folder or data_folder / "unpacked").absolute()
        return cls(root, int(settings.unpacked_gb * 10**9))

    @contextlib.contextmanager
    def folder(
        self, name: str, make: Callable[[Path], None], sources: Iterable[str] = ()
    ) -> Iterator[Path]:
        """It stays during the block. `make` fills an empty folder, if nobody has yet.

        `sources` are the identities of the files that it is made of, besides any in its name.
        """
        entry = self._root / "folders" / name
        content = entry / "content"
        with contextlib.ExitStack() as stack:
            self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
            with locked(self._root):
                entry.mkdir(parents=True, exist_ok=True)
                (entry / "making").touch()
                for source in sources:
                    (entry / f"source-{source}").touch()
                stack.enter_context(locked(entry, shared=True))
            if not content.exists():
                with locked(entry / "making"):
                    if not content.exists():
                        self._make(content, make)
            yield content

    def _make(self, content: Path, make: Callable[[Path], None]) -> None:
        self.trim()
        with scratch_folder(self._root / "scratch") as scratch:
            (made := scratch / "content").mkdir()
            make(made)
            files = (Path(parent, name) for parent, _, names in os.walk(made) for name in names)
            content.with_name("size").write_text(str(sum(f.lstat().st_size for f in files)))
            made.rename(content)

    def forget(self, identities: Collection[str]) -> set[str]:
        """Remove what was made of these files. Gives those of which something is still in use."""
        in_use: set[str] = set()
        if not (identities and self._root.exists()):
            return in_use
        with scratch_folder(self._root / "scratch") as unwanted, locked(self._root):
            for entry in list(self._root.glob("folders/*")):
                sources = [path.name.removeprefix("source-") for path in entry.glob("source-*")]
                named = {*entry.name.split("-"), *sources}.intersection(identities)
                # Earlier releases did not note whose sound they had decoded.
                if named or (entry.name.startswith("tracks-") and not sources):
                    try:
                        with locked(entry, wait=False):
                            entry.rename(unwanted / entry.name)
                    except BlockingIOError:
                        in_use |= named
        return in_use

    def trim(self) -> None:
        """Of those that no session uses, the ones that were used longest ago go first."""
        with scratch_folder(self._root / "scratch") as unwanted, locked(self._root):
            total = 0
            for entry in sorted(self._root.glob("folders/*"), key=_last_use, reverse=True):
                with contextlib.suppress(BlockingIOError), locked(entry, wait=False):
                    if not (entry / "content").exists():
                        remove_tree(entry)
                        continue
                    total += int((entry / "size").read_text() or 0)
                    if total > self._most_unused_bytes:
                        entry.rename(unwanted / entry.name)


def _last_use(entry: Path) -> int:
    with contextlib.suppress(FileNotFoundError):
        return (entry / "making").stat().st_mtime_ns
    return 0


def identity(file: Path) -> str:
    """A name for a file's content. A stored file has one already: its checksum."""
    if len(file.name) == 64:
        return file.name
    status = file.stat()
    return digest(str(file.resolve()), str(status.st_size), str(status.st_mtime_ns))


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()
