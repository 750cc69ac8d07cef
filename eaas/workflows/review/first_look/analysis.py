"""Whether a work draws, moves, sounds and answers. Everything here may block."""

import collections
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from eaas.streaming.aspect_ratio import Size
from eaas.workflows.review.first_look.observation import CURSOR_CELLS, Cells, Glance, Watch

# Parts of a look's length.
SETTLED = 0.4
"""What comes before this is taken for the boot."""
INPUT_FROM = 0.65
INPUT_UNTIL = 0.9
"""Short of the end, so that the look without input is ahead even if it ran a little slower."""

_NOTICEABLE = 12
_BEEP_SECONDS = 0.35
_POINTER_CELLS = 30
_ABOVE_CHANCE = 3


@dataclass(frozen=True)
class Range:
    """The darkest and the brightest that each cell was."""

    low: Cells
    high: Cells

    @classmethod
    def of(cls, glances: Sequence[Glance]) -> Self:
        cells = np.stack([glance.cells for glance in glances])
        return cls(cells.min(axis=0), cells.max(axis=0))

    @property
    def moving(self) -> NDArray[np.bool_]:
        return np.asarray((self.high - self.low).max(axis=2) > _NOTICEABLE)

    def outside(self, cells: Cells) -> NDArray[np.bool_]:
        return np.asarray(np.maximum(self.low - cells, cells - self.high).max(axis=2) > _NOTICEABLE)


def settled(seen: Watch, seconds: float) -> list[Glance]:
    """The glances after the boot, at the size that most of them have."""
    glances = seen.between(seconds * SETTLED) or seen.glances
    glances = [glance for glance in glances if glance.drawn] or glances
    sizes: collections.Counter[Size] = collections.Counter(glance.size for glance in glances)
    return [glance for glance in glances if glance.size == max(sizes, key=sizes.__getitem__)]


def draws(glances: Sequence[Glance]) -> bool:
    return any(glance.drawn for glance in glances)


def moves(glances: Sequence[Glance]) -> bool:
    """One picture that gives way to another is not yet movement."""
    changes = sum(not np.array_equal(a.cells, b.cells) for a, b in itertools.pairwise(glances))
    return draws(glances) and changes > 2 and int(Range.of(glances).moving.sum()) > CURSOR_CELLS


def sounds(seen: Watch, since: float) -> bool:
    return seen.sound_between(since) > _BEEP_SECONDS


def answers(alone: Watch, prodded: Watch, seconds: float) -> bool | None:
    """Whether input brought about what the same work did not do in a session without any.

    How far the two sessions differed before the input tells what chance alone does.
    """
    start, given = seconds * SETTLED, seconds * INPUT_FROM
    before, after = prodded.between(start, given), prodded.between(given)
    if not (before and after):
        return None
    quiet = not alone.sound_between(start) and not prodded.sound_between(start, given)
    if quiet and sounds(prodded, given):
        return True
    usual = Range.of(alone.between(start / 2))
    chance, found = _unusual_cells(usual, before), _unusual_cells(usual, after)
    if found > _POINTER_CELLS + _ABOVE_CHANCE * chance:
        return True
    could_hide = chance > _POINTER_CELLS or Range.of(alone.between(start)).moving.mean() > 0.1
    return None if could_hide else False


def _unusual_cells(usual: Range, glances: Sequence[Glance]) -> float:
    """In the more unusual of the glances, leaving aside a single odd one."""
    return float(np.percentile([usual.outside(glance.cells).sum() for glance in glances], 80))
