"""Floppies and hard disks as folders, for an emulator with a DOS of its own. All of it blocks.

DOSBox cannot change a floppy image, and its own FAT code damages files. So each image is unpacked,
and what the guest has changed goes back into it before it is saved.
"""

import os
import shutil
import stat
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import ViewPath, medium_disk
from eaas.emulation.folder_trees import locate, walk
from eaas.emulation.x11 import fat_images
from eaas.emulation.x11.disks import Disks
from eaas.emulation.x11.startup import describe_start

_FOLDER = (-1, -1, -1)
_Listing = dict[PurePosixPath, tuple[int, int, int]]
"""Each file's inode, size and time of change."""


class DosDrives:
    def __init__(self, view_path: ViewPath, disks: Disks, sandbox: Sandbox, machine: Path) -> None:
        self._view_path, self._disks, self._sandbox = view_path, disks, sandbox
        self._machine = machine
        self._folders = {disk.name: disk.path.with_suffix("") for disk in disks.all}
        hard = [self._folders[disk.name] for disk in disks.all if disk.kind == "disk"]
        self._hard_disks = hard or [disks.folder / "unsaved"]
        drives = enumerate(view_path.environment.drives)
        self._sectors = {
            place: disks.folder / f"drive{place}.img"
            for place, drive in drives
            if drive.kind == "floppy" and any(disk.kind == "floppy" for disk in disks.all)
        }
        """For each floppy drive, the image that the BIOS reads."""
        self._saved: dict[str, _Listing] = {}
        self.writable = [*{*self._folders.values(), *self._hard_disks}, *self._sectors.values()]
        self.copied = self._wants_copy()
        """The medium that holds the program is also on C:."""

    def _wants_copy(self) -> bool:
        startup, view_path = self._view_path.startup, self._view_path
        if startup is None or startup.medium is None or view_path.extract_for_dos is None:
            return False
        wanted = (view_path.environment.options or {}).get("writable_copy", "auto")
        return wanted == "true" or (wanted == "auto" and startup.came_loose)

    def create(self, additions: Mapping[str, Path]) -> None:
        """The work's copy and the `additions` to C: replace nothing, and count as no change."""
        for folder in {*self._folders.values(), *self._hard_disks}:
            folder.mkdir()
        for disk in self._disks.all:
            if disk.base or disk.name in self._view_path.changes:
                fat_images.copy_out(self._sandbox, disk.path, self._folders[disk.name])
        drive_c = self._hard_disks[0]
        for name, source in additions.items():
            if not (drive_c / name).exists():
                shutil.copyfile(source, drive_c / name)
        self._provide_program(drive_c)
        self._saved = {name: _list(folder) for name, folder in self._folders.items()}
        for number, folder in enumerate(self._hard_disks):
            (self._machine / f"disk{number}").symlink_to(folder)
        for name in ("empty", "labels"):
            (self._machine / name).mkdir()
        for image in self._sectors.values():
            # The size from which DOSBox takes the drive's geometry, if it starts empty.
            first = next(disk for disk in self._disks.all if disk.kind == "floppy")
            image.write_bytes(bytes(first.path.stat().st_size))
            (self._machine / image.name).symlink_to(image)

    def _provide_program(self, drive_c: Path) -> None:
        startup, extract = self._view_path.startup, self._view_path.extract_for_dos
        if startup is None:
            return
        if startup.medium is None:
            if not locate(drive_c, "/".join(describe_start(startup).dos_path)).is_file():
                raise Unavailable(f"The program to start, C:/{startup.path}, is not installed.")
        elif self.copied and extract:
            extract(startup.medium, drive_c)

    def insert(self, drive: int, medium: int | None) -> None:
        """Put a floppy into a drive, or empty it."""
        if drive not in self._sectors:
            return
        disk = next((d for d in self._disks.all if d.name == medium_disk(medium or 0)), None)
        files, label, sectors = self._machine / "empty", "", self._sectors[drive]
        # In place, since the emulator holds it open.
        with sectors.open("r+b") as image:
            if medium is None or disk is None:
                image.write(bytes(sectors.stat().st_size))
            else:
                files, label = self._folders[disk.name], self._view_path.media[medium].label
                image.truncate(image.write(disk.path.read_bytes()))
        letter = "AB"[list(self._sectors).index(drive)]
        name = label.encode("cp437", "replace")[:11]
        (self._machine / "labels" / letter).write_bytes(name and name.ljust(11))
        (link := self._machine / "inserted").symlink_to(files)
        link.replace(self._machine / f"drive{drive}")

    def write_back(self) -> None:
        """Bring each image up to date. The guest must be still."""
        for disk in self._disks.all:
            if (saved := self._saved.get(disk.name)) is None:
                continue
            folder = self._folders[disk.name]
            now = _list(folder)
            changed = [path for path, entry in now.items() if saved.get(path) != entry]
            # Whatever is replaced goes first, to make room, and because it may be write-protected.
            gone = [path for path, entry in saved.items() if now.get(path) != entry]
            fat_images.delete(self._sandbox, disk.path, gone[::-1])
            if changed and not fat_images.copy_in(self._sandbox, disk.path, folder, changed):
                # Some of them are in the image now, and must go again if the guest deletes them.
                saved.update((path, (0, 0, 0)) for path in changed if path not in saved)
                kind = "a floppy" if disk.kind == "floppy" else "the hard disk"
                raise Unavailable(f"What was written to {kind} does not fit on it. Delete a file.")
            self._saved[disk.name] = now


def _list(folder: Path) -> _Listing:
    return {path: entry for path, status in walk(folder) if (entry := _entry(status))}


def _entry(status: os.stat_result) -> tuple[int, int, int] | None:
    if stat.S_ISDIR(status.st_mode):
        return _FOLDER
    plain = stat.S_ISREG(status.st_mode)
    return (status.st_ino, status.st_size, status.st_mtime_ns) if plain else None
