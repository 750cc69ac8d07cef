"""An environment: the description of a view path, from the emulator up to installed software."""

import hashlib
import json
import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from eaas.base.models import AnyCase, Date, FieldError, Model, OneOrMany, Text
from eaas.emulation.layouts import KEYB_CODES, Layout, LayoutName
from eaas.emulation.options import OptionValue, read_options
from eaas.emulation.registry import Capability, EmulatorDescription, emulator_descriptions
from eaas.emulation.suits import StandIn, Suits

FORMAT = 1

Identifier = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9._-]*$", max_length=64), AnyCase]
Sha256 = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$"), AnyCase]
Name = Annotated[Text, Field(min_length=1, max_length=200)]
DriveKind = Annotated[Literal["cdrom", "floppy", "disk"], AnyCase]
SoundCard = Annotated[Literal["sb16", "adlib", "ac97", "es1370", "pc-speaker"], AnyCase]


def _known_format(number: int) -> int:
    if number != FORMAT:
        raise ValueError(f"this version of eaas reads format {FORMAT}, not {number}")
    return number


def _known_depth(bits: int) -> int:
    if bits not in (1, 2, 4, 8, 15, 16, 24, 32):
        raise ValueError(f"should be 1, 2, 4, 8, 15, 16, 24 or 32 bits, not {bits}")
    return bits


def _nbd_address(url: str) -> str:
    if not re.fullmatch(r"nbd://([\w.-]+|\[[0-9a-f:]+\])(:\d{1,5})?(/[\w./-]*)?", url, re.ASCII):
        raise ValueError("should be of the form nbd://HOST[:PORT][/EXPORT]")
    return url


def _none_for_no(value: Any) -> Any:
    return "none" if str(value).lower() in ("false", "no", "off") else value


def _norwegian_for_false(value: Any) -> Any:
    return "no" if value is False else value


