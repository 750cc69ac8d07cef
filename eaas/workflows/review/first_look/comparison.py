"""How a first look differs from the one before."""

import base64
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError

from eaas.base.models import Model
from eaas.metadata.captures import FirstLookRecord
from eaas.workflows.review.first_look.analysis import Range
from eaas.workflows.review.first_look.observation import Cells, Glance

_ROWS, _COLUMNS = 12, 16
_DIFFERENT_PART = 0.1
_VERBS = {"draws": "draws", "moves": "moves", "sounds": "sounds", "answers": "answers input"}

Colours = Annotated[str, Field(pattern=r"^[A-Za-z0-9+/]{768}$")]
"""12 rows of 16 colours, as RGB in base64."""


class Appearance(Model):
    """A picture over time, coarsely enough that the phase of an animation does not matter."""

    width: int
    height: int
    low: Colours
    mean: Colours
    high: Colours

    @classmethod
    def of(cls, glances: Sequence[Glance]) -> Self:
        cells = np.stack([glance.cells for glance in glances])
        blocks = cells.reshape(len(cells), _ROWS, -1, _COLUMNS, cells.shape[2] // _COLUMNS, 3)
        coarse = blocks.mean(axis=(2, 4))
        low, mean, high = (
            base64.b64encode(colours.astype(np.uint8).tobytes()).decode()
            for colours in (coarse.min(axis=0), coarse.mean(axis=0), coarse.max(axis=0))
        )
        width, height = glances[0].size
        return cls(width=width, height=height, low=low, mean=mean, high=high)

    def part_unlike(self, other: "Appearance") -> float:
        """Where either, on average, is a colour that the other never reached."""
        return float((self._beyond(other) | other._beyond(self)).mean())

    def _beyond(self, other: "Appearance") -> Any:
        return Range(_cells(other.low), _cells(other.high)).outside(_cells(self.mean))


class Details(Model):
    """`FirstLook.details`."""

    format: Literal[1] = 1
    seconds: float
    appearance: Appearance | None = None
    """None where it did not start."""


def differences(before: FirstLookRecord, now: FirstLookRecord) -> list[str]:
    was, became = _details(before).appearance, _details(now).appearance
    if started(before) != started(now):
        return ["It now starts." if started(now) else "It no longer starts."]
    found = []
    if bool(before.problem) != bool(now.problem):
        found.append("It now stops early." if now.problem else "It no longer stops early.")
    for field, verb in _VERBS.items():
        if {getattr(before, field), getattr(now, field)} == {True, False}:
            found.append(f"It {'now' if getattr(now, field) else 'no longer'} {verb}.")
    if was and became and before.draws and now.draws:
        if (was.width, was.height) != (became.width, became.height):
            found.append(
                f"Its screen was {was.width} × {was.height} "
                f"and is now {became.width} × {became.height}."
            )
        if (part := was.part_unlike(became)) > _DIFFERENT_PART:
            found.append(f"About {round(part, 1):.0%} of its picture looks different.")
    return found


def circumstances(before: FirstLookRecord, now: FirstLookRecord) -> list[str]:
    """What changed around the work."""
    found = []
    if before.environment != now.environment:
        found.append(f"Environment: {before.environment}, now {now.environment}")
    elif before.revision != now.revision:
        found.append(f"Revision of {now.environment}: {before.revision}, now {now.revision}")
    versions = before.emulator_version, now.emulator_version
    if all(versions) and len(set(versions)) > 1:
        found.append("Emulator version: {}, now {}".format(*versions))
    lengths = _details(before).seconds, _details(now).seconds
    if all(lengths) and len(set(lengths)) > 1:
        found.append("Length of the look: {:g} s, now {:g} s".format(*lengths))
    return found


def started(look: FirstLookRecord) -> bool:
    return look.contact_sheet is not None


def _details(look: FirstLookRecord) -> Details:
    """An imported look may have details that this version cannot read."""
    try:
        return Details.model_validate(look.details)
    except ValidationError:
        return Details(seconds=0)


def _cells(colours: str) -> Cells:
    flat = np.frombuffer(base64.b64decode(colours), np.uint8)
    return flat.reshape(_ROWS, _COLUMNS, 3).astype(np.int16)
