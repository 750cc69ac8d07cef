"""The one interface through which every emulator gives picture and sound and takes input."""

import contextlib
import time
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from eaas.emulation.cursor import Cursor

SAMPLE_RATE = 44_100
CHANNELS = 2
BYTES_PER_SECOND = SAMPLE_RATE * CHANNELS * 2

Pixels = NDArray[np.uint32]
"""Rows of 0x00RRGGBB."""

# A guest may draw without pause. VGA's 70 frames pass, and so do a few frames in a row.
_FRAME_SECONDS, _FRAMES_IN_A_ROW = 1 / 72, 4


class ReadingPace:
    due = 0.0
    """When the screen may next be read."""

    def note(self, now: float) -> None:
        earliest = now - _FRAMES_IN_A_ROW * _FRAME_SECONDS
        self.due = min(max(self.due, earliest), now) + _FRAME_SECONDS


class DisplayListener(Protocol):
    """Called on the event loop, so none of these may block."""

    def picture_changed(self) -> None: ...

    def pointer_mode_changed(self) -> None: ...

    def sound_played(self, pcm: bytes) -> None:
        """Signed 16-bit little-endian stereo, which ended just now."""


class Display(ABC):
    picture_age = 0.02
    """About how long after the guest drew it the screen is read."""

    def __init__(self) -> None:
        self.pixels: Pixels = np.zeros((480, 640), np.uint32)
        """The screen now. It is changed in place: copy it before leaving the event loop."""
        self.changed_at = time.monotonic()
        self.absolute_pointer = True
        self.listeners: set[DisplayListener] = set()
        self.cursor = Cursor()
        """One that is not part of `pixels`."""
        self.cursor_listeners: set[Callable[[], None]] = set()

    @abstractmethod
    def key(self, code: str, down: bool) -> None:
        """Press or release one of `keys.SCANCODES`, or a key that the guest's layout gave."""

    @abstractmethod
    def point(self, x: int, y: int) -> None:
        """Put an absolute pointer on a pixel. Does nothing to a relative one."""

    @abstractmethod
    def move(self, dx: int, dy: int) -> None:
        """Move the pointer from where it is."""

    @abstractmethod
    def buttons(self, mask: int) -> None:
        """Hold these buttons: 1 left, 2 middle, 4 right, 8 wheel up, 16 wheel down."""

    @contextlib.asynccontextmanager
    async def watched(self) -> AsyncIterator[None]:
        """A display on another machine sends its pixels and sound only during this block."""
        yield

    async def snapshot(self) -> Pixels:
        async with self.watched():
            return self.with_cursor()

    def frame(self) -> Pixels:
        """The screen now, which then stays as it is. Do not write to it."""
        return self.pixels.copy()

    def with_cursor(self) -> Pixels:
        """A copy of the screen as a visitor sees it."""
        pixels = self.pixels.copy()
        self.cursor.draw(pixels)
        return pixels

    def publish_cursor(self, cursor: Cursor) -> None:
        if cursor != self.cursor and (cursor.shape or self.cursor.shape):
            self.cursor, self.changed_at = cursor, time.monotonic()
            for listener in self.cursor_listeners:
                listener()

    def publish_picture(self) -> None:
        self.changed_at = time.monotonic()
        for listener in self.listeners:
            listener.picture_changed()

    def publish_sound(self, pcm: bytes) -> None:
        for listener in self.listeners:
            listener.sound_played(pcm)

    def publish_pointer_mode(self, *, absolute: bool) -> None:
        self.absolute_pointer = absolute
        for listener in self.listeners:
            listener.pointer_mode_changed()


def to_image(pixels: Pixels) -> Image.Image:
    height, width = pixels.shape
    return Image.frombytes("RGB", (width, height), pixels.tobytes(), "raw", "BGRX")
