"""Reading an X server's screen when DAMAGE says that it has changed."""

import asyncio
import fcntl
import functools
import mmap
import os
import struct
import weakref
from collections.abc import Callable

import numpy as np

from eaas.emulation.display import Pixels, ReadingPace
from eaas.emulation.x11.agent import Area
from eaas.emulation.x11.connection import XConnection

_GET_IMAGE, _Z_PIXMAP, _COLOUR_PLANES = 73, 2, 0xFFFFFF
_SHM_GET_IMAGE, _SHM_ATTACH_FD = 4, 6
_DAMAGE_CREATE, _DAMAGE_SUBTRACT, _BOUNDING_BOX = 1, 3, 2
# Xlib sends a frame in strips, and a guest may draw one in several steps.
_QUIET_SECONDS, _LONGEST_WAIT = 0.002, 0.008
_STRIP_BYTES = 1 << 18
_SLOTS = 5
_SAMPLED_EVERY = 16


class _SharedFrames:
    """Memory that the X server writes frames into. A slot is free once no array refers to it."""

    def __init__(self, connection: XConnection) -> None:
        self.segment = connection.new_id()
        width, height = connection.size
        self.slot_bytes = 4 * width * height
        self._free = [slot * self.slot_bytes for slot in range(_SLOTS)]
        descriptor = os.memfd_create("frames", os.MFD_ALLOW_SEALING | os.MFD_CLOEXEC)
        try:
            os.ftruncate(descriptor, _SLOTS * self.slot_bytes)
            # Reading a mapping that has been cut short would kill this process.
            fcntl.fcntl(descriptor, fcntl.F_ADD_SEALS, fcntl.F_SEAL_SHRINK | fcntl.F_SEAL_GROW)
            self._memory = mmap.mmap(descriptor, 0, prot=mmap.PROT_READ)
            body = struct.pack("<I4x", self.segment)
            connection.pass_descriptor("MIT-SHM", _SHM_ATTACH_FD, body, descriptor)
        finally:
            os.close(descriptor)

    @property
    def has_room(self) -> bool:
        return bool(self._free)

    def take(self) -> int:
        return self._free.pop()

    def words(self, offset: int, length: int) -> Pixels:
        words = np.frombuffer(self._memory, np.uint32, length // 4, offset)
        if self._free:
            weakref.finalize(words, self._free.append, offset)
            return words
        # The last slot is kept for the next frame.
        self._free.append(offset)
        return words.copy()


class Capture:
    def __init__(self, connection: XConnection) -> None:
        self.pixels: Pixels | None = None
        """The area that is followed, once it has been read. Each frame is a new array."""
        self.on_change: Callable[[], None] = lambda: None
        self._connection = connection
        self._size = connection.size
        self._area: Area | None = None
        self._shared = _SharedFrames(connection) if connection.has("MIT-SHM") else None
        self._pace = ReadingPace()
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._damaged_at: float | None = None
        self._reading = False
        self._damage = connection.new_id()
        connection.listen("DAMAGE", 0, self._damaged)
        connection.request("DAMAGE", 0, struct.pack("<II", 1, 1))
        created = struct.pack("<IIB3x", self._damage, connection.root, _BOUNDING_BOX)
        connection.request("DAMAGE", _DAMAGE_CREATE, created)

    def follow(self, area: Area | None) -> None:
        self._area, self.pixels = area, None
        self._read_after(0)

    def close(self) -> None:
        self.follow(None)
        self._shared = None

    async def read(self, area: Area) -> Pixels:
        """Any part of the screen, once. Raises EOFError if that cannot be had."""
        answer: asyncio.Future[Pixels | None] = self._loop.create_future()
        self._ask(area, lambda pixels: None if answer.done() else answer.set_result(pixels))
        if (pixels := await answer) is None:
            raise EOFError("the screen could not be read")
        return pixels

    def _damaged(self, event: bytes) -> None:
        x, y, width, height, *size = struct.unpack_from("<hhHH4xHH", event, 16)
        self._size = (size[0], size[1])
        if self._area is None:
            return
        left, top, wide, high = self._area
        right, bottom = left + wide, top + high
        if x >= right or y >= bottom or x + width <= left or y + height <= top:
            return
        # A large frame is finished once it reaches the bottom, or if it came in one piece.
        is_large = width * height > wide * high / 2 and 4 * width * height > _STRIP_BYTES
        is_whole = is_large and (y + height >= bottom or self._damaged_at is None)
        self._read_after(0 if is_whole else _QUIET_SECONDS)

    def _read_after(self, seconds: float) -> None:
        now = self._loop.time()
        if self._timer:
            self._timer.cancel()
        self._timer, self._damaged_at = None, self._damaged_at or now
        if self._area and not self._reading:
            due = max(min(now + seconds, self._damaged_at + _LONGEST_WAIT), self._pace.due)
            if due > now:
                self._timer = self._loop.call_at(due, self._read, self._area)
            else:
                self._read(self._area)

    def _read(self, area: Area) -> None:
        self._timer, self._damaged_at, self._reading = None, None, True
        self._pace.note(self._loop.time())
        self._connection.request("DAMAGE", _DAMAGE_SUBTRACT, struct.pack("<I8x", self._damage))
        self._ask(area, functools.partial(self._take, area))

    def _take(self, area: Area, pixels: Pixels | None) -> None:
        self._reading = False
        if pixels is not None and area == self._area and _differs(self.pixels, pixels):
            self.pixels = pixels
            self.on_change()
        if self._damaged_at is not None:
            self._read_after(_QUIET_SECONDS)

    def _ask(self, area: Area, answer: Callable[[Pixels | None], object]) -> None:
        x, y, width, height = area
        width, height = min(width, self._size[0] - x), min(height, self._size[1] - y)
        if width <= 0 or height <= 0:
            answer(None)
            return
        connection, shared = self._connection, self._shared
        is_deep = connection.depth > 16
        length = 4 * height * (width if is_deep else (width + 1) // 2)
        body = struct.pack("<IhhHHI", connection.root, x, y, width, height, _COLOUR_PLANES)

        def give(words: Pixels) -> None:
            rows = words.reshape(height, -1)
            answer(rows if is_deep else _from_565().take(rows.view(np.uint16)[:, :width]))

        if shared is None or length > shared.slot_bytes or not shared.has_room:
            connection.ask(
                _GET_IMAGE,
                _Z_PIXMAP,
                body,
                lambda reply: give(np.frombuffer(reply, np.uint32, length // 4, 32).copy()),
                lambda: answer(None),
            )
            return
        offset = shared.take()

        def failed() -> None:
            # Without shared memory from now on, in case that was the cause.
            self._shared = None
            self._ask(area, answer)

        body += struct.pack("<B3xII", _Z_PIXMAP, shared.segment, offset)
        connection.ask(
            "MIT-SHM", _SHM_GET_IMAGE, body, lambda _: give(shared.words(offset, length)), failed
        )


def _differs(before: Pixels | None, after: Pixels) -> bool:
    """Many guests draw the same frame again and again."""
    return (
        before is None
        or not np.array_equal(before[::_SAMPLED_EVERY], after[::_SAMPLED_EVERY])
        or not np.array_equal(before, after)
    )


@functools.cache
def _from_565() -> Pixels:
    value = np.arange(1 << 16, dtype=np.uint32)
    red, green, blue = (
        (value >> 11) * 255 // 31,
        (value >> 5 & 63) * 255 // 63,
        (value & 31) * 255 // 31,
    )
    return np.asarray(red << 16 | green << 8 | blue, np.uint32)
