"""A session's disks: media read-only, and an overlay on everything that a guest writes."""

import asyncio
import contextlib
import os
import shutil
import stat
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import Conflict, Unavailable
from eaas.emulation.emulator import (
    SYSTEM_DISK,
    EmulatorFailed,
    Image,
    MountedMedium,
    RunContext,
    ViewPath,
    blank_disk,
    medium_disk,
)
from eaas.emulation.images import (
    ImageError,
    Node,
    block_node,
    create_overlay,
    flatten,
    measure,
    refuse_data_files,
)
from eaas.emulation.qemu import floppies
from eaas.emulation.qemu.remote_disk import RemoteDisk
from eaas.emulation.start_items.layer import changes_with_item

_REMOTE_ANSWER_SECONDS = 20


@dataclass(frozen=True)
class Disk:
    name: str
    layers: Sequence[Image]
    overlay: Path | None = None
    """It names no other file, and starts as a copy of earlier changes: so it is the difference."""
    remote: RemoteDisk | None = None
    padded: floppies.Geometry | None = None
    """That of a floppy whose overlay is the whole disk, in the layout of a larger one."""

    @property
    def chain(self) -> list[Image]:
        top = [Image(self.overlay, "qcow2")] if self.overlay else []
        return top if self.padded else [*self.layers, *top]

    def node(self, socket_folder: Path = Path()) -> Node:
        if self.overlay is None:
            return {"node-name": self.name, **block_node(self.layers)}
        below = self.remote.node(socket_folder) if self.remote else None
        node = block_node(self.chain, writable=True, below=below)
        # An overlay does not outlive the host, so a flush need only reach the host's cache.
        node["file"]["cache"] = {"no-flush": True}
        return {"node-name": self.name, **node}


