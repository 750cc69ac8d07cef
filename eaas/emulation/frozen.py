"""A frozen state, as an emulator saves and restores it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from eaas.base.models import Model
from eaas.emulation.environment import Identifier, Sha256
from eaas.emulation.keys import SCANCODES

Coordinate = Annotated[int, Field(ge=0, le=0xFFFF)]


def _known_key(code: str) -> str:
    if code not in SCANCODES:
        raise ValueError("is not a key")
    return code


class Held(Model):
    """What the guest believes a hand to be doing."""

    keys: Annotated[
        tuple[Annotated[str, AfterValidator(_known_key)], ...], Field(max_length=len(SCANCODES))
    ] = ()
    buttons: Annotated[int, Field(ge=0, le=0xFF)] = 0
    pointer: tuple[Coordinate, Coordinate] = (0, 0)


class Moment(Model):
    """What restoring needs beside the files. It travels between installations."""

    format: Literal[1]
    machine_type: Identifier
    media: tuple[Sha256, ...] = ()
    """The artifact's media that can be mounted, in order."""
    drives: dict[int, int | None]
    """For each removable drive, by its place in the environment, which medium is in it."""
    held: Held = Held()
    speed_limit: Annotated[int, Field(ge=1, le=1000)] | None = None
    """Millions of instructions a second. A state goes on only with the clock that it had."""


@dataclass(frozen=True)
class Frozen:
    moment: Moment
    memory: Path
    """With the state of every device."""
    disks: Mapping[str, Path]
    """As `Emulator.save_changes` gives them."""
