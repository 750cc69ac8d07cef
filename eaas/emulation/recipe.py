"""How the X11 driver runs one emulator: the `x11` part of its description."""

import fnmatch
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from eaas.base.models import Model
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


RelativePath = Annotated[str, Field(pattern=r"^\w[\w.-]*(/\w[\w.-]*)*$")]
Control = Literal["next_disc", "faster", "slower", "grab_pointer"]


class File(Model):
    source: RelativePath
    """In the emulator's folder. One that ends in `.j2` is a template; any other is copied."""
    target: RelativePath


class Failure(Model):
    output: re.Pattern[str]
    """What the emulator prints. A run that printed it has failed, whatever its exit status."""
    advice: str


class System(Model):
    """A system disk that is a folder, which the emulator makes once and sessions share."""

    drive: RelativePath
    """The folder in it that the guest sees as its hard disk."""
    registry: tuple[RelativePath, ...] = ()
    """Files in it, in Wine's registry format, of which only changed values are saved."""


class Recipe(Model):
    arguments: tuple[str, ...] = ()
    """Each is a template for one argument."""
    variables: tuple[Annotated[str, Field(pattern=r"^\w+=")], ...] = ()
    files: tuple[File, ...] = ()
    media: Literal["images", "files"] = "images"
    """`files` unpacks the medium that holds the program to start."""
    system: System | None = None
    cd_audio: bool = False
    """Audio tracks are decoded for the cue sheets, which takes time and room."""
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
    middle_button_grabs: bool = False
    """It is then withheld from an absolute pointer."""
    failures: tuple[Failure, ...] = ()

    def advice_for(self, output: str) -> str | None:
        return next((known.advice for known in self.failures if known.output.search(output)), None)
