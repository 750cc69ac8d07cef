"""Watching one session until it is clear whether it behaves like a work."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

import numpy as np

from eaas.base.errors import Conflict
from eaas.base.sandbox import Sandbox
from eaas.emulation.display import Pixels
from eaas.emulation.screen_text import read_screen
from eaas.sessions.session import Session
from eaas.workflows.review.first_look import analysis
from eaas.workflows.review.first_look.look import boots_a_system, early_end, usual_seconds
from eaas.workflows.review.first_look.observation import (
    CURSOR_CELLS,
    Glance,
    Watch,
    glance_at,
    shows_firmware,
)
from eaas.workflows.review.trials.findings import Verdict
from eaas.workflows.review.trials.screen_text import is_error, quoted

# In seconds from the first picture.
SHORTEST = 6.0
"""Longer than most splash screens, after which a program tends to find what it lacks."""
LONGEST = 20.0
STILL = 7.0
"""A picture that has not changed for this long is waiting."""
ANSWER = 3.0
_LATELY = 3.0
_LONGEST_LOADING = 30.0
_SPLASH = 1.5
"""A picture that is gone by then may be the emulator's own."""
_INTERVAL = 0.25

_POINTER_PIXELS = 400
_SMALL_PART = 0.12
_PLAIN = 1.0
_TEXT_MODES = ((400, 640), (400, 720))
_TEXT_COLOURS = 16


@dataclass(frozen=True)
class Behaviour:
    verdict: Verdict
    remark: str
    picture: Pixels | None = None
    moves: bool = False
    sounds: bool = False


@dataclass(frozen=True)
class _Screen:
    pixels: Pixels
    glance: Glance
    drawn: bool
    """Finer than a glance's, since a work may be a few stars or one small figure."""
    covered: float
    """The part of it that is not background."""
    is_text: bool
    """The PC's text mode, in which loaders, prompts and last words appear."""
    is_console: bool
    richness: float
    """The entropy of its colours."""

    @classmethod
    def of(cls, at: float, pixels: Pixels) -> "_Screen":
        glance = glance_at(at, pixels)
        colours, counts = np.unique(pixels[::2, ::2], return_counts=True)
        marked = 4 * int(counts.sum() - counts.max())
        shades = np.unique(glance.cells.reshape(-1, 3) >> 4, axis=0, return_counts=True)[1]
        shares = shades / shades.sum()
        is_text = pixels.shape in _TEXT_MODES and len(colours) <= _TEXT_COLOURS
        # Graphics of 200 lines come at the same size, with each line twice.
        is_text = is_text and not np.array_equal(pixels[::2], pixels[1::2])
        return cls(
            pixels,
            glance,
            marked > _POINTER_PIXELS and not shows_firmware(pixels),
            marked / pixels.size,
            is_text,
            is_text and not colours[counts.argmax()] & 0xFFFFFF,
            float(-(shares * np.log(shares)).sum()),
        )


class _Observer:
    def __init__(self, session: Session, check: Callable[[], Awaitable[None]]) -> None:
        self.seen = Watch()
        self.at = 0.0
        self.last: _Screen | None = None
        """The latest with something on it."""
        self.best: _Screen | None = None
        self._since = 0.0
        """When it began to show more than a blank screen or a loader."""
        self._changes: list[float] = []
        self._previous: _Screen | None = None
        self._session, self._check = session, check

    async def until(self, done: Callable[[], bool]) -> None:
        """Or until the session ends."""
        while self._session.state != "ended":
            self._session.touch()
            self.at = self.seen.elapsed
            pixels = self._session.emulator.display.pixels.copy()
            self._note(await asyncio.to_thread(_Screen.of, self.at, pixels))
            if done():
                return
            await self._check()
            await asyncio.sleep(_INTERVAL)

    def _note(self, screen: _Screen) -> None:
        before, self._previous = self._previous, screen
        self.seen.glances.append(screen.glance)
        if before is None or not np.array_equal(before.glance.cells, screen.glance.cells):
            self._changes.append(self.at)
        if self.last and self.last.glance.at < _SPLASH:
            self.best = self.last = None
        if screen.drawn:
            if self.last and self.last.is_text and not screen.is_text:
                self.best, self._since = None, self.at
            elif self.last is None:
                self._since = self.at
            self.last = screen
            # A later picture is less likely to be a loading screen.
            if self.best is None or screen.richness >= 0.9 * self.best.richness:
                self.best = screen

    @property
    def shows(self) -> bool:
        return bool(self._previous and self._previous.drawn)

    def _changed_cells(self, seconds: float) -> int:
        glances = self.seen.between(self.at - seconds)
        return int(analysis.Range.of(glances).moving.sum())

    @property
    def moves(self) -> bool:
        changes = sum(at > self.at - _LATELY for at in self._changes)
        return changes > 2 and self._changed_cells(_LATELY) > CURSOR_CELLS

    @property
    def sounds(self) -> bool:
        """For longer than a dialog's chime."""
        return self.seen.sound_between(self.at - SHORTEST) > _LATELY / 2

    def is_overdue(self, booted: float) -> bool:
        """The time that a loader takes is not counted."""
        loading = self.last.glance.at if self.last and self.last.is_text else self._since
        return self.at >= max(booted, min(loading, _LONGEST_LOADING)) + LONGEST

    @property
    def is_clear(self) -> bool:
        if not (self.last and self.shows) or self.at < max(SHORTEST, self._since + _LATELY):
            return False
        if (self.moves or self.sounds) and not self.last.is_text:
            return True
        # A small sign on an empty screen may only say that the work is loading.
        still = STILL if self.last.is_text or self.last.covered > _SMALL_PART else LONGEST
        return self.at >= still and self._changed_cells(STILL) <= CURSOR_CELLS


