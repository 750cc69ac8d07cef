"""Disks that are saved again and again, and so do not belong in the store."""

import contextlib
import shutil
import time
from collections.abc import Mapping
from pathlib import Path

from eaas.base.scratch import scratch_folder
from eaas.catalog.store import sync
from eaas.catalog.tables.base import new_id


class MutableDisks:
    """A folder for each save, whole or absent. All methods block."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def staging(self) -> contextlib.AbstractContextManager[Path]:
        return scratch_folder(self._root / "incoming")

    def put(self, disks: Mapping[str, Path], staging: Path) -> str:
        """Move files out of a staging folder, and return the name of their new folder."""
        name = new_id()
        (folder := staging / name).mkdir()
        for disk, path in disks.items():
            suffix = ".tar" if path.suffix == ".tar" else ".qcow2"
            sync(path.rename(folder / f"{disk}{suffix}"))
        sync(folder)
        folder.rename(self._root / name)
        sync(self._root)
        return name

    def disks(self, name: str | None) -> dict[str, Path]:
        """Each is a qcow2 image, or a layer of files."""
        paths = (self._root / name).glob("*") if name else ()
        return {path.stem: path for path in paths if path.suffix in (".qcow2", ".tar")}

    def size(self, name: str | None) -> int:
        return sum(path.stat().st_size for path in self.disks(name).values())

    def older_than(self, seconds: float) -> set[str]:
        found = set()
        for folder in self._root.glob("*/"):
            with contextlib.suppress(FileNotFoundError):
                if folder.name != "incoming" and folder.stat().st_mtime < time.time() - seconds:
                    found.add(folder.name)
        return found

    def discard(self, name: str | None) -> None:
        if name:
            shutil.rmtree(self._root / name, ignore_errors=True)