class Machine(Model):
    """Each emulator says which of these fields its machines have, and gives their defaults."""

    architecture: Identifier = "i386"
    type: Identifier = "none"
    """QEMU's machine type. One with a version keeps its hardware across upgrades."""
    cpu: Identifier = "none"
    memory_mb: Annotated[int, Field(ge=1, le=4096)] = 64
    video: Annotated[Literal["vga", "cirrus"], AnyCase] = "vga"
    sound: Annotated[tuple[SoundCard, ...], OneOrMany] = ()
    pointer: Annotated[Literal["mouse", "tablet"], AnyCase] = "mouse"
    """A tablet is absolute, but the guest needs a USB driver for it."""
    acpi: bool = False
    kvm: bool = False
    """Hardware virtualisation. Windows 95 and 98 break on it."""

    @model_serializer(mode="wrap")
    def _only_what_it_has(self, serialise: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # A return type would replace this model's schema.
        return {k: v for k, v in serialise(self).items() if k in self.model_fields_set}


class Drive(Model):
    kind: DriveKind
    size_mb: Annotated[int, Field(ge=1, le=128_000)] | None = None
    """The size of a blank hard disk, which is new in every session."""

    @model_validator(mode="after")
    def _only_disks_have_a_size(self) -> Self:
        if self.kind == "disk" and self.size_mb is None:
            raise FieldError(("size_mb",), "a blank disk needs a size")
        if self.kind != "disk" and self.size_mb is not None:
            raise FieldError(("size_mb",), "only a drive of the kind disk has a size")
        return self


class DiskLayer(Model):
    """A stored image."""

    sha256: Sha256
    format: Annotated[Literal["raw", "qcow2", "tar"], AnyCase]
    """`tar` holds files, for an emulator whose system disk is a folder."""


class SystemDisk(Model):
    file: str | None = None
    """An image to import, relative to the description. Importing turns it into a layer."""
    layers: tuple[DiskLayer, ...] = ()
    """The whole disk first, then each difference from the layers before it."""
    nbd: Annotated[str, AfterValidator(_nbd_address)] | None = None
    """A raw disk on an NBD server, which lies below every layer."""


class Rom(Model):
    file: str | None = None
    """A ROM to import, relative to the description. Importing gives it its checksum."""
    sha256: Sha256 | None = None


class Software(Model):
    name: Name
    version: Name | None = None
    kind: Annotated[Literal["firmware", "system", "driver", "library", "application"], AnyCase] = (
        "application"
    )


class Screen(Model):
    width: Annotated[int, Field(ge=160, le=2560)] = 640
    height: Annotated[int, Field(ge=120, le=1600)] = 480
    colour_depth: Annotated[int, AfterValidator(_known_depth)] = 8


class Environment(Model):
    format: Annotated[int, AfterValidator(_known_format)] = FORMAT
    id: Identifier
    name: Name
    description: Text = ""
    emulator: Identifier
    machine: Machine = Machine()
    options: dict[str, OptionValue] | None = None
    """The emulator's own settings, among those that its description declares."""
    drives: tuple[Drive, ...] = (Drive(kind="cdrom"),)
    boot: Annotated[tuple[DriveKind, ...], OneOrMany] = ("disk", "cdrom")
    """The kinds of drive to boot from, in order."""
    system_disk: SystemDisk | None = None
    rom: Rom | None = None
    software: tuple[Software, ...] = ()
    """What is installed, from the bottom of the stack up."""
    suits: Suits = Suits()
    stand_in: StandIn | None = None
    display: Screen = Screen()
    network: Annotated[
        Literal["none", "isolated", "internet"], AnyCase, BeforeValidator(_none_for_no)
    ] = "none"
    """`isolated` is a card with DHCP and nothing behind it; `internet` reaches public addresses."""
    keyboard: Annotated[LayoutName, AnyCase, BeforeValidator(_norwegian_for_false)] | None = None
    """The layout that the installed system is set to. `us`, if omitted."""
    guest_date: Date | None = None
    """The day that the guest's clock shows at the start. Today, if omitted."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_machine(cls, data: Any) -> Any:
        if not (isinstance(data, dict) and "emulator" in data):
            return data
        known, name = emulator_descriptions(), str(data["emulator"]).strip().lower()
        if name not in known:
            # A stored revision has every default written out, and outlives its emulator.
            if data.keys() >= {n for n, f in cls.model_fields.items() if f.default is not None}:
                return data
            raise FieldError(("emulator",), f"should be one of {', '.join(known)}, not “{name}”")
        if not isinstance(given := data.get("machine", {}), dict):
            return data
        programs = known[name].programs
        architecture = str(given.get("architecture", next(iter(programs)))).strip().lower()
        if architecture not in programs:
            raise FieldError(("machine", "architecture"), f"should be {' or '.join(programs)}")
        defaults = {"architecture": architecture, **programs[architecture].machine}
        for field in given.keys() & Machine.model_fields.keys() - defaults.keys():
            raise FieldError(("machine", field), f"this machine has only {', '.join(defaults)}")
        options = read_options(known[name].options, data.get("options") or {})
        filled = {"machine": defaults | given, "options": options or None}
        if known[name].driver == "x11" and "cdrom" not in known[name].x11.drives:
            return {"drives": ()} | data | filled
        return data | filled

    @model_validator(mode="after")
    def _fits_the_emulator(self) -> Self:
        kinds = [drive.kind for drive in self.drives]
        if kinds.count("floppy") > 2:
            raise FieldError(("drives",), "a machine has at most two floppy drives")
        if len(kinds) - kinds.count("floppy") + (self.system_disk is not None) > 4:
            raise FieldError(("drives",), "a machine has at most four CD drives and hard disks")
        for field, values in (("boot",), self.boot), (("machine", "sound"), self.machine.sound):
            if len(set(values)) < len(values):
                raise FieldError(field, "names the same thing twice")
        if self.guest_date and not 1970 <= self.guest_date.year <= 2099:
            raise FieldError(("guest_date",), "should be between 1970 and 2099")
        emulator = emulator_descriptions().get(self.emulator)
        if emulator and self.system_disk:
            is_folder = emulator.x11.system is not None
            if any((layer.format == "tar") != is_folder for layer in self.system_disk.layers):
                takes = "layers of files (tar)" if is_folder else "disk images"
                raise FieldError(("system_disk", "layers"), f"{emulator.name} takes only {takes}")
        if emulator and self.stand_in and self.stand_in.option not in (None, *emulator.options):
            raise FieldError(("stand_in", "option"), f"{emulator.name} has no such option")
        through_runtime = any(each.needs_runtime or each.runtime for each in self.suits.played)
        if emulator and through_runtime and emulator.x11.system is None:
            raise FieldError(("suits", "formats"), f"{emulator.name} cannot start a runtime")
        if emulator and emulator.driver == "x11":
            self._fits_the_recipe(emulator)
        return self

    def _fits_the_recipe(self, emulator: EmulatorDescription) -> None:
        name, recipe = emulator.name, emulator.x11
        if self.system_disk and self.system_disk.nbd:
            raise FieldError(("system_disk", "nbd"), f"only QEMU reads a disk over NBD, not {name}")
        if self.network != "none":
            raise FieldError(("network",), f"only QEMU gives a guest a network, not {name}")
        if self.keyboard and recipe.keyboard == "keyb":
            raise FieldError(("keyboard",), f"{name} takes its layout from options.keyboard")
        if self.keyboard not in (None, "us") and recipe.keyboard == "characters":
            raise FieldError(("keyboard",), f"{name} types every character with the layout us")
        if self.guest_date:
            raise FieldError(("guest_date",), f"only QEMU sets a guest's clock, not {name}")
        if (self.rom is None) != (emulator.rom is None):
            cause = "needs a ROM; write `rom: {}` to supply it later"
            raise FieldError(("rom",), f"{name} {cause if emulator.rom else 'takes no ROM'}")
        kinds = [drive.kind for drive in self.drives]
        if self.system_disk:
            kinds.append("disk")
        for kind in kinds:
            if kinds.count(kind) > (most := recipe.drives.get(kind, 0)):
                limit = f"at most {most}" if most else "none"
                raise FieldError(("drives",), f"of the kind {kind}, {name} has {limit}")
        for place, drive in enumerate(self.drives):
            if (drive.size_mb or 0) > recipe.largest_disk_mb:
                cause = f"{name} takes at most {recipe.largest_disk_mb}"
                raise FieldError(("drives", place, "size_mb"), cause)

    def stored_files(self) -> list[str]:
        """The SHA-256 of each file in the store that it uses."""
        layers = self.system_disk.layers if self.system_disk else ()
        rom = [self.rom.sha256] if self.rom and self.rom.sha256 else []
        return [*(layer.sha256 for layer in layers), *rom]

    @property
    def standing_in(self) -> StandIn | None:
        """`suits.director` implies it, in descriptions that are older than `stand_in`."""
        implied = self.suits.director and not self.suits.runs
        return self.stand_in or (StandIn(systems=("windows", "mac")) if implied else None)

    @property
    def layout(self) -> Layout:
        emulator = emulator_descriptions()[self.emulator]
        if emulator.x11.keyboard == "keyb":
            return Layout(KEYB_CODES.get(str((self.options or {}).get("keyboard")), "us"), "dos")
        if emulator.x11.keyboard == "characters":
            return Layout("us", "x11")
        name = self.keyboard or "us"
        if self.machine.architecture in ("m68k", "ppc"):
            return Layout(name, "mac")
        return Layout(name, "windows" if {"win16", "win32"} & set(self.suits.runs) else "pc")

    @property
    def shows_a_desktop(self) -> bool:
        """It boots a system of its own, and the emulator cannot start a program in that."""
        emulator = emulator_descriptions()[self.emulator]
        boots = emulator.driver == "qemu" or emulator.x11.startup_items
        return boots and self.system_disk is not None

    @property
    def capabilities(self) -> tuple[Capability, ...]:
        emulator = emulator_descriptions()[self.emulator]
        return emulator.executable(self.machine.architecture).capabilities

    def document(self) -> dict[str, Any]:
        """The description with every default written out, so that it never changes meaning."""
        return self.model_dump(mode="json", exclude_none=True)

    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.document(), sort_keys=True).encode()).hexdigest()
