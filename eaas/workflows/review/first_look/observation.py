"""What one unattended session shows and plays, and the input that it is given."""

import asyncio
import itertools
import time
import zlib
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from eaas.emulation.display import BYTES_PER_SECOND, Display, Pixels, to_image
from eaas.sessions.session import Session
from eaas.streaming.aspect_ratio import Size

GRID = (80, 60)
CURSOR_CELLS = 12
"""A text cursor covers no more of the grid than this."""

Cells = NDArray[np.int16]

_MOST_GLANCES = 200
_SHORTEST_INTERVAL = 0.12
_AUDIBLE = 100
_SEABIOS_BANNER = 74871099
"""The checksum of the word “SeaBIOS” in the top left corner of a text screen."""
# No Escape, Enter, Q, function key or modifier, and no click near a menu or a close box.
_KEYS = ("Space", "ArrowRight", "KeyA", "ArrowDown", "Digit1")
_PLACES = ((0.5, 0.5), (0.25, 0.3), (0.75, 0.3), (0.7, 0.7), (0.3, 0.7))
_STEPS = 6
_STEP_SECONDS = 0.04


@dataclass(frozen=True)
class Glance:
    at: float
    size: Size
    cells: Cells
    """The mean colour of each cell of the grid."""
    drawn: bool


@dataclass(eq=False)
class Watch:
    """Times are in seconds from the session's first picture."""

    began: float = field(default_factory=time.monotonic)
    glances: list[Glance] = field(default_factory=list)
    stills: list[tuple[Glance, Pixels]] = field(default_factory=list)
    heard: list[tuple[float, float]] = field(default_factory=list)
    """When something was audible, and for how long."""

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def between(self, start: float, end: float = np.inf) -> list[Glance]:
        return [glance for glance in self.glances if start <= glance.at < end]

    def sound_between(self, start: float, end: float = np.inf) -> float:
        return sum(length for at, length in self.heard if start <= at < end)

    def picture_changed(self) -> None:
        pass

    def pointer_mode_changed(self) -> None:
        pass

    def sound_played(self, pcm: bytes) -> None:
        if pcm and np.frombuffer(pcm, "<i2").reshape(-1, 2).std(axis=0).max() > _AUDIBLE:
            self.heard.append((self.elapsed, len(pcm) / BYTES_PER_SECOND))


async def watch(
    session: Session,
    seconds: float,
    check: Callable[[], Awaitable[None]],
    *,
    stills: int = 0,
    input_from: float | None = None,
) -> Watch:
    """Until the time is up or the session ends. `check` may raise, to abandon it."""
    display, seen = session.emulator.display, Watch()
    player_input = None if input_from is None else asyncio.create_task(_prod(display, input_from))
    display.listeners.add(seen)
    try:
        at = 0.0
        async with display.watched():
            while at < seconds and session.state != "ended":
                session.touch()
                at, pixels = seen.elapsed, display.pixels.copy()
                seen.glances.append(await asyncio.to_thread(glance_at, at, pixels))
                if at / seconds * stills >= len(seen.stills) + 1 and len(seen.stills) < stills:
                    seen.stills.append((seen.glances[-1], pixels))
                await check()
                await asyncio.sleep(max(seconds / _MOST_GLANCES, _SHORTEST_INTERVAL))
    finally:
        display.listeners.discard(seen)
        if player_input:
            player_input.cancel()
            await asyncio.gather(player_input, return_exceptions=True)
    return seen


def glance_at(at: float, pixels: Pixels) -> Glance:
    image = to_image(pixels)
    cells = np.asarray(image.resize(GRID, Image.Resampling.BOX), np.int16)
    marked = np.abs(cells - np.median(cells, axis=(0, 1))).max(axis=2) > 8
    return Glance(
        at, image.size, cells, bool(marked.sum() > CURSOR_CELLS) and not shows_firmware(pixels)
    )


def shows_firmware(pixels: Pixels) -> bool:
    """SeaBIOS's messages, or QEMU's one line that the guest has not initialised the display."""
    if pixels.shape == (480, 640) and not (pixels[:224].any() or pixels[256:].any()):
        return True
    banner = zlib.crc32((pixels[:16, :63] != 0).tobytes())
    return banner == _SEABIOS_BANNER and not pixels[len(pixels) * 3 // 4 :].any()


async def _prod(display: Display, after: float) -> None:
    await asyncio.sleep(after)
    here = np.array(_PLACES[0])
    for key, place in itertools.cycle(zip(_KEYS, _PLACES, strict=True)):
        step = (np.array(place) - here) / _STEPS
        for _ in range(_STEPS):
            here, size = here + step, display.pixels.shape[::-1]
            if display.absolute_pointer:
                display.point(*map(int, here * size))
            else:
                display.move(*map(int, step * size))
            await asyncio.sleep(_STEP_SECONDS)
        for down in (True, False):
            display.buttons(int(down))
            await asyncio.sleep(2 * _STEP_SECONDS)
        for down in (True, False):
            display.key(key, down)
            await asyncio.sleep(2 * _STEP_SECONDS)
