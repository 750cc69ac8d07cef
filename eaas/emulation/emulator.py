"""What the rest of eaas knows of a running emulator."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.disk_quota import DiskQuota
from eaas.emulation.display import Display
from eaas.emulation.environment import DriveKind, Environment
from eaas.emulation.folder_cache import FolderCache
from eaas.emulation.frozen import Frozen
from eaas.emulation.janitor import Janitor
from eaas.emulation.registry import emulator_descriptions


class EmulatorFailed(Unavailable):
    """The message is for the visitor, `output` for the log."""

    def __init__(self, message: str, output: str) -> None:
        super().__init__(message)
        self.output = output

    def __reduce__(self) -> tuple[type["EmulatorFailed"], tuple[str, str]]:
        return type(self), (self.args[0], self.output)


class EndedUnseen(EmulatorFailed):
    """The program ended in good order before it showed a picture, as a silent installer does."""


@dataclass(frozen=True)
class Image:
    path: Path
    format: Literal["raw", "qcow2", "tar"] = "raw"


@dataclass(frozen=True)
class AudioTrack:
    number: int
    start: int
    """The sector of the disc at which it begins."""
    sectors: int
    path: Path
    """A FLAC file."""
    title: str = ""


@dataclass(frozen=True)
class MountedMedium:
    kind: Literal["cdrom", "floppy"]
    name: str
    path: Path
    """Its image. An audio CD has none, and names its first track, in which no files are found."""
    label: str = ""
    audio: Sequence[AudioTrack] = ()
    name_encodings: Sequence[str | None] = ()
    """Of each file system. Its files are unpacked under the names that these give."""


@dataclass(frozen=True)
class Runtime:
    """A program on the system disk that plays a file which is no program."""

    program: str
    opens: str | None = None
    """The file beside it that it opens by itself. Without one, it takes an argument."""


@dataclass(frozen=True)
class Icon:
    """A file as the guest's own system knows it."""

    volume: str
    encoding: str | None = None
    """Of the volume's names, if not the usual Western one."""
    type: str | None = None
    creator: str | None = None


@dataclass(frozen=True)
class Startup:
    """What to start, for an emulator that can start a program by itself."""

    medium: int | None
    """None where it is on the system disk."""
    path: str
    short_path: str | None = None
    """The path as DOS sees it, where that differs."""
    format: str | None = None
    """As environments name it in `suits`."""
    version: str | None = None
    """Of the format."""
    platform: Literal["windows", "mac"] | None = None
    """On which the file was saved."""
    is_document: bool = False
    """It is no program, and needs a player."""
    runtime: Runtime | None = None
    arguments: str = ""
    libraries: tuple[str, ...] = ()
    """Names such as `wing.dll`, to take from the medium in place of the system's own."""
    came_loose: bool = False
    """Its medium was made from loose files, so it may never have run from a CD."""
    icon: Icon | None = None
    """Given where the guest's system is to open it, by a start-up item."""


Extract = Callable[[int, int, Path], None]
"""Writes one file system of one medium, each given by its place, into a folder. Blocks."""

SYSTEM_DISK = "system"


def medium_disk(medium: int) -> str:
    return f"medium{medium}"


def blank_disk(drive: int) -> str:
    return f"blank{drive}"


@dataclass(frozen=True)
class ViewPath:
    """An environment and an artifact's media, with every file found."""

    environment: Environment
    media: Sequence[MountedMedium] = ()
    system_disk: Sequence[Image] = ()
    """The whole disk first, then each difference. All lie over the NBD disk, if there is one."""
    rom: Path | None = None
    startup: Startup | None = None
    extract: Extract | None = None
    changes: Mapping[str, Path] = field(default_factory=dict)
    """What an earlier session's `save_changes` gave, from which to go on. It is not written to."""
    frozen: Frozen | None = None
    """The state to start from, in place of a boot. It is not written to either."""
    extract_for_dos: Callable[[int, Path], None] | None = None
    """Adds a medium's files to a folder, under the names that DOS has for them. Blocks."""
    web_archives: Sequence[Path] = ()
    """WARC and WACZ files, from which a browser answers outside links."""
    start_from: DriveKind | None = None
    """A curator's choice, which goes before the environment's `boot`."""
    prefers_disk: bool = False
    """Without a choice, the system disk goes first as soon as it can boot."""


