"""The backup folder: files by checksum, and a manifest for each snapshot. Everything here blocks.

A snapshot exists from the moment that its manifest does, which is written last.
"""

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import unquote, unquote_to_bytes

from pydantic import AfterValidator, Field, ValidationError

from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.base.models import Model
from eaas.base.progress import Advance
from eaas.base.scratch import locked
from eaas.catalog.store import Blob, Store, checksum, stage, sync
from eaas.emulation.environment import Sha256

_SNAPSHOT = re.compile(r"\d{8}T\d{6}\.\d{6}Z-[0-9a-f]{16}")
_FILES, _SNAPSHOTS = "files", "snapshots"
FILE_SYSTEMS_OWN = "lost+found"


def _inside(path: str) -> str:
    if "\0" in unquote(path) or {"", ".", ".."} & set(unquote(path).split("/")):
        raise ValueError("should be a relative path")
    return path


class Entry(Model, str_strip_whitespace=False):
    path: Annotated[str, AfterValidator(_inside)]
    """Within the data folder, percent-encoded."""
    sha256: Sha256
    size: int
    mode: Annotated[int, Field(ge=0, le=0o777)]

    @property
    def relative_path(self) -> str:
        return os.fsdecode(unquote_to_bytes(self.path))


class Manifest(Model):
    format: Literal[1] = 1
    eaas: str
    created_at: datetime
    catalogue: Entry
    """A SQLite file, whichever engine it came from."""
    files: list[Entry]

    @property
    def entries(self) -> list[Entry]:
        return [self.catalogue, *self.files]


class Archive:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.files = Store(root / _FILES)

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        if self.root.is_file():
            raise BadInput(f"{self.root}: a file, but a backup is a folder")
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        names = {path.name for path in self.root.iterdir()} - {FILE_SYSTEMS_OWN}
        if names and _SNAPSHOTS not in names:
            raise BadInput(f"{self.root}: holds other things; give a new folder or a backup's")
        with self._lock(shared=False):
            for name in (_SNAPSHOTS, _FILES):
                (self.root / name).mkdir(mode=0o700, exist_ok=True)
            yield

    def reading(self) -> contextlib.AbstractContextManager[None]:
        if not self.snapshots():
            raise NotFound(f"{self.root}: there is no finished backup here")
        return self._lock(shared=True)

    def snapshots(self) -> list[str]:
        """The oldest first."""
        names = (path.stem for path in (self.root / _SNAPSHOTS).glob("*.json"))
        return sorted(filter(_SNAPSHOT.fullmatch, names))

    def manifest(self, snapshot: str) -> Manifest:
        path = self._manifest_path(snapshot)
        if not snapshot.endswith(_seal(content := path.read_bytes())):
            raise BadInput(f"{path}: damaged; choose an earlier snapshot with --snapshot")
        try:
            return Manifest.model_validate_json(content)
        except ValidationError as error:
            cause = "not a backup's manifest"
            with contextlib.suppress(ValueError, TypeError, KeyError):
                if json.loads(content)["format"] > 1:
                    cause = "made by a newer eaas; upgrade eaas"
            raise BadInput(f"{path}: {cause}") from error

    def finish(self, manifest: Manifest) -> str:
        content = manifest.model_dump_json(indent=1).encode()
        snapshot = f"{manifest.created_at:%Y%m%dT%H%M%S.%f}Z-{_seal(content)}"
        with self.files.staging() as folder:
            sync(draft := stage(content, folder).path)
            draft.rename(self._manifest_path(snapshot))
        sync(self.root / _SNAPSHOTS)
        sync(self.root)
        return snapshot

    def size_of(self, sha256: str) -> int | None:
        try:
            return self.files.path(sha256).stat().st_size
        except FileNotFoundError:
            return None

    def is_sound(self, blob: Blob | Entry, advance: Advance) -> bool:
        try:
            return checksum(self.files.path(blob.sha256), advance).sha256 == blob.sha256
        except OSError:
            return False

    def keep_latest(self, count: int) -> None:
        """Remove the other snapshots, and then the files that only they needed."""
        snapshots = self.snapshots()
        needed = {e.sha256 for name in snapshots[-count:] for e in self.manifest(name).entries}
        for name in snapshots[:-count]:
            self._manifest_path(name).unlink()
        sync(self.root / _SNAPSHOTS)
        for path in self.files.paths():
            if path.name not in needed:
                path.unlink()

    def _manifest_path(self, snapshot: str) -> Path:
        return self.root / _SNAPSHOTS / f"{snapshot}.json"

    @contextlib.contextmanager
    def _lock(self, *, shared: bool) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(locked(self.root, wait=False, shared=shared))
            except BlockingIOError:
                raise Conflict(f"{self.root}: another backup or restore is using it") from None
            yield


def _seal(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
