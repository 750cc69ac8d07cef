"""A session's private raw copies of everything that its guest can write to."""

import asyncio
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from eaas.emulation import images
from eaas.emulation.emulator import (
    SYSTEM_DISK,
    Image,
    RunContext,
    ViewPath,
    blank_disk,
    medium_disk,
)
from eaas.emulation.recipe import Recipe
from eaas.emulation.start_items import work_to_start
from eaas.emulation.start_items.mac import add_alias
from eaas.emulation.x11.fat_images import write_fat16_disk


@dataclass(frozen=True)
class Disk:
    name: str
    kind: Literal["disk", "floppy"]
    path: Path
    base: tuple[Image, ...] = ()
    blank_size: int = 0


class Disks:
    def __init__(self, view_path: ViewPath, context: RunContext, recipe: Recipe) -> None:
        self._changes, self._sandbox, self._recipe = view_path.changes, context.sandbox, recipe
        self._startup = work_to_start(view_path) if recipe.startup_items else None
        self.folder = context.folder / "disks"
        self.all: list[Disk] = []
        if view_path.system_disk and not recipe.system:
            self._add(SYSTEM_DISK, "disk", tuple(view_path.system_disk))
        for place, drive in enumerate(view_path.environment.drives):
            if drive.size_mb:
                self._add(blank_disk(place), "disk", (), drive.size_mb << 20)
        for number, medium in enumerate(view_path.media):
            if medium.kind == "floppy" and recipe.media == "images":
                self._add(medium_disk(number), "floppy", (Image(medium.path),))

    @property
    def system_disk(self) -> list[Image]:
        return [Image(disk.path) for disk in self.all if disk.name == SYSTEM_DISK]

    def _add(
        self, name: str, kind: Literal["disk", "floppy"], base: tuple[Image, ...], size: int = 0
    ) -> None:
        self.all.append(Disk(name, kind, self.folder / f"{name}.img", base, size))

    async def create(self) -> None:
        self.folder.mkdir()
        for disk in self.all:
            changes = self._changes.get(disk.name)
            if layers := [*disk.base, *([Image(changes, "qcow2")] if changes else [])]:
                await images.flatten(self._sandbox, layers, disk.path)
                disk.path.chmod(0o600)
                if disk.name == SYSTEM_DISK and not await asyncio.to_thread(self._add_alias, disk):
                    await images.flatten(self._sandbox, layers, disk.path)
            else:
                await asyncio.to_thread(self._create_blank, disk)

    def _add_alias(self, disk: Disk) -> bool:
        work = self._startup
        return not (work and work.icon) or add_alias(self._sandbox, disk.path, work.icon, work.path)

    def _create_blank(self, disk: Disk) -> None:
        if self._recipe.blank_disks == "fat16":
            write_fat16_disk(disk.path, disk.blank_size)
        else:
            with disk.path.open("wb") as file:
                file.truncate(disk.blank_size)

    async def save_changes(self, folder: Path) -> dict[str, Path]:
        saved = {disk.name: folder / f"{disk.name}.qcow2" for disk in self.all}
        for disk in self.all:
            await images.difference(self._sandbox, disk.base, Image(disk.path), saved[disk.name])
        return saved

    async def copy(self, folder: Path) -> dict[str, tuple[Path | None, Path]]:
        copies = {}
        for disk in self.all:
            before = folder / f"{disk.name}-before.img" if disk.base else None
            after = folder / f"{disk.name}-after.img"
            if before:
                await images.flatten(self._sandbox, disk.base, before)
            await images.flatten(self._sandbox, [Image(disk.path)], after)
            copies[disk.name] = (before, after)
        return copies