@dataclass(frozen=True)
class RunContext:
    """Where one emulator runs."""

    folder: Path
    """Empty, private, and deleted afterwards."""
    sandbox: Sandbox
    janitor: Janitor
    settings: Settings
    data_folder: Path | None = None

    @property
    def cache(self) -> FolderCache:
        return FolderCache.of(self.data_folder or self.folder, self.settings)


@dataclass(frozen=True)
class Exit:
    orderly: bool
    """The guest switched its machine off, or its program ended."""
    output: str
    message: str = ""
    """For the visitor, where there is more to say than that it stopped."""


class Emulator(ABC):
    """One run of an emulator. Call a control only if it is among the `capabilities`."""

    display: Display
    """Set by `start`."""

    def __init__(self, view_path: ViewPath, context: RunContext) -> None:
        self.view_path = view_path
        self.context = context
        self.description = emulator_descriptions()[view_path.environment.emulator]
        self.capabilities = view_path.environment.capabilities
        self.version = ""
        self.node: str | None = None
        """The cluster's machine on which it runs."""
        self.restored = False
        """It went on from the view path's frozen state, and did not boot."""
        self.restore_failure: EmulatorFailed | None = None
        """What was wrong with the frozen state, where the same machine could boot."""
        self.missing_libraries: list[str] = []
        """Those that the guest has asked for in vain, such as `VBRUN300.DLL`."""
        self.inserted = _first_media(view_path)
        """For each removable drive, by its place in the environment, which medium is in it."""
        self._quota = DiskQuota(context.folder, context.settings)

    @abstractmethod
    async def start(self) -> None:
        """Return once there is a picture, or raise Unavailable. Call `stop` in either case."""

    @abstractmethod
    async def wait(self) -> Exit:
        """Return when a started emulator has ended by itself."""

    @abstractmethod
    async def stop(self) -> None:
        """End every process, in any state. Safe to call again."""

    async def release(self) -> None:  # noqa: B027 (one on this machine holds nothing more)
        """After `stop`, once its changes are no longer wanted."""

    async def set_paused(self, paused: bool) -> None:
        raise NotImplementedError

    async def reset(self) -> None:
        raise NotImplementedError

    async def choose_start(self, kind: DriveKind | None) -> None:
        """Set the view path's `start_from`, for the restarts to come."""
        self.view_path = replace(self.view_path, start_from=kind)

    async def change_medium(self, drive: int, medium: int | None) -> None:
        """Put a medium of the drive's kind that is in no other drive into it, or eject."""
        raise NotImplementedError

    async def add_medium(self, medium: MountedMedium) -> None:
        """Append a medium that lies in the context's folder to those of `view_path`."""
        raise NotImplementedError

    async def change_speed(self, *, faster: bool) -> None:
        """By one step."""
        raise NotImplementedError

    async def save_changes(self, folder: Path) -> dict[str, Path]:
        """Write into `folder` what the guest has changed on each writable disk, by its name.

        Each is a qcow2 file that names no other: the difference from the view path's own disk,
        earlier `changes` included. For a system disk that is a folder it is a layer of files,
        whose name ends in `.tar`. It works while running or paused, and after `stop`.
        """
        raise NotImplementedError

    async def freeze(self, folder: Path) -> Frozen:
        """Write this moment into `folder`, and go on as before. OSError if that is full."""
        raise NotImplementedError

    async def copy_disks(self, folder: Path) -> dict[str, tuple[Path | None, Path]]:
        """Each writable disk as it first was (None if blank) and as it is now, as raw images."""
        raise NotImplementedError

    async def printed(self) -> Path:
        """A file, which may be absent, with all that the guest has printed."""
        return self.printer_file

    @property
    def printer_file(self) -> Path:
        """Where what the guest prints collects."""
        return self.context.folder / "printed"

    async def _exceeds_quota(self, *writable: Path) -> Exit:
        message = await self._quota.used_up(writable)
        return Exit(orderly=False, output=message, message=message)


def _first_media(view_path: ViewPath) -> dict[int, int | None]:
    waiting = dict(enumerate(view_path.media))
    inserted: dict[int, int | None] = {}
    for place, drive in enumerate(view_path.environment.drives):
        if drive.kind != "disk":
            fitting = (number for number, medium in waiting.items() if medium.kind == drive.kind)
            inserted[place] = number = next(fitting, None)
            if number is not None:
                del waiting[number]
    return inserted
