"""An X server's cursor: its shape from XFIXES, and whether the guest has moved it."""

import asyncio
import struct
from collections.abc import Callable

import numpy as np

from eaas.emulation.cursor import Shape, read_shape
from eaas.emulation.x11.connection import XConnection

_QUERY_POINTER = 38
_SELECT_CURSOR_INPUT, _GET_CURSOR_IMAGE, _CURSOR_NOTIFY = 3, 4, 1
# X tells nobody when a guest moves the pointer.
_STILL_SECONDS, _MOVING_SECONDS = 0.2, 1 / 60


class XCursor:
    def __init__(self, connection: XConnection, on_change: Callable[[], None]) -> None:
        self.shape: Shape | None = None
        self.moved_to: tuple[int, int] | None = None
        """Its place on the screen, where `put` did not put it there."""
        self._connection, self._on_change = connection, on_change
        self._put: tuple[int, int] | None = None
        self._changed, self._woken = True, asyncio.Event()
        connection.listen("XFIXES", _CURSOR_NOTIFY, self._shape_changed)
        connection.request("XFIXES", 0, struct.pack("<II", 4, 0))
        connection.request("XFIXES", _SELECT_CURSOR_INPUT, struct.pack("<II", connection.root, 1))

    def put(self, x: int, y: int) -> None:
        self._connection.point(x, y)
        self._put, self.moved_to = (x, y), None

    def move(self, dx: int, dy: int) -> None:
        self._connection.motion(dx, dy)
        if self.shape:
            self._woken.set()

    async def follow(self) -> None:
        """Until cancelled."""
        loop = asyncio.get_running_loop()
        while True:
            self._woken.clear()
            before = self.shape, self.moved_to
            if self._changed:
                self._changed = False
                self.shape = await self._read_shape()
            if self.shape:
                await self._locate()
            if (self.shape, self.moved_to) != before:
                self._on_change()
                await asyncio.sleep(_MOVING_SECONDS)
                continue
            waking = loop.call_later(_STILL_SECONDS, self._woken.set) if self.shape else None
            await self._woken.wait()
            if waking:
                waking.cancel()

    def _shape_changed(self, _: bytes) -> None:
        self._changed = True
        self._woken.set()

    async def _read_shape(self) -> Shape | None:
        reply = await self._connection.reply("XFIXES", _GET_CURSOR_IMAGE, b"")
        if reply is None:
            return None
        width, height, hot_x, hot_y = struct.unpack_from("<HHHH", reply, 12)
        bgra = np.frombuffer(reply, np.uint8, 4 * width * height, 32).reshape(-1, 4)
        return read_shape(bgra[:, [2, 1, 0, 3]].tobytes(), width, height, hot_x, hot_y)

    async def _locate(self) -> None:
        put, root = self._put, struct.pack("<I", self._connection.root)
        reply = await self._connection.reply(_QUERY_POINTER, 0, root)
        if reply and put is self._put:
            x, y = struct.unpack_from("<hh", reply, 16)
            self.moved_to = None if (x, y) == put else (x, y)
