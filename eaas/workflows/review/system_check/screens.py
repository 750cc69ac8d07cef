"""What pictures of a system's screen show. Everything here may block."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from eaas.emulation.display import Pixels
from eaas.workflows.review.first_look.analysis import Range
from eaas.workflows.review.first_look.observation import CURSOR_CELLS, glance_at, shows_firmware

Reaction = Literal["follows", "changes", "none"]

_TEXT_MODE = (400, 720)
_BARE_CELLS = 60
"""A Macintosh's blinking disk covers fewer, and a menu bar or a task bar more."""
_POINTER_PIXELS = 64 * 64
_LEAST_TRAVEL = 12
_VERSION_WORDS = 20
_DOS_VERSION = re.compile(r"(dos|freecom|windows)\b.{0,30}\bversi", re.IGNORECASE)
_NO_SYSTEM = re.compile(
    r"no bootable|not a bootable|non.system disk|missing operating|no operating system"
    r"|boot failed|no valid state",
    re.IGNORECASE,
)


def is_console(pixels: Pixels) -> bool:
    return pixels.shape == _TEXT_MODE


def is_bare(pixels: Pixels) -> bool:
    """Firmware, or too little for a desktop."""
    cells = glance_at(0, pixels).cells
    marked = np.abs(cells - np.median(cells, axis=(0, 1))).max(axis=2) > 24
    return shows_firmware(pixels) or int(marked.sum()) < _BARE_CELLS


def differ(one: Pixels, other: Pixels) -> bool:
    """By more than a text cursor."""
    return int(Range.of([glance_at(0, one), glance_at(0, other)]).moving.sum()) > CURSOR_CELLS


def says_no_system(text: str) -> bool:
    return bool(_NO_SYSTEM.search(text))


def says_dos_version(text: str) -> bool:
    """And little else, since drivers name their versions too while they load."""
    return bool(_DOS_VERSION.search(text)) and len(text.split()) <= _VERSION_WORDS


def reaction(stops: Sequence[Sequence[Pixels]]) -> Reaction:
    """From several pictures at each of three stops: a start, to its right, and below that."""
    pictures = [picture for stop in stops for picture in stop]
    if len({picture.shape for picture in pictures}) > 1:
        return "none"
    restless = np.any([picture != stop[0] for stop in stops for picture in stop], axis=0)
    a, b, c = (stop[0] for stop in stops)
    # The pointer is where one stop differs from two that agree.
    spots = [(x != y) & (y == z) & ~restless for x, y, z in ((a, b, c), (b, c, a), (c, a, b))]
    if all(0 < spot.sum() <= _POINTER_PIXELS for spot in spots):
        start, right, below = (np.median(np.argwhere(spot), axis=0) for spot in spots)
        (drift, across), (down, sway) = right - start, below - right
        if across > _LEAST_TRAVEL + 2 * abs(drift) and down > _LEAST_TRAVEL + 2 * abs(sway):
            return "follows"
    changes = (a != b).any() and (b != c).any()
    return "changes" if changes and not restless.any() else "none"
