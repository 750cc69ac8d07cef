"""The emulators: each is a folder with a description."""

import functools
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from eaas.base import resources
from eaas.base.downloads import Download
from eaas.base.errors import BadInput
from eaas.base.models import FieldError, Model
from eaas.base.programs import Program
from eaas.base.yaml_file import read_yaml
from eaas.emulation.options import Option
from eaas.emulation.recipe import Control, Recipe

Capability = Literal[
    "sound",
    "pause",
    "reset",
    "change-medium",
    "add-medium",
    "speed",
    "keep-changes",
    "print",
    "freeze",
]

_X11_CONTROLS: dict[Capability, set[Control]] = {
    "sound": set(),
    "pause": set(),
    "reset": set(),
    "keep-changes": set(),
    "change-medium": {"next_disc"},
    "speed": {"faster", "slower"},
}


class Executable(Model):
    command: str
    name: str = ""
    """What messages call it, where the command is only its interpreter."""
    advice: str
    """How to get it."""
    version_argument: str = "--version"
    processors: tuple[str, ...] = ()
    """Those that it runs on, as `uname -m` names them, if not all."""
    libraries: tuple[str, ...] = ()
    """It counts as installed only with one of these, from the folder above its `bin`."""
    capabilities: tuple[Capability, ...]
    machine: dict[str, Any] = {}
    """The fields of `machine` that an environment may set, each with its default."""
    usual_memory_mb: Annotated[int, Field(ge=1)] | None = None
    """What a session takes, where `machine.memory_mb` is a limit that few works come near."""


class RomForm(Model):
    """A ROM has this form if it has one of the sizes, where any are given, and the signature."""

    sizes: tuple[int, ...] = ()
    offset: Annotated[int, Field(ge=0)] = 0
    signature: Annotated[str, Field(pattern=r"^([0-9A-Fa-f]{2})*$")] = ""
    """In hexadecimal."""


class RomDescription(Model):
    name: str
    advice: str = ""
    """What would do."""
    forms: tuple[RomForm, ...] = (RomForm(),)


class EmulatorDescription(Model):
    format: Annotated[int, Field(ge=1, le=1)] = 1
    name: str
    homepage: str
    driver: Literal["qemu", "x11"]
    programs: Annotated[dict[str, Executable], Field(min_length=1)]
    """The program for each architecture, the default first."""
    rom: RomDescription | None = None
    """Present where an environment must supply one."""
    downloads: tuple[Download, ...] = ()
    """`eaas install` fetches each, and the emulator finds it in a folder of that name."""
    options: dict[str, Option] = {}
    x11: Recipe = Recipe()
    _folder: Path = PrivateAttr()

    @model_validator(mode="after")
    def _can_do_what_it_says(self) -> Self:
        for architecture, executable in self.programs.items() if self.driver == "x11" else ():
            field = ("programs", architecture, "capabilities")
            for capability in executable.capabilities:
                if capability not in _X11_CONTROLS:
                    raise FieldError(field, f"the x11 driver cannot offer {capability}")
                if capability == "change-medium" and self.x11.media == "drives":
                    continue
                if lacking := sorted(_X11_CONTROLS[capability] - self.x11.controls.keys()):
                    raise FieldError(field, f"{capability} needs x11.controls.{lacking[0]}")
        return self

    @property
    def folder(self) -> Path:
        return self._folder

    def executable(self, architecture: str) -> Executable:
        return self.programs[architecture]

    def is_built_with(self, architecture: str, mark: str | None) -> bool:
        """Whether the program's file holds this text, for one that does not tell what it can do."""
        path = self.program(architecture).find() if mark else None
        return bool(mark and path and _holds(path, path.stat().st_mtime_ns, mark))

    def program(self, architecture: str) -> Program:
        executable = self.executable(architecture)
        return Program(
            executable.name or executable.command,
            executable.advice,
            executable.version_argument,
            executable.processors,
            executable.libraries,
            self.downloads,
            executable.command,
        )


@functools.cache
def _holds(program: Path, modified: int, text: str) -> bool:
    try:
        return text.encode() in program.read_bytes()
    except OSError:
        return False


class _Gone(EmulatorDescription):
    def executable(self, architecture: str) -> Executable:
        return self.programs["any"]


class _Descriptions(dict[str, EmulatorDescription]):
    def __missing__(self, name: str) -> EmulatorDescription:
        """A stored environment outlives its emulator's folder, and then lacks a program."""
        absent = Executable(
            command=f"the emulator {name}",
            advice="put its folder back where EAAS_EMULATORS points",
            capabilities=(),
        )
        return _Gone(name=name, homepage="", driver="x11", programs={"any": absent})


def emulator_descriptions() -> dict[str, EmulatorDescription]:
    """The shipped ones, then those in the folders that EAAS_EMULATORS names, which win."""
    return _read_descriptions(os.environ.get("EAAS_EMULATORS", ""))


@functools.cache
def _read_descriptions(more: str) -> dict[str, EmulatorDescription]:
    descriptions = _Descriptions()
    named = (Path(name).expanduser().absolute() for name in more.split(os.pathsep) if name)
    for parent in (resources.EMULATORS, *named):
        if not parent.is_dir():
            raise BadInput(f"EAAS_EMULATORS: there is no folder {parent}")
        if (parent / "emulator.yaml").exists():
            raise BadInput(f"EAAS_EMULATORS: name the folder that holds {parent}")
        for path in sorted(parent.glob("*/emulator.yaml")):
            descriptions[path.parent.name.lower()] = _read_description(path)
    return descriptions


def _read_description(path: Path) -> EmulatorDescription:
    if not re.fullmatch(r"[A-Za-z0-9][\w.-]{,63}", path.parent.name, re.ASCII):
        raise BadInput(f"{path.parent}: name the folder with letters, digits and hyphens")
    document = read_yaml(path)
    description = document.validate(EmulatorDescription)
    description._folder = path.parent
    for place, file in enumerate(description.x11.files):
        if not (path.parent / file.source).exists():
            where = document.where(("x11", "files", place))
            raise BadInput(f"{where}: there is no file {file.source} beside it")
    return description
