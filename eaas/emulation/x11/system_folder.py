"""A system disk that is a folder, such as a Wine prefix.

The emulator makes the bare one once, and an environment's layers are applied to it once. A session
writes to an overlay on that; where there are no overlays, to a copy. All of it blocks.
"""

import contextlib
import io
import logging
import os
import shutil
import stat
import subprocess
import tarfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PurePosixPath

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Overlay, Sandbox, clean_environment
from eaas.base.scratch import remove_tree
from eaas.base.text import human_size
from eaas.emulation.emulator import EmulatorFailed, RunContext
from eaas.emulation.file_layers import FILES, REGISTRY, WHITEOUT, members
from eaas.emulation.folder_cache import FolderCache, digest, identity
from eaas.emulation.folder_trees import link_tree, locate, open_inside, walk
from eaas.emulation.recipe import System
from eaas.emulation.registry import EmulatorDescription
from eaas.emulation.wine_registry import Registry

log = logging.getLogger(__name__)

_SETUP_SECONDS = 600
_LARGEST_REGISTRY = 64 << 20
_FOLDER = (-1, -1)
Listing = dict[PurePosixPath, tuple[int, int]]
"""Each file's size and time of change."""


@contextlib.contextmanager
def bare_system(
    description: EmulatorDescription, program: Path, sandbox: Sandbox, cache: FolderCache
) -> Iterator[Path]:
    assert description.x11.system
    setup = description.folder / description.x11.system.setup
    scripts = sorted(path for path in setup.parent.iterdir() if path.is_file())

    def make(folder: Path) -> None:
        log.info("Setting up %s, which is done once", description.name)
        command: list[str | Path] = ["/bin/sh", setup, program, folder]
        try:
            subprocess.run(
                sandbox.wrap(command, readable=[setup.parent], writable=[folder]),
                env=clean_environment(Path("/tmp")),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                timeout=_SETUP_SECONDS,
                check=True,
            )
        except subprocess.SubprocessError as error:
            output = (getattr(error, "output", b"") or b"")[-4000:].decode(errors="replace")
            raise EmulatorFailed(f"{description.name} could not be set up.", output) from error

    name = digest(identity(program), *(path.read_bytes().hex() for path in scripts))
    with cache.folder(f"system-{name}", make) as folder:
        yield folder


