"""A medium's files in a folder, for an emulator that reads no disc."""

import contextlib
import mmap
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from eaas.base.errors import BadInput
from eaas.media.characterise.job import telling_name
from eaas.media.filesystems import open_image
from eaas.media.filesystems.tree import Contents, Entry, Fork
from eaas.media.name_encodings import encode
from eaas.media.projectors import members, write_member
from eaas.media.quicktime import flattened

_LABEL_FILE = ".windows-label"
"""Where Wine reads a drive's label."""


@dataclass(frozen=True)
class Extraction:
    """An `emulator.Extract` that can be sent to another machine."""

    media: Sequence[tuple[Path, Sequence[int]]]
    """Each image, and the sectors at which its sessions begin."""
    name_encodings: Mapping[int, Sequence[str | None]] = field(default_factory=dict)
    """By the medium's place."""

    def _open(self, medium: int) -> contextlib.AbstractContextManager[Contents]:
        return open_image(*self.media[medium], self.name_encodings.get(medium, ()))

    def __call__(self, medium: int, side: int, folder: Path) -> None:
        """A resource fork is NAME.rsrc, and the first movie inside a projector is NAME.first.

        A QuickTime movie with its index in the resource fork is whole in NAME.flat.
        """
        with self._open(medium) as contents:
            if not -len(contents.filesystems) <= side < len(contents.filesystems):
                return
            filesystem = contents.filesystems[side]
            files = [entry for entry in filesystem.files if entry.link is None]
            for entry in files:
                _write(entry, entry.data, folder / entry.path)
                if entry.resource and entry.resource.size:
                    _write(entry, entry.resource, folder / f"{entry.path}.rsrc")
                    _write_flattened(entry, folder / f"{entry.path}.flat")
        for entry in files:
            if entry.mac_type == "APPL":
                with contextlib.suppress(OSError, ValueError):
                    _open_projector(folder / entry.path)
            for alias in _other_names(entry):
                with contextlib.suppress(OSError):
                    (folder / alias).parent.mkdir(parents=True, exist_ok=True)
                    (folder / alias).hardlink_to(folder / entry.path)
        with contextlib.suppress(IsADirectoryError):
            (folder / _LABEL_FILE).write_text(f"{filesystem.label}\n", "utf-8")

    def for_dos(self, medium: int, folder: Path) -> None:
        """Under the names that DOS has for them. What the folder holds already stays as it is."""
        with self._open(medium) as contents:
            for filesystem in contents.filesystems[:1]:
                encoding = filesystem.name_encoding or "cp437"
                for entry in filesystem.files:
                    path = folder / _for_dos(entry.short_path or entry.path, encoding)
                    if entry.link is None and not path.exists():
                        _write(entry, entry.data, path)
                full = {
                    parent for e in filesystem.files for parent in PurePosixPath(e.path).parents
                }
                for empty in set(map(PurePosixPath, filesystem.folders)) - full:
                    with contextlib.suppress(FileExistsError, NotADirectoryError):
                        (folder / _for_dos(str(empty), encoding)).mkdir(parents=True)


def _for_dos(path: str, encoding: str) -> str:
    halves = (
        encode(part, encoding).replace(b"/", b"_").partition(b".") for part in path.split("/")
    )
    names = (((stem[:8] or b"_") + b"." + suffix[:3]).rstrip(b".") for stem, _, suffix in halves)
    return os.fsdecode(b"/".join(names).upper())


def _write(entry: Entry, fork: Fork, path: Path) -> None:
    # A work may well run without a file that is damaged.
    with contextlib.suppress(BadInput, FileExistsError, IsADirectoryError, NotADirectoryError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.writelines(fork.chunks())
        if entry.modified:
            os.utime(path, (entry.modified.timestamp(),) * 2)


def _write_flattened(entry: Entry, path: Path) -> None:
    with contextlib.suppress(BadInput, FileExistsError, FileNotFoundError, NotADirectoryError):
        if chunks := flattened(entry):
            with path.open("xb") as file:
                file.writelines(chunks)


def _open_projector(path: Path) -> None:
    """Its other movies and its casts go beside it, where the first movie will look for them."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        inside = members(data)
        first = next((member for member in inside if member.is_movie), None)
        if first:
            write_member(data, first, path.with_name(f"{path.name}.first"))
        for member in inside:
            suffix = "" if "." in member.name else ".dxr" if member.is_movie else ".cxt"
            if member.name:
                with contextlib.suppress(FileExistsError):
                    write_member(data, member, path.with_name(member.name + suffix))


def _other_names(entry: Entry) -> list[str]:
    """Those under which a program on Windows would ask for it."""
    names = [entry.short_path] if entry.short_path and "~" in entry.short_path else []
    name = PurePosixPath(entry.path).name
    extension = PurePosixPath(telling_name(name, entry.mac_type)).suffix
    if not name.lower().endswith(extension):
        names.append(entry.path + extension)
    return names
