"""How the X11 driver runs one emulator: the `x11` part of its description."""

import fnmatch
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from eaas.base.models import Model
from eaas.emulation.confinement import RESERVED_MB
from eaas.emulation.keys import SCANCODES


def _known_keys(chord: str) -> str:
    for pattern in chord.split("+"):
        if not fnmatch.filter(SCANCODES, pattern):
            raise ValueError(f"no key is called {pattern}")
    return chord


def _known_key(code: str) -> str:
    if code not in SCANCODES:
        raise ValueError(f"no key is called {code}")
    return code


def _has_a_group(pattern: re.Pattern[str]) -> re.Pattern[str]:
    if not pattern.groups:
        raise ValueError("should have the name in brackets")
    return pattern


RelativePath = Annotated[str, Field(pattern=r"^\w[\w.-]*(/\w[\w.-]*)*$")]
Control = Literal["next_disc", "faster", "slower", "grab_pointer"]


class File(Model):
    source: RelativePath
    """In the emulator's folder. One that ends in `.j2` is a template; a folder is linked."""
    target: RelativePath


class Plugin(Model):
    name: str
    media_types: tuple[str, ...]
    """How those begin under which a page embeds it."""
    extension: str


class Failure(Model):
    output: re.Pattern[str]
    """What the emulator prints. A run that printed it has failed, whatever its exit status."""
    advice: str
    message: str = ""
    """What a visitor is told where it happens after the start."""


class System(Model):
    """A system disk that is a folder, which the emulator makes once and sessions share."""

    setup: RelativePath
    """A shell script in a folder of its own. It is given the program, and a folder to fill."""
    drive: RelativePath
    """The folder in it that the guest sees as its hard disk."""
    registry: tuple[RelativePath, ...] = ()
    """Files in it, in Wine's registry format, of which only changed values are saved."""
    unsaved_keys: tuple[re.Pattern[str], ...] = ()
    """Registry keys, with `/` between their parts, that belong to one session."""


class Recipe(Model):
    script: RelativePath | None = None
    """One of the `files`: a shell script that is run with the program and its arguments."""
    native: bool = False
    """The guest's code runs on this processor, so it starts only under the strictest sandbox."""
    reserved_mb: Annotated[int, Field(ge=0)] = RESERVED_MB
    """The address space that each native process may reserve without using it."""
    starts_early: bool = False
    """With `native`: it loads while its servers start, and waits for the X socket `display`."""
    agent: bool = False
    """A program of the emulator's folder runs beside the work; see `x11/agent.py`."""
    mit_shm: bool = False
    """Its X server offers MIT-SHM, for our sake. The emulator must cope when its own use fails."""
    opengl: bool = False
    """Its X server offers OpenGL, drawn in software, which is slow to load."""
    arguments: tuple[str, ...] = ()
    """Each is a template for one argument."""
    variables: tuple[Annotated[str, Field(pattern=r"^\w+=")], ...] = ()
    files: tuple[File, ...] = ()
    python_modules: tuple[Annotated[str, Field(pattern=r"^\w+$")], ...] = ()
    """Libraries in pure Python that are installed with eaas. Each is linked in its folder."""
    media: Literal["images", "files", "drives"] = "images"
    """`files` unpacks the medium that holds the program to start, and `drives` all of them."""
    all_media: bool = False
    """With `drives`, the folder `media` holds every medium's files and audio tracks at once."""
    system: System | None = None
    dos_drives: bool = False
    """Floppies and hard disks are given as folders; see `x11/dos_drives.py`."""
    drive_c: tuple[File, ...] = ()
    """With `dos_drives`: what is put on C: where that lacks it."""
    cd_audio: bool = False
    """Audio tracks are decoded: for the cue sheets, or with `drives` into the folder `cd-audio`."""
    bin_cue_mark: str | None = None
    """Text in those builds of the program that play CD audio from one file of raw sectors."""
    command_key_mark: str | None = None
    """Text in those builds that can be told not to swap Alt and Meta. Others get them swapped."""
    startup_items: bool = False
    """The system disk is a Macintosh's, and gets an alias of the program to start."""
    home_files: tuple[Annotated[str, Field(pattern=r"^\.?\w[\w.-]*$")], ...] = ()
    """Those that it writes in its own folder. Each is a link into `home`."""
    follows_screen_depth: bool = False
    """The guest starts with the colours of the X server, which can have thousands or millions."""
    error_dialogs: bool = False
    """A window that is lower than any screen is an error message, which `failures` is to match."""
    midi: Literal["raw", "oss"] | None = None
    """What it writes to the pipe `midi` is played. `oss` has each byte as `05 BYTE 00 00`."""
    drives: dict[Literal["cdrom", "floppy", "disk"], int] = {}
    """The most of each kind that an environment may have. The system disk counts as a disk."""
    largest_disk_mb: int = 2000
    blank_disks: Literal["zeros", "fat16"] = "zeros"
    ready_file: RelativePath | None = None
    """What the emulator creates in its home once it takes input."""
    menu_title: re.Pattern[str] | None = None
    """The window's title outside the work. The session ends if it comes back."""
    controls: dict[Control, Annotated[str, AfterValidator(_known_key)]] = {}
    """Keys that the driver presses and a visitor cannot."""
    hotkeys: tuple[Annotated[str, AfterValidator(_known_keys)], ...] = ()
    """Combinations that never reach the emulator, such as `Control*+F5`."""
    keyboard: Literal["system", "keyb", "characters"] = "system"
    """What gives keys their meaning: the guest's system, DOS's KEYB as the option `keyboard` sets
    it, or the X server, which can be made to type any character."""
    middle_button_grabs: bool = False
    """It is then withheld from an absolute pointer."""
    failures: tuple[Failure, ...] = ()
    missing_library: tuple[Annotated[re.Pattern[str], AfterValidator(_has_a_group)], ...] = ()
    """What it prints where a guest asks for a library in vain. The first group is the name."""
    missing_plugins: tuple[Plugin, ...] = ()
    """For a browser: what it cannot play."""
    web_archives: bool = False
    """The work's WARC and WACZ files are linked in the folder `archives`."""

    def failure_in(self, output: str) -> Failure | None:
        return next((known for known in self.failures if known.output.search(output)), None)