class SystemFolder:
    def __init__(self, system: System, context: RunContext) -> None:
        self._system, self._context = system, context
        self._folder = context.folder / "system"
        self.root = self._folder / "root"
        """Where the emulator finds it."""
        self.overlays: list[Overlay] = []
        self.written = self.root
        """Where what the guest writes is."""
        self._original: Listing | None = None

    def create(
        self,
        bare: Path,
        layers: Sequence[Path],
        add: Callable[[Path], None] | None,
        changes: Path | None,
        cleanup: contextlib.ExitStack,
    ) -> None:
        """`add` puts more on the drive for this session, which does not count as a change."""
        self._base = self._lower = bare
        if layers:

            def make(folder: Path) -> None:
                link_tree(bare, folder)
                for layer in layers:
                    self._apply(layer, folder)

            name = f"system-{digest(str(bare), *map(identity, layers))}"
            self._base = self._lower = cleanup.enter_context(self._context.cache.folder(name, make))
        self._folder.mkdir()
        if add or changes:
            self._lower = self._folder / "lower"
            link_tree(self._base, self._lower)
            if add:
                add(self._lower / self._system.drive)
            self._original = self._list(self._lower)
            if changes:
                self._apply(changes, self._lower)
        if self._context.sandbox.can_overlay(self._folder):
            self.written, work = self._folder / "upper", self._folder / "work"
            for folder in (self.root, self.written, work):
                folder.mkdir()
            self.overlays = [Overlay(self._lower, self.written, work, self.root)]
        else:
            shutil.copytree(self._lower, self.root, symlinks=True)

    def has(self, path: str) -> bool:
        """Whether the session starts with this file on its drive."""
        return locate(self._lower / self._system.drive, path).is_file()

    def _apply(self, layer: Path, root: Path) -> None:
        try:
            with tarfile.open(layer, "r:") as archive:
                for name, member in members(archive):
                    path = name.relative_to(name.parts[0])
                    if name.parts[0] == FILES and path.parts:
                        _unpack(archive, member, root / self._system.drive, path)
                    elif str(path) in self._system.registry and member.isfile():
                        text = (archive.extractfile(member) or io.BytesIO()).read(_LARGEST_REGISTRY)
                        registry = _read_registry(root, str(path))
                        registry.apply(Registry.parse(text.decode("latin-1")))
                        (root / path).unlink(missing_ok=True)
                        (root / path).write_text(str(registry), "latin-1")
        except tarfile.TarError as error:
            raise Unavailable(f"A layer of the system disk is damaged: {error}.") from error

    def _list(self, root: Path) -> Listing:
        return {path: entry for path, status in self._walk(root) if (entry := _entry(status))}

    def _walk(self, root: Path) -> Iterator[tuple[PurePosixPath, os.stat_result]]:
        drive = root / self._system.drive
        return walk(drive) if drive.is_dir() and not drive.is_symlink() else iter(())

    def _present(self) -> tuple[Listing, set[PurePosixPath]]:
        """The drive as the guest sees it, and which of its files are in `written`."""
        written, hidden = Listing(), set()
        for path, status in self._walk(self.written):
            if entry := _entry(status):
                written[path] = entry
            if entry != _FOLDER or _is_opaque(self.written / self._system.drive / path):
                hidden.add(path)
        below = self._list(self._lower) if self.overlays else {}
        seen = {p: e for p, e in below.items() if p not in hidden and hidden.isdisjoint(p.parents)}
        return seen | written, set(written)

    def save(self, target: Path) -> None:
        """Write the difference from the environment's own system as a layer."""
        original = self._original or self._list(self._base)
        present, written = self._present()
        changed = sorted(path for path, entry in present.items() if original.get(path) != entry)
        limit = int(self._context.settings.session_disk_gb * 10**9)
        if sum(present[path][0] for path in changed) > limit:
            raise Unavailable(f"The changes are larger than the limit of {human_size(limit)}.")
        with tarfile.open(target, "w:") as layer:
            for path in sorted(original.keys() - present.keys()):
                if not path.parent.parts or present.get(path.parent) == _FOLDER:
                    layer.addfile(
                        tarfile.TarInfo(f"{FILES}/{path.with_name(WHITEOUT + path.name)}")
                    )
            for path in changed:
                member = tarfile.TarInfo(f"{FILES}/{path}")
                if present[path] == _FOLDER:
                    member.type, member.mode = tarfile.DIRTYPE, 0o755
                    layer.addfile(member)
                elif not path.name.startswith(WHITEOUT):
                    root = self.written if path in written else self._lower
                    with open_inside(root, self._system.drive / path) as file:
                        member.size = min(os.fstat(file.fileno()).st_size, present[path][0])
                        member.mtime = present[path][1] // 10**9
                        layer.addfile(member, file)
            for name in self._system.registry:
                self._save_registry(layer, name)

    def _save_registry(self, layer: tarfile.TarFile, name: str) -> None:
        now = _read_registry(self.written if (self.written / name).exists() else self._lower, name)
        difference = now.difference(_read_registry(self._base, name), self._system.unsaved_keys)
        if difference.keys:
            text, member = str(difference).encode("latin-1"), tarfile.TarInfo(f"{REGISTRY}/{name}")
            member.size = len(text)
            layer.addfile(member, io.BytesIO(text))


def _entry(status: os.stat_result) -> tuple[int, int] | None:
    """None for a link, and for the device by which an overlay marks a deletion."""
    if stat.S_ISDIR(status.st_mode):
        return _FOLDER
    return (status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None


def _is_opaque(folder: Path) -> bool:
    """An overlay marks a folder that was deleted and made again."""
    with contextlib.suppress(OSError):
        return os.getxattr(folder, "user.overlay.opaque", follow_symlinks=False) == b"y"
    return False


def _read_registry(root: Path, name: str) -> Registry:
    with open_inside(root, PurePosixPath(name)) as file:
        return Registry.parse(file.read(_LARGEST_REGISTRY).decode("latin-1"))


def _unpack(
    archive: tarfile.TarFile, member: tarfile.TarInfo, drive: Path, path: PurePosixPath
) -> None:
    """The drive holds no links, so nothing lands outside it."""
    place = locate(drive, str(path.with_name(path.name.removeprefix(WHITEOUT) or "_")))
    if place.is_dir():
        if member.isdir():
            return
        remove_tree(place)
    # The file that is there may be shared with other trees.
    with contextlib.suppress(FileNotFoundError, NotADirectoryError):
        place.unlink()
    if member.isdir():
        place.mkdir(parents=True)
    elif not path.name.startswith(WHITEOUT):
        place.parent.mkdir(parents=True, exist_ok=True)
        with place.open("wb") as file:
            shutil.copyfileobj(archive.extractfile(member) or io.BytesIO(), file)
        with contextlib.suppress(OverflowError):
            os.utime(place, (member.mtime, member.mtime))
