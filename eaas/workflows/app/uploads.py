"""Files that arrive in pieces, over a connection that may drop. Everything here blocks.

An upload's id follows from who sends which files, so sending them again goes on where it stopped.
"""

import contextlib
import hashlib
import os
import re
import shutil
import time
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Annotated, BinaryIO, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from eaas.base.errors import BadInput, Conflict, NotFound, Unavailable
from eaas.base.models import FieldError, Model
from eaas.base.scratch import locked
from eaas.base.text import human_size

MOST_FILES = 60_000
LARGEST_FILE = 200_000_000_000
_KEPT_SECONDS = 7 * 24 * 3600
_MANIFEST = "upload.json"


def _inside(path: str) -> str:
    parts = path.split("/")
    odd = any(part in ("", ".", "..") or len(os.fsencode(part)) > 255 for part in parts)
    if odd or "\0" in path or len(parts) > 40:
        raise ValueError("should be a relative path with / between its names")
    return path


class Announced(Model, str_strip_whitespace=False):
    path: Annotated[str, Field(max_length=1000), AfterValidator(_inside)]
    size: Annotated[int, Field(ge=0, le=LARGEST_FILE)]
    modified: Annotated[float, Field(ge=0, le=2**33)] | None = None
    """In seconds since 1970."""


class Manifest(Model):
    format: Literal[1] = 1
    files: Annotated[list[Announced], Field(min_length=1, max_length=MOST_FILES)]

    @model_validator(mode="after")
    def _no_name_twice(self) -> Self:
        paths = {PurePosixPath(file.path) for file in self.files}
        if len(paths) < len(self.files) or paths & {p for path in paths for p in path.parents}:
            raise FieldError(("files",), "two have the same path")
        return self


class UploadStatus(Model):
    id: str
    received: list[int]
    """For each file, how many of its bytes are here."""


class Uploads:
    """Those of one account."""

    def __init__(self, data: Path, account: str) -> None:
        self._all = data / "uploads"
        self._root = self._all / hashlib.sha256(account.encode()).hexdigest()[:16]

    def begin(self, manifest: Manifest) -> UploadStatus:
        self._forget_old_ones()
        text = manifest.model_dump_json()
        folder = self._root / hashlib.sha256(text.encode()).hexdigest()[:24]
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            if not (folder / _MANIFEST).exists():
                _make_room(folder, manifest)
                (folder / "new").write_text(text, "utf-8")
                (folder / "new").rename(folder / _MANIFEST)
        return self.status(folder.name)

    def status(self, id: str) -> UploadStatus:
        folder = self._folder(id)
        files = _read(folder).files
        return UploadStatus(
            id=id, received=[(folder / "files" / f.path).stat().st_size for f in files]
        )

    @contextlib.contextmanager
    def appending(self, id: str, number: int, offset: int) -> Iterator[tuple[BinaryIO, int]]:
        """A file, open at its end, and how many more bytes it may take."""
        folder = self._folder(id)
        # A link for each file spares reading a long manifest for every piece.
        link = next(iter((folder / "sizes" / str(number)).glob("*")), None)
        if link is None:
            raise NotFound(f"This upload has no file {number}.")
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(locked(link, wait=False))
            except BlockingIOError:
                raise Conflict("Another request is sending this file.") from None
            file = stack.enter_context(link.open("ab"))
            if file.tell() != offset:
                raise Conflict(f"{file.tell()} bytes of this file are here; go on from there.")
            os.utime(folder)
            yield file, int(link.name) - offset

    def complete(self, id: str) -> list[Path]:
        """The files and folders at its top, once every byte is here."""
        folder = self._folder(id)
        for file in _read(folder).files:
            path = folder / "files" / file.path
            if (size := path.stat().st_size) != file.size:
                raise Conflict(f"{file.path}: only {size} of its {file.size} bytes have arrived")
            if file.modified is not None:
                os.utime(path, (file.modified, file.modified))
        return sorted((folder / "files").iterdir())

    def single_file(self, id: str) -> Path:
        first, *more = self.complete(id)
        if more or first.is_dir():
            raise BadInput("upload: should hold one file")
        return first

    def discard(self, id: str) -> None:
        shutil.rmtree(self._folder(id), ignore_errors=True)

    def without_folder(self, message: str) -> str:
        """A message that names files as the sender knows them."""
        top = rf"{re.escape(str(self._root))}/\w+/files"
        return re.sub(top, "The upload", re.sub(f"{top}/", "", message))

    def _folder(self, id: str) -> Path:
        if not (re.fullmatch(r"[0-9a-f]{24}", id) and (self._root / id / _MANIFEST).exists()):
            raise NotFound("There is no such upload.")
        return self._root / id

    def _forget_old_ones(self) -> None:
        for folder in self._all.glob("*/*"):
            with contextlib.suppress(FileNotFoundError):
                if folder.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    shutil.rmtree(folder, ignore_errors=True)


def _read(folder: Path) -> Manifest:
    return Manifest.model_validate_json((folder / _MANIFEST).read_bytes())


def _make_room(folder: Path, manifest: Manifest) -> None:
    # Once as it arrives, and once in the store.
    needed, free = 2 * sum(file.size for file in manifest.files), shutil.disk_usage(folder).free
    if needed > free:
        raise Unavailable(f"That needs {human_size(needed)}, and {human_size(free)} are free.")
    for number, file in enumerate(manifest.files):
        path, link = folder / "files" / file.path, folder / "sizes" / str(number) / str(file.size)
        for parent in (path.parent, link.parent):
            parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        link.unlink(missing_ok=True)
        link.symlink_to(os.path.relpath(path, link.parent))