class Storage:
    def __init__(self, context: RunContext) -> None:
        self._context, self._sandbox, self._folder = context, context.sandbox, context.folder
        self.disks: list[Disk] = []
        self.remote: RemoteDisk | None = None
        self.floppy_drive: floppies.DriveType = "auto"

    @property
    def system_disk(self) -> list[Image]:
        return next((disk.chain for disk in self.disks if disk.name == SYSTEM_DISK), [])

    @property
    def originals(self) -> list[Path]:
        return [layer.path for disk in self.disks for layer in disk.layers]

    async def prepare(self, view_path: ViewPath) -> None:
        environment, frozen = view_path.environment, view_path.frozen
        changes = frozen.disks if frozen else view_path.changes
        self.floppy_drive = await asyncio.to_thread(floppies.drive_type, view_path.media)
        size = 0
        if environment.system_disk and environment.system_disk.nbd:
            self.remote = RemoteDisk(environment.system_disk.nbd)
            size = await self._remote_size(self.remote)
        if view_path.system_disk or self.remote:
            await asyncio.to_thread(refuse_data_files, view_path.system_disk)
            changes = changes or await changes_with_item(view_path, self._context)
            disk = Disk(SYSTEM_DISK, view_path.system_disk, self._overlay(SYSTEM_DISK), self.remote)
            self.disks.append(await self._with_overlay(disk, changes.get(disk.name), size))
        for place, drive in enumerate(environment.drives):
            if drive.size_mb:
                disk = Disk(blank_disk(place), [], self._overlay(blank_disk(place)))
                size = drive.size_mb << 20
                self.disks.append(await self._with_overlay(disk, changes.get(disk.name), size))
        for number, medium in enumerate(view_path.media):
            self.disks.append(await self.medium(number, medium, changes.get(medium_disk(number))))
        if frozen and frozen.disks.keys() != {disk.name for disk in self.disks if disk.overlay}:
            raise EmulatorFailed("Its disks are not those of this machine.", str(list(changes)))

    def clear(self) -> None:
        """Empty the folder for another start. Blocks."""
        self.disks, self.remote = [], None
        shutil.rmtree(self._folder)
        self._folder.mkdir()

    async def medium(self, number: int, medium: MountedMedium, changes: Path | None = None) -> Disk:
        name, layers = medium_disk(number), [Image(medium.path)]
        if medium.kind != "floppy":
            return Disk(name, layers)
        drive, overlay = self.floppy_drive, self._overlay(name)
        if drive == "120" and await asyncio.to_thread(floppies.drive_type, [medium]) != drive:
            raise Conflict("This work's drive is for 5.25-inch floppies, and takes no other.")
        if geometry := await asyncio.to_thread(floppies.geometry_to_pad, medium.path, drive):
            earlier = [Image(changes, "qcow2")] if changes else []
            await floppies.pad(self._sandbox, [*layers, *earlier], geometry, overlay)
            return Disk(name, layers, overlay, padded=geometry)
        return await self._with_overlay(Disk(name, layers, overlay), changes)

    async def copy_overlays(self, folder: Path, *, final: bool = False) -> dict[str, Path]:
        """QEMU must have flushed them, and must not write meanwhile; if `final`, never again."""
        copies, copy = {}, _link_or_copy if final else _copy_plain_file
        for disk in self.disks:
            if disk.overlay:
                copies[disk.name] = folder / f"{disk.name}.qcow2"
                await asyncio.to_thread(copy, disk.overlay, copies[disk.name])
            if disk.padded:
                try:
                    await floppies.unpad(self._sandbox, copies[disk.name], disk.padded, disk.layers)
                except ImageError as error:
                    raise Unavailable(f"A floppy could not be saved: {error}") from error
        return copies

    async def before_and_after(
        self, name: str, changes: Path, folder: Path
    ) -> tuple[Path | None, Path]:
        disk = next(disk for disk in self.disks if disk.name == name)
        before, after = folder / f"{name}-before.raw", folder / f"{name}-after.raw"
        if disk.remote:
            remote = RemoteDisk(disk.remote.url)
            try:
                async with remote.offered_in(folder):
                    await flatten(self._sandbox, disk.layers, before, below=remote.node())
            except ImageError as error:
                raise remote.explain(error) from error
        elif disk.layers:
            await flatten(self._sandbox, disk.layers, before)
        else:
            await flatten(self._sandbox, [Image(changes, "qcow2")], after)
            return None, after
        await flatten(self._sandbox, [Image(before), Image(changes, "qcow2")], after)
        return before, after

    def _overlay(self, name: str) -> Path:
        return self._folder / f"{name}.qcow2"

    async def _with_overlay(self, disk: Disk, changes: Path | None, size: int = 0) -> Disk:
        if disk.overlay and changes:
            await asyncio.to_thread(shutil.copyfile, changes, disk.overlay)
        elif disk.overlay:
            await create_overlay(self._sandbox, disk.overlay, disk.layers, size)
        return disk

    async def _remote_size(self, remote: RemoteDisk) -> int:
        try:
            async with remote.offered_in(self._folder), asyncio.timeout(_REMOTE_ANSWER_SECONDS):
                return await measure(self._sandbox, remote.node(), [], [self._folder])
        except (ImageError, TimeoutError) as error:
            raise remote.explain(error) from error


def _link_or_copy(source: Path, target: Path) -> None:
    """A link needs no room, so that a full disk loses nothing."""
    with contextlib.suppress(OSError):
        if stat.S_ISREG(source.lstat().st_mode):
            os.link(source, target, follow_symlinks=False)
            return
    _copy_plain_file(source, target)


def _copy_plain_file(source: Path, target: Path) -> None:
    # The emulator can write to its folder, so a link there must not lead us to a host file.
    descriptor = os.open(source, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    with os.fdopen(descriptor, "rb") as original:
        if not stat.S_ISREG(os.fstat(original.fileno()).st_mode):
            raise Conflict(f"The session's disk {source.stem} is no longer a file.")
        with target.open("wb") as copy:
            shutil.copyfileobj(original, copy, 1 << 20)
