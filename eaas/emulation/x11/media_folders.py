"""Media as folders, for an emulator that reads no disc. All of it blocks."""

import contextlib
import functools
from collections.abc import Sequence
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.emulation.emulator import Startup, ViewPath
from eaas.emulation.folder_cache import FolderCache, identity
from eaas.emulation.folder_trees import link_file, link_tree, locate
from eaas.emulation.x11.startup import plain_name

COPY = "WORK"
"""The folder on the system disk that holds a work's writable copy."""
# The file systems of a hybrid disc: the Macintosh side comes last.
_FIRST, _LAST, _SECOND = 0, -1, 1
_DEEPEST = 5
"""ScummVM looks no further down, so a deeper program gets its own folder as the root."""


class MediaFolders:
    """Each medium is unpacked once, and shared by all sessions."""

    def __init__(
        self, view_path: ViewPath, cache: FolderCache, cleanup: contextlib.ExitStack
    ) -> None:
        self._view_path, self._cache, self._cleanup = view_path, cache, cleanup
        self.roots: dict[int, Path] = {}
        """By the medium's number."""

    def unpack(self, medium: int) -> Path:
        if medium not in self.roots:
            self.roots[medium] = self._side(medium, _FIRST)
        return self.roots[medium]

    def find_program(self, medium: int, path: str, *, mac_side_first: bool) -> Path:
        """Of a hybrid, the side that holds the program is the one that the session gets."""
        sides = (_LAST, _FIRST, _SECOND) if mac_side_first else (_FIRST, _LAST, _SECOND)
        for side in sides:
            root = self._side(medium, side)
            if (program := locate(root, path)).is_file():
                self.roots[medium] = root
                return program
            if program.is_dir():
                raise Unavailable(f"The program to start, {path}, is a folder.")
        raise Unavailable(f"The program to start, {path}, is not on its medium.")

    def _side(self, medium: int, side: int) -> Path:
        extract = self._view_path.extract
        if extract is None:
            raise Unavailable("This work's media cannot be unpacked.")
        mounted = self._view_path.media[medium]
        name = f"medium-{identity(mounted.path)}-{side}"
        name += "".join(f"-{n}{each}" for n, each in enumerate(mounted.name_encodings) if each)
        make = functools.partial(extract, medium, side)
        return self._cleanup.enter_context(self._cache.folder(name, make))


def link_work(program: Path, folder: Path) -> None:
    """A stand-in for the program's folder, to which the emulator's own files can be added."""
    _link_entries(program.parent, folder)
    name = plain_name(program.name)
    for fork in ("", ".rsrc"):
        original, alias = program.with_name(program.name + fork), folder / (name + fork)
        if original.exists() and original.name.casefold() != alias.name.casefold():
            alias.unlink(missing_ok=True)
            alias.symlink_to(original)


def link_root(root: Path, program: Path, folder: Path) -> str:
    """The same for the whole medium. Return the program's path in it, in plain names."""
    parts = program.relative_to(root).parts
    if len(parts) > _DEEPEST:
        root, parts = program.parent, parts[-1:]
    for part in parts[:-1]:
        _link_entries(root, folder)
        root, folder = root / part, folder / plain_name(part)
        folder.unlink(missing_ok=True)
    link_work(program, folder)
    return "/".join(map(plain_name, parts))


def _link_entries(source: Path, folder: Path) -> None:
    folder.mkdir()
    for entry in source.iterdir():
        (folder / entry.name).symlink_to(entry)


def find_library(name: str, folders: Sequence[Path]) -> Path:
    """Installers keep theirs compressed, with `_` as the last letter."""
    for wanted in (name.lower(), f"{name.lower()[:-1]}_"):
        for folder in folders:
            for path in sorted(folder.rglob("*"), key=lambda path: len(path.parts)):
                if path.name.lower() == wanted and path.is_file():
                    return path
    raise Unavailable(f"The library {name}, which this work is set to use, is not on its media.")


def copy_work(drive: Path, root: Path, program: Path, startup: Startup) -> tuple[str, str]:
    """Put the medium on the system disk. Return what to start there, and the file to give it."""
    copy = locate(drive, COPY)
    link_tree(root, copy)
    program = locate(copy, str(program.relative_to(root)))
    if startup.runtime is None:
        return str(program.relative_to(drive)), ""
    runtime = locate(drive, startup.runtime.program)
    if not runtime.is_file():
        raise Unavailable(f"The runtime, {startup.runtime.program}, is not on the system disk.")
    if not startup.is_document:
        program = program.with_name(f"{program.name}.first")
        if not program.is_file():
            raise Unavailable(f"No movie was found inside the projector {startup.path}.")
    # A runtime looks for its parts beside itself, and a movie for its linked files.
    folder = program.parent
    for name, source in ((runtime.name, runtime), (startup.runtime.opens, program)):
        if name and (place := locate(folder, name)) != source:
            place.parent.mkdir(parents=True, exist_ok=True)
            place.unlink(missing_ok=True)
            link_file(source, place)
    link_tree(runtime.parent, folder)
    document = "" if startup.runtime.opens else str(program.relative_to(drive))
    return str(locate(folder, runtime.name).relative_to(drive)), document