async def observe(
    session: Session, sandbox: Sandbox, check: Callable[[], Awaitable[None]]
) -> Behaviour:
    """`check` may raise, to abandon it."""
    observer, display = _Observer(session, check), session.emulator.display
    display.listeners.add(observer.seen)
    try:
        async with display.watched():
            return await _judge(session, sandbox, observer)
    finally:
        display.listeners.discard(observer.seen)


async def _judge(session: Session, sandbox: Sandbox, observer: _Observer) -> Behaviour:
    environment = session.emulator.view_path.environment
    has_system = boots_a_system(environment)
    booted = usual_seconds(environment) * analysis.SETTLED if has_system else 0
    await observer.until(lambda: observer.at >= booted)
    observer.best = None
    await observer.until(lambda: observer.is_clear or observer.is_overdue(booted))
    if observer.last is None and not has_system:
        # Some works wait in the dark.
        await _press_a_key(session, observer)
        if observer.last:
            await observer.until(lambda: observer.is_clear or observer.at >= LONGEST + 2 * STILL)
    screen, moves, sounds = observer.last, observer.moves, observer.sounds
    ended = early_end(session)
    if screen is None:
        if sounds and not ended:
            return Behaviour("unsure", "It sounds, and shows nothing.", sounds=True)
        blank = "It shows only an empty screen or a bare desktop."
        return Behaviour("fails", ended or blank, session.emulator.display.pixels.copy())

    def plays(remark: str) -> Behaviour:
        return Behaviour("plays", remark, (observer.best or screen).pixels, moves, sounds)

    if moves and not (ended or screen.is_text):
        return plays("It moves and sounds." if sounds else "It moves.")
    text = await asyncio.to_thread(read_screen, sandbox, screen.pixels)
    if is_error(text):
        return Behaviour("fails", f"It shows an error.{quoted(text)}", screen.pixels)
    if ended := early_end(session):
        how = "It ended early." if session.end_reason == "switched-off" else ended
        return Behaviour("fails", how + quoted(text * screen.is_text), screen.pixels)
    if sounds or moves:
        return plays("It shows a picture and sounds." if sounds else "It moves.")
    if not observer.shows:
        return Behaviour("unsure", "It showed a picture, and then went blank.", screen.pixels)
    if has_system:
        return Behaviour("unsure", "It stands still, and may be a bare desktop.", screen.pixels)
    if not screen.is_text and screen.covered > _SMALL_PART:
        if screen.richness < _PLAIN:
            # A greeting or a title card may hide a better thumbnail.
            await _press_a_key(session, observer)
        return plays("It shows a still picture.")
    return await _after_a_key(session, observer, screen, text)


async def _press_a_key(session: Session, observer: _Observer) -> None:
    pressed = observer.seen.elapsed
    with contextlib.suppress(Conflict):
        await session.press([["Enter"]])
    await observer.until(lambda: observer.at >= pressed + ANSWER)


async def _after_a_key(
    session: Session, observer: _Observer, screen: _Screen, text: str
) -> Behaviour:
    """Last words and a lone message go away with their program. A work goes on."""
    await _press_a_key(session, observer)
    if early_end(session):
        return Behaviour("fails", f"It left a message and ended.{quoted(text)}", screen.pixels)
    now = observer.last or screen
    if not now.is_console and (observer.moves or now.covered > _SMALL_PART):
        best = (observer.best or now).pixels
        return Behaviour("plays", "It shows a picture.", best, observer.moves)
    if now.is_console:
        return Behaviour("fails", f"It waits at a prompt.{quoted(text)}", screen.pixels)
    return Behaviour("unsure", f"It shows little, and stands still.{quoted(text)}", screen.pixels)
