"""A display over RFB (VNC) on a local socket, with QEMU's extensions for keys, mouse and sound."""

import asyncio
import socket
import struct
import time
from typing import Self

import numpy as np

from eaas.emulation.display import CHANNELS, SAMPLE_RATE, Display, Pixels, ReadingPace
from eaas.emulation.keys import SCANCODES
from eaas.emulation.socket_reader import SocketReader

_RAW, _DESKTOP_SIZE, _POINTER_MODE, _EXTENDED_KEYS, _AUDIO = 0, -223, -257, -258, -259
_UPDATE, _BELL, _CUT_TEXT, _QEMU = 0, 2, 3, 255
_AUDIO_DATA, _SIGNED_16_BIT = 2, 3
_NO_MOVEMENT = 0x7FFF
_LARGEST_SIDE = 4096
_LARGEST_MESSAGE = 4 * _LARGEST_SIDE**2
_LARGEST_BACKLOG = 1 << 20
# QEMU looks at the screen when input arrives, before the guest has answered, and then waits
# 80 ms. More input shortly afterwards cuts that wait to 30 ms.
_NUDGE_SECONDS = 0.008


class RfbError(Exception):
    """The emulator broke the protocol."""


class RfbDisplay(Display):
    def __init__(self, reader: SocketReader, writer: asyncio.WriteTransport) -> None:
        super().__init__()
        self._reader = reader
        self._writer: asyncio.WriteTransport | None = writer
        self._position = (0, 0)
        self._buttons = 0
        self._nudge: asyncio.TimerHandle | None = None
        self._pace = ReadingPace()

    @classmethod
    async def connect(cls, connection: socket.socket) -> Self:
        """Shake hands and wait for the first picture. Takes over the socket."""
        loop = asyncio.get_running_loop()
        writer, reader = await loop.create_unix_connection(SocketReader, sock=connection)
        display = cls(reader, writer)
        try:
            await display._handshake()
            while not await display._receive():
                pass
        except BaseException:
            display.close()
            raise
        return display

    async def run(self) -> None:
        """Follow the emulator until it closes the socket."""
        try:
            while True:
                await self._receive()
        except (asyncio.IncompleteReadError, ConnectionError):
            pass

    def close(self) -> None:
        if self._nudge:
            self._nudge.cancel()
        if self._writer:
            self._writer.abort()
        # An ended session is remembered, but not its screen or the frame that was on its way.
        self.pixels = _blank(1, 1)
        self._reader, self._writer = SocketReader(), None

    def key(self, code: str, down: bool) -> None:
        self._send_input(struct.pack(">BBHII", _QEMU, 0, down, 0, SCANCODES[code]))

    def point(self, x: int, y: int) -> None:
        if self.absolute_pointer:
            height, width = self.pixels.shape
            self._position = (min(max(x, 0), width - 1), min(max(y, 0), height - 1))
            self._send_input(self._pointer_event())

    def move(self, dx: int, dy: int) -> None:
        if self.absolute_pointer:
            self.point(self._position[0] + dx, self._position[1] + dy)
        else:
            self._send_input(self._pointer_event(dx, dy))

    def buttons(self, mask: int) -> None:
        self._buttons = mask
        self._send_input(self._pointer_event())

    def _pointer_event(self, dx: int = 0, dy: int = 0) -> bytes:
        x, y = self._position if self.absolute_pointer else (_NO_MOVEMENT + dx, _NO_MOVEMENT + dy)
        return struct.pack(">BBHH", 5, self._buttons, x, y)

    def _send_input(self, message: bytes) -> None:
        # An emulator that has stopped reading must not fill our memory.
        if self._writer and self._writer.get_write_buffer_size() < _LARGEST_BACKLOG:
            self._send(message)
        if self._nudge is None:
            self._nudge = asyncio.get_running_loop().call_later(_NUDGE_SECONDS, self._send_nudge)

    def _send_nudge(self) -> None:
        self._nudge = None
        self._send(self._pointer_event())

    def _send(self, message: bytes) -> None:
        if self._writer and not self._writer.is_closing():
            self._writer.write(message)

    async def _unpack(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(layout, await self._reader.read(struct.calcsize(layout)))

    async def _read(self, length: int) -> memoryview:
        if length > _LARGEST_MESSAGE:
            raise RfbError(f"a message of {length} bytes")
        return await self._reader.read(length)

    async def _handshake(self) -> None:
        await self._read(12)
        self._send(b"RFB 003.008\n")
        (methods,) = await self._unpack(">B")
        await self._read(methods)
        self._send(b"\x01")  # no authentication: only we hold this socket
        if await self._unpack(">I") != (0,):
            raise RfbError("the connection was refused")
        self._send(b"\x01")
        width, height, name_length = await self._unpack(">HH16xI")
        await self._read(name_length)
        self.pixels = _blank(width, height)
        self._send(struct.pack(">B3xBBBBHHHBBB3x", 0, 32, 24, 0, 1, 255, 255, 255, 16, 8, 0))
        encodings = (_RAW, _DESKTOP_SIZE, _POINTER_MODE, _EXTENDED_KEYS, _AUDIO)
        self._send(struct.pack(f">BxH{len(encodings)}i", 2, len(encodings), *encodings))
        self._request_update(incremental=False)

    def _request_update(self, *, incremental: bool) -> None:
        height, width = self.pixels.shape
        self._send(struct.pack(">BBHHHH", 3, incremental, 0, 0, width, height))

    def _request_next_update(self) -> None:
        now = time.monotonic()
        self._pace.note(now)
        asyncio.get_running_loop().call_later(
            self._pace.due - now, lambda: self._request_update(incremental=True)
        )

    async def _receive(self) -> bool:
        """Handle one message, and say whether it drew."""
        self._reader.recycle()
        (kind,) = await self._unpack(">B")
        if kind == _UPDATE:
            return await self._receive_update()
        if kind == _QEMU:
            if await self._unpack(">xH") == (_AUDIO_DATA,):
                self.publish_sound(bytes(await self._read(*await self._unpack(">I"))))
        elif kind == _CUT_TEXT:
            await self._read(*await self._unpack(">3xI"))
        elif kind != _BELL:
            raise RfbError(f"unknown message {kind}")
        return False

    async def _receive_update(self) -> bool:
        (count,) = await self._unpack(">xH")
        screen = self.pixels
        patches: list[tuple[int, int, Pixels]] = []
        area = 0
        for _ in range(count):
            x, y, width, height, encoding = await self._unpack(">HHHHi")
            if encoding == _RAW:
                area += width * height
                if x + width > screen.shape[1] or y + height > screen.shape[0]:
                    raise RfbError("a rectangle outside the screen")
                if area > _LARGEST_SIDE**2:
                    raise RfbError("an update larger than any screen")
                patch = np.frombuffer(await self._read(width * height * 4), np.uint32)
                patches.append((x, y, patch.reshape(height, width)))
            elif encoding == _DESKTOP_SIZE:
                screen, patches = _blank(width, height), []
            elif encoding == _POINTER_MODE:
                self.publish_pointer_mode(absolute=bool(x))
            elif encoding == _AUDIO:
                self._send(
                    struct.pack(">BBHBBI", _QEMU, 1, 2, _SIGNED_16_BIT, CHANNELS, SAMPLE_RATE)
                )
                self._send(struct.pack(">BBH", _QEMU, 1, 0))
            elif encoding != _EXTENDED_KEYS:
                raise RfbError(f"unknown encoding {encoding}")
        # Drawn in one go, so that nobody sees half of a frame.
        resized, self.pixels = screen is not self.pixels, screen
        for x, y, patch in patches:
            target = screen[y : y + patch.shape[0], x : x + patch.shape[1]]
            np.bitwise_and(patch, 0xFFFFFF, out=target)
        if patches and not resized:
            self._request_next_update()
        else:
            self._request_update(incremental=not resized)
        if patches:
            self.publish_picture()
        return bool(patches)


def _blank(width: int, height: int) -> Pixels:
    if not (0 < width <= _LARGEST_SIDE and 0 < height <= _LARGEST_SIDE):
        raise RfbError(f"a screen of {width}×{height}")
    return np.zeros((height, width), np.uint32)
