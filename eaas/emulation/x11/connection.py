"""The little of the X protocol that it takes to watch windows and to fake input.

Python's X libraries block, and an emulator that grabs its X server would then stop every session.
"""

import asyncio
import contextlib
import socket
import struct
from collections import deque
from collections.abc import Callable, Iterator

AUTHORISATION = b"MIT-MAGIC-COOKIE-1"
WM_NAME = 39
SUBSTRUCTURE_EVENTS, PROPERTY_EVENTS = 1 << 19, 1 << 22

_ERROR, _REPLY = 0, 1
_CHANGE_ATTRIBUTES, _CONFIGURE, _GET_PROPERTY, _SET_FOCUS, _QUERY_EXTENSION = 2, 12, 20, 42, 98
_GRAB_SERVER, _UNGRAB_SERVER, _CHANGE_KEYBOARD_MAPPING = 36, 37, 100
_OPEN_FONT, _CREATE_GLYPH_CURSOR, _CURSOR, _ARROW = 45, 94, 1 << 14, 68
_FAKE_INPUT, _KEY_PRESS, _BUTTON_PRESS, _MOTION, _RELATIVE = 2, 2, 4, 6, 1
_EVENT_MASK, _POSITION, _POINTER_ROOT = 1 << 11, 0b11, 1
_LARGEST_BACKLOG = _LARGEST_REPLY = 1 << 20
# SDL takes a press within 2 ms of the key's release for auto-repeat, and drops both.
_RESTRIKE_MS = 3


class XConnection:
    root: int

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._sequence = 0
        self._xtest = 0
        self._just_released: int | None = None
        self._keys_down: set[int] = set()
        self._questions: deque[tuple[int, Callable[[bytes], None]]] = deque()

    @classmethod
    async def connect(cls, connection: socket.socket, cookie: bytes) -> "XConnection":
        """Takes over the socket."""
        self = cls(*await asyncio.open_unix_connection(sock=connection))
        try:
            await self._handshake(cookie)
        except BaseException:
            self.close()
            raise
        return self

    async def _handshake(self, cookie: bytes) -> None:
        lengths = struct.pack("<cxHHHH2x", b"l", 11, 0, len(AUTHORISATION), len(cookie))
        self._writer.write(lengths + _padded(AUTHORISATION) + _padded(cookie))
        accepted, words = struct.unpack("<B5xH", await self._reader.readexactly(8))
        setup = await self._reader.readexactly(4 * words)
        if accepted != 1:
            raise ConnectionRefusedError(setup.decode(errors="replace"))
        vendor, formats = struct.unpack_from("<H3xB", setup, 16)
        (self.root,) = struct.unpack_from("<I", setup, 32 + vendor + -vendor % 4 + 8 * formats)
        self._request(_QUERY_EXTENSION, 0, struct.pack("<H2x", 5) + _padded(b"XTEST"))
        self._xtest = (await self._reader.readexactly(32))[9]
        self._use_an_arrow(first_id=struct.unpack_from("<I", setup, 4)[0])

    def _use_an_arrow(self, first_id: int) -> None:
        """In place of X's cross, for a window that has no pointer of its own."""
        font, cursor = first_id, first_id + 1
        self._request(_OPEN_FONT, 0, struct.pack("<IH2x", font, 6) + _padded(b"cursor"))
        glyphs = struct.pack("<IIIHH", cursor, font, font, _ARROW, _ARROW + 1)
        self._request(_CREATE_GLYPH_CURSOR, 0, glyphs + bytes(6) + b"\xff" * 6)
        self._request(_CHANGE_ATTRIBUTES, 0, struct.pack("<III", self.root, _CURSOR, cursor))

    async def next_event(self) -> bytes:
        """Errors are passed over: they say only that a window has gone in the meantime."""
        while True:
            message = await self._reader.readexactly(32)
            kind, sequence, words = struct.unpack_from("<BxHI", message)
            if kind not in (_ERROR, _REPLY):
                return message
            if kind == _REPLY:
                message += await self._reader.readexactly(min(4 * words, _LARGEST_REPLY))
            if self._questions and self._questions[0][0] == sequence:
                _, answer = self._questions.popleft()
                if kind == _REPLY:
                    answer(message)

    def close(self) -> None:
        self._writer.transport.abort()

    def watch(self, window: int, events: int) -> None:
        self._request(_CHANGE_ATTRIBUTES, 0, struct.pack("<III", window, _EVENT_MASK, events))

    def move_to_corner(self, window: int) -> None:
        self._request(_CONFIGURE, 0, struct.pack("<IH2xii", window, _POSITION, 0, 0))

    def focus(self, window: int) -> None:
        self._request(_SET_FOCUS, _POINTER_ROOT, struct.pack("<II", window, 0))

    def ask_title(self, window: int, answer: Callable[[str], None]) -> None:
        def read(reply: bytes) -> None:
            answer(reply[32:].rstrip(b"\0").decode(errors="replace"))

        if self._request(_GET_PROPERTY, 0, struct.pack("<IIIII", window, WM_NAME, 0, 0, 64)):
            self._questions.append((self._sequence, read))

    @contextlib.contextmanager
    def server_grabbed(self) -> Iterator[None]:
        """The server answers no other client between the requests of the block."""
        self._request(_GRAB_SERVER, 0, b"")
        try:
            yield
        finally:
            self._request(_UNGRAB_SERVER, 0, b"")

    def key(self, keycode: int, down: bool) -> None:
        again = down and keycode == self._just_released
        self._just_released = None if down else keycode
        if down:
            if self._fake(_KEY_PRESS, keycode, delay_ms=_RESTRIKE_MS if again else 0):
                self._keys_down.add(keycode)
        elif keycode in self._keys_down:
            self._keys_down.remove(keycode)
            self._fake(_KEY_PRESS + 1, keycode, droppable=False)

    def map_key(self, keycode: int, keysym: int) -> None:
        """With Shift and without."""
        body = struct.pack("<BB2xII", keycode, 2, keysym, keysym)
        self._request(_CHANGE_KEYBOARD_MAPPING, 1, body)

    def button(self, number: int, down: bool) -> None:
        self._fake(_BUTTON_PRESS + (not down), number)

    def motion(self, dx: int, dy: int) -> None:
        self._fake(_MOTION, _RELATIVE, dx, dy)

    def _fake(
        self,
        kind: int,
        detail: int,
        x: int = 0,
        y: int = 0,
        delay_ms: int = 0,
        *,
        droppable: bool = True,
    ) -> bool:
        event = struct.pack("<BB2xI12xhh8x", kind, detail, delay_ms, x, y)
        return self._request(self._xtest, _FAKE_INPUT, event, droppable=droppable)

    def _request(self, opcode: int, detail: int, body: bytes, *, droppable: bool = True) -> bool:
        transport = self._writer.transport
        is_full = transport.get_write_buffer_size() > _LARGEST_BACKLOG
        if transport.is_closing() or (is_full and droppable):
            return False
        self._sequence = (self._sequence + 1) & 0xFFFF
        self._writer.write(struct.pack("<BBH", opcode, detail, 1 + len(body) // 4) + body)
        return True


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
