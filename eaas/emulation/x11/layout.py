"""The folder in which an emulator runs: links with short fixed names, and its settings."""

import contextlib
import dataclasses
import importlib.util
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from eaas.base.errors import BadInput, Unavailable
from eaas.emulation.emulator import (
    SYSTEM_DISK,
    MountedMedium,
    RunContext,
    Startup,
    ViewPath,
    medium_disk,
)
from eaas.emulation.options import with_defaults
from eaas.emulation.registry import EmulatorDescription
from eaas.emulation.roms import check_rom
from eaas.emulation.x11.bin_cue import SHEET, bin_cue_folder
from eaas.emulation.x11.cd_audio import track_folder
from eaas.emulation.x11.discs import Disc, link_disc, write_empty_disc
from eaas.emulation.x11.disks import Disks
from eaas.emulation.x11.dos_drives import DosDrives
from eaas.emulation.x11.media_folders import (
    MediaFolders,
    copy_work,
    find_library,
    link_root,
    link_work,
)
from eaas.emulation.x11.startup import describe_start
from eaas.emulation.x11.system_folder import SystemFolder, bare_system

_TEMPLATES = SandboxedEnvironment(
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


class Layout:
    """The emulator cannot write to `folder`, so it cannot plant a link for us to write through."""

    def __init__(
        self,
        view_path: ViewPath,
        description: EmulatorDescription,
        disks: Disks,
        context: RunContext,
    ) -> None:
        self._view_path, self._description, self._disks = view_path, description, disks
        self._context, self._recipe = context, description.x11
        self._startup, self._document = view_path.startup, ""
        self._in_root = ""
        self._in_use = contextlib.ExitStack()
        self._media = MediaFolders(view_path, context.cache, self._in_use)
        self.folder, self.home = context.folder / "machine", context.folder / "home"
        self.readable = [self.folder]
        self.dos: DosDrives | None = None
        if self._recipe.dos_drives:
            self.dos = DosDrives(view_path, disks, context.sandbox, self.folder)
        written = self.dos.writable if self.dos else [disk.path for disk in disks.all]
        self.writable = [self.home, *written]
        self.discs: list[Disc] = []
        """In the order in which a drive goes through them, the empty one last."""
        self._tracks: dict[int | None, Path] = {}
        self.system = SystemFolder(self._recipe.system, context) if self._recipe.system else None

    def create(self) -> None:
        """Blocks."""
        self.folder.mkdir(0o700)
        self.home.mkdir(0o700)
        (self.folder / "home").symlink_to(self.home)
        for name in self._recipe.home_files:
            (self.folder / name).symlink_to(self.home / name)
        if self._recipe.agent:
            os.mkfifo(self.folder / "requests")
        self._link_rom()
        self._link_web_archives()
        self._link_folders()
        self._link_python_modules()
        for disk in self._disks.all:
            (self.folder / disk.path.name).symlink_to(disk.path)
        program = None
        if self._recipe.media == "images":
            self._link_discs()
        else:
            program = self._unpack_media()
        if self._recipe.media == "drives" and self._recipe.cd_audio:
            self._decode_tracks()
        if self._recipe.media == "drives" and self._recipe.all_media:
            self._link_all_media()
        if self.system:
            self._create_system(self.system, program)

    def create_dos_drives(self) -> None:
        """Blocks. The disks must have been created."""
        if self.dos:
            folder = self._description.folder
            self.dos.create({file.target: folder / file.source for file in self._recipe.drive_c})
            if self._startup and self.dos.copied:
                self._startup = dataclasses.replace(self._startup, medium=None)

    def release(self) -> None:
        """Let go of the folders that sessions share."""
        self._in_use.close()

    def _link_folders(self) -> None:
        description = self._description
        folders = {file.target: description.folder / file.source for file in self._recipe.files}
        folders |= {download.name: download.require() for download in description.downloads}
        for name, folder in folders.items():
            if folder.is_dir():
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).symlink_to(folder)
                self.readable.append(folder)

    def _link_python_modules(self) -> None:
        for name in self._recipe.python_modules:
            if not ((spec := importlib.util.find_spec(name)) and spec.origin):
                raise Unavailable(f"{self._description.name} needs the Python package {name}.")
            path = (
                Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)
            )
            (self.folder / path.name).symlink_to(path.resolve())
            self.readable.append(path.resolve())

    def _link_discs(self) -> None:
        for number, medium in enumerate(self._view_path.media):
            if medium.kind == "cdrom":
                audio = self._recipe.cd_audio
                disc = link_disc(self.folder, number, medium, audio=audio)
                sheet = self._link_bin_cue(number, medium)
                self.discs.append(dataclasses.replace(disc, bin_cue=sheet))
                self.readable.append(medium.path)
        self.discs.append(write_empty_disc(self.folder))

    def _link_bin_cue(self, number: int, medium: MountedMedium) -> str | None:
        follows_the_data = medium.audio and all(track.number > 1 for track in medium.audio)
        if not (follows_the_data and self._is_built_with(self._recipe.bin_cue_mark)):
            return None
        folder = self._in_use.enter_context(bin_cue_folder(medium, self._context.cache))
        (self.folder / f"cd{number}").symlink_to(folder)
        self.readable.append(folder)
        return f"cd{number}/{SHEET}"

    def _is_built_with(self, mark: str | None) -> bool:
        architecture = self._view_path.environment.machine.architecture
        return self._description.is_built_with(architecture, mark)

    def swaps_command_key(self) -> bool:
        """Blocks. This build takes Alt for Command and Meta for Option, whatever it is told."""
        mark = self._recipe.command_key_mark
        return mark is not None and not self._is_built_with(mark)

    def _link_all_media(self) -> None:
        (self.folder / "media").mkdir()
        for number, medium in enumerate(self._view_path.media):
            (folder := self.folder / "media" / str(number)).mkdir()
            (folder / "files").symlink_to(self._media.roots[number])
            for track in medium.audio:
                (folder / f"{track.number}.flac").symlink_to(track.path)
                (folder / f"{track.number}.txt").write_text(track.title, "utf-8")
                self.readable.append(track.path)

    def _decode_tracks(self) -> None:
        for number, medium in enumerate(self._view_path.media):
            if medium.kind == "cdrom":
                folder = track_folder(medium, self._context.cache)
                self._tracks[number] = self._in_use.enter_context(folder)
        self.readable += self._tracks.values()

    def _unpack_media(self) -> Path | None:
        """Return the program to start, if that is on one of them."""
        startup, program, as_drives = self._startup, None, self._recipe.media == "drives"
        if startup and startup.medium is not None:
            # What takes all media is no PC, and only the Macintosh side has both forks.
            from_a_mac = self._recipe.all_media or (startup.platform == "mac" and not as_drives)
            program = self._media.find_program(
                startup.medium, startup.path, mac_side_first=from_a_mac
            )
        if as_drives:
            for number in range(len(self._view_path.media)):
                self._media.unpack(number)
        elif program:
            link_work(program, self.folder / "work")
            assert startup and startup.medium is not None
            root = self._media.roots[startup.medium]
            self._in_root = link_root(root, program, self.folder / "root")
        else:
            raise Unavailable("No program to start has been found or chosen for this work.")
        self.readable += self._media.roots.values()
        return program

    def _create_system(self, system: SystemFolder, program: Path | None) -> None:
        view_path, context, startup = self._view_path, self._context, self._startup
        emulator = self._description.program(view_path.environment.machine.architecture).require()
        bare = bare_system(self._description, emulator, context.sandbox, context.cache)

        def copy(drive: Path) -> None:
            assert startup and startup.medium is not None and program
            root = self._media.roots[startup.medium]
            path, self._document = copy_work(drive, root, program, startup)
            self._startup = dataclasses.replace(startup, medium=None, path=path, short_path=None)

        wanted = (view_path.environment.options or {}).get("writable_copy")
        system.create(
            self._in_use.enter_context(bare),
            [layer.path for layer in view_path.system_disk],
            copy if startup and program and (wanted or startup.runtime) else None,
            view_path.changes.get(SYSTEM_DISK),
            self._in_use,
        )
        (self.folder / "system").symlink_to(system.root)
        if not system.overlays:
            self.writable.append(system.root)
        if startup and startup.medium is None and not system.has(startup.path):
            raise Unavailable(f"The program to start, {startup.path}, is not on the system disk.")
        if startup and startup.libraries:
            self._link_libraries(startup, program)

    def _link_libraries(self, startup: Startup, program: Path | None) -> None:
        """Under their own names, which hold nothing that is special to a script."""
        (folder := self.folder / "libraries").mkdir()
        places = [*([program.parent] if program else []), *self._media.roots.values()]
        for name in startup.libraries:
            (folder / Path(name).name.lower()).symlink_to(find_library(name, places))

    def insert(self, drive: int, medium: int | None) -> None:
        """Blocks. For an emulator that takes its media, or its floppies, as drives."""
        if self.dos:
            self.dos.insert(drive, medium)
            return
        self._relink(f"drive{drive}", None if medium is None else self._media.roots[medium])
        if self._view_path.environment.drives[drive].kind == "cdrom":
            self._relink("cd-audio", self._tracks.get(medium))

    def _relink(self, name: str, target: Path | None) -> None:
        link, new = self.folder / name, self.folder / "inserted"
        if target is None:
            link.unlink(missing_ok=True)
        else:
            new.symlink_to(target)
            new.replace(link)

    def _link_web_archives(self) -> None:
        for number, archive in enumerate(self._view_path.web_archives):
            (self.folder / "archives").mkdir(exist_ok=True)
            (self.folder / "archives" / f"{number:04}").symlink_to(archive)
            self.readable.append(archive)

    def _link_rom(self) -> None:
        if self._description.rom is None:
            return
        if (rom := self._view_path.rom) is None:
            raise Unavailable(f"{self._description.name} cannot start without a ROM.")
        try:
            check_rom(self._description, rom, "The environment's ROM")
        except BadInput as error:
            raise Unavailable(str(error)) from error
        (self.folder / "rom").symlink_to(rom)
        self.readable.append(rom)

    def configure(self, inserted: Mapping[int, int | None], boot: Sequence[str] = ()) -> list[str]:
        """Blocks. Write the emulator's files, and give its arguments."""
        recipe, values = self._description.x11, self._values(inserted, boot)
        for file in recipe.files:
            if (self._description.folder / file.source).is_dir():
                continue
            content = (self._description.folder / file.source).read_bytes()
            if file.source.endswith(".j2"):
                content = self._render(file.source, content.decode("utf-8-sig"), values).encode()
            target = self.folder / file.target
            target.parent.mkdir(parents=True, exist_ok=True)
            target.unlink(missing_ok=True)
            target.write_bytes(content)
        for drive, medium in inserted.items() if recipe.media == "drives" or self.dos else ():
            self.insert(drive, medium)
        if recipe.ready_file:
            (self.home / recipe.ready_file).unlink(missing_ok=True)
        arguments = (self._render("emulator.yaml", word, values) for word in recipe.arguments)
        return [argument for argument in arguments if argument]

    def _values(self, inserted: Mapping[int, int | None], boot: Sequence[str]) -> dict[str, Any]:
        """No name, label or host path is among them, so none can become a setting."""
        environment, startup = self._view_path.environment, self._startup
        drives: list[dict[str, Any]] = [
            {"kind": environment.drives[place].kind, "medium": medium, "folder": f"drive{place}"}
            for place, medium in inserted.items()
        ]
        first = next((drive["medium"] for drive in drives if drive["kind"] == "cdrom"), None)
        turn = next((n for n, disc in enumerate(self.discs) if disc.medium == first), 0)
        start = describe_start(startup, self._document) if startup else None
        files = {disk.name: disk.path.name for disk in self._disks.all}
        return {
            "machine": environment.machine,
            "display": environment.display,
            "options": with_defaults(self._description.options, environment.options),
            "boot": boot or environment.boot,
            "drives": drives,
            "swaps_command_key": self.swaps_command_key(),
            "disks": [disk.path.name for disk in self._disks.all if disk.kind == "disk"],
            "floppies": {
                number: files[medium_disk(number)]
                for number in range(len(self._view_path.media))
                if medium_disk(number) in files
            },
            "discs": self.discs[turn:] + self.discs[:turn],
            "startup": start.values() | {"in_root": self._in_root} if start else None,
        }

    def _render(self, source: str, template: str, values: dict[str, Any]) -> str:
        try:
            return _TEMPLATES.from_string(template).render(values)
        except (jinja2.TemplateError, TypeError, ArithmeticError) as error:
            line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
            where = f"{self._description.folder.name}/{source}{line}"
            raise Unavailable(f"The emulator's template is at fault: {where}: {error}") from error
