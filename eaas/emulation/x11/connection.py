"""The little of the X protocol that it takes to watch windows, read the screen and fake input.

Python's X libraries block, and an emulator that grabs its X server would then stop every session.
"""

import asyncio
import contextlib
import socket
import struct
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from eaas.emulation.socket_reader import SocketReader

AUTHORISATION = b"MIT-MAGIC-COOKIE-1"
WM_NAME = 39
SUBSTRUCTURE_EVENTS, PROPERTY_EVENTS = 1 << 19, 1 << 22

_ERROR, _REPLY = 0, 1
_CHANGE_ATTRIBUTES, _CONFIGURE, _GET_PROPERTY, _SET_FOCUS, _QUERY_EXTENSION = 2, 12, 20, 42, 98
_GRAB_SERVER, _UNGRAB_SERVER, _CHANGE_KEYBOARD_MAPPING = 36, 37, 100
_OPEN_FONT, _CREATE_GLYPH_CURSOR, _CURSOR, _ARROW = 45, 94, 1 << 14, 68
_FAKE_INPUT, _KEY_PRESS, _BUTTON_PRESS, _MOTION, _RELATIVE = 2, 2, 4, 6, 1
_EVENT_MASK, _POSITION, _POINTER_ROOT = 1 << 11, 0b11, 1
_LARGEST_BACKLOG, _LARGEST_REPLY = 1 << 20, 1 << 26
_EXTENSIONS = ("XTEST", "DAMAGE", "XFIXES", "MIT-SHM")
# SDL takes a press within 2 ms of the key's release for auto-repeat, and drops both.
_RESTRIKE_MS = 3


Opcode = int | str
"""Of a core request, or the name of an extension."""


class _Extension(NamedTuple):
    opcode: int
    first_event: int


class _Question(NamedTuple):
    sequence: int
    answer: Callable[[memoryview], object]
    failed: Callable[[], object]


class XConnection:
    root: int
    size: tuple[int, int]
    depth: int

    def __init__(
        self, connection: socket.socket, reader: SocketReader, writer: asyncio.WriteTransport
    ) -> None:
        self._socket, self._reader, self._writer = connection, reader, writer
        self._sequence = self._next_id = 0
        self._extensions: dict[str, _Extension] = {}
        self._listeners: dict[int, Callable[[bytes], None]] = {}
        self._just_released: int | None = None
        self._keys_down: set[int] = set()
        self._questions: deque[_Question] = deque()

    @classmethod
    async def connect(cls, connection: socket.socket, cookie: bytes) -> "XConnection":
        """Takes over the socket."""
        loop = asyncio.get_running_loop()
        writer, reader = await loop.create_unix_connection(SocketReader, sock=connection)
        self = cls(connection, reader, writer)
        try:
            await self._handshake(cookie)
        except BaseException:
            self.close()
            raise
        return self

    async def _handshake(self, cookie: bytes) -> None:
        lengths = struct.pack("<cxHHHH2x", b"l", 11, 0, len(AUTHORISATION), len(cookie))
        self._writer.write(lengths + _padded(AUTHORISATION) + _padded(cookie))
        accepted, words = struct.unpack("<B5xH", await self._reader.read(8))
        setup = bytes(await self._reader.read(4 * words))
        if accepted != 1:
            raise ConnectionRefusedError(setup.decode(errors="replace"))
        self._next_id, vendor, formats = struct.unpack_from("<4xI8xH3xB", setup)
        screen = 32 + vendor + -vendor % 4 + 8 * formats
        self.root, width, height, self.depth = struct.unpack_from("<I16xHH14xB", setup, screen)
        self.size = (width, height)
        for name in _EXTENSIONS:
            body = struct.pack("<H2x", len(name)) + _padded(name.encode())
            self.request(_QUERY_EXTENSION, 0, body)
        for name in _EXTENSIONS:
            present, opcode, first_event = (await self._reader.read(32))[8:11]
            if present:
                self._extensions[name] = _Extension(opcode, first_event)
        self._use_an_arrow()

    def has(self, extension: str) -> bool:
        return extension in self._extensions

    def new_id(self) -> int:
        self._next_id += 1
        return self._next_id

    def listen(self, extension: str, event: int, listener: Callable[[bytes], None]) -> None:
        self._listeners[self._extensions[extension].first_event + event] = listener

    def _use_an_arrow(self) -> None:
        """In place of X's cross, for a window that has no pointer of its own."""
        font, cursor = self.new_id(), self.new_id()
        self._offer(_OPEN_FONT, 0, struct.pack("<IH2x", font, 6) + _padded(b"cursor"))
        glyphs = struct.pack("<IIIHH", cursor, font, font, _ARROW, _ARROW + 1)
        self._offer(_CREATE_GLYPH_CURSOR, 0, glyphs + bytes(6) + b"\xff" * 6)
        self._offer(_CHANGE_ATTRIBUTES, 0, struct.pack("<III", self.root, _CURSOR, cursor))

    async def next_event(self) -> bytes:
        """The next that has no listener. Replies and listeners are served only meanwhile.

        Most errors are passed over: they say only that a window has gone in the meantime.
        """
        while True:
            self._reader.recycle()
            kind, sequence, words = struct.unpack_from("<BxHI", await self._reader.peek(32))
            if kind == _REPLY and 4 * words > _LARGEST_REPLY:
                raise ConnectionAbortedError(f"a reply of {4 * words} bytes")
            message = await self._reader.read(32 + 4 * words * (kind == _REPLY))
            if listener := self._listeners.get(kind):
                listener(bytes(message))
            elif kind not in (_ERROR, _REPLY):
                return bytes(message)
            elif self._questions and self._questions[0].sequence == sequence:
                _, answer, failed = self._questions.popleft()
                if kind == _REPLY:
                    answer(message)
                else:
                    failed()

    def close(self) -> None:
        self._writer.abort()
        # An ended session is remembered, but not what was on its way.
        self._reader = SocketReader()
        self._listeners.clear()
        self._questions.clear()

    def watch(self, window: int, events: int) -> None:
        self._offer(_CHANGE_ATTRIBUTES, 0, struct.pack("<III", window, _EVENT_MASK, events))

    def move_to_corner(self, window: int) -> None:
        self._offer(_CONFIGURE, 0, struct.pack("<IH2xii", window, _POSITION, 0, 0))

    def focus(self, window: int) -> None:
        self._offer(_SET_FOCUS, _POINTER_ROOT, struct.pack("<II", window, 0))

    def ask_title(self, window: int, answer: Callable[[str], None]) -> None:
        def read(reply: memoryview) -> None:
            answer(bytes(reply[32:]).rstrip(b"\0").decode(errors="replace"))

        if not self._is_full:
            self.ask(_GET_PROPERTY, 0, struct.pack("<IIIII", window, WM_NAME, 0, 0, 64), read)

    @contextlib.contextmanager
    def server_grabbed(self) -> Iterator[None]:
        """The server answers no other client between the requests of the block."""
        self._offer(_GRAB_SERVER, 0, b"")
        try:
            yield
        finally:
            self._offer(_UNGRAB_SERVER, 0, b"")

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
        self._offer(_CHANGE_KEYBOARD_MAPPING, 1, body)

    def button(self, number: int, down: bool) -> None:
        self._fake(_BUTTON_PRESS + (not down), number)

    def point(self, x: int, y: int) -> None:
        self._fake(_MOTION, 0, x, y)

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
        if droppable and self._is_full:
            return False
        self.request("XTEST", _FAKE_INPUT, event)
        return True

    @property
    def _is_full(self) -> bool:
        """A server that a guest has grabbed reads nothing, and must not fill our memory."""
        return self._writer.get_write_buffer_size() > _LARGEST_BACKLOG

    def _offer(self, opcode: Opcode, detail: int, body: bytes) -> None:
        if not self._is_full:
            self.request(opcode, detail, body)

    def request(self, opcode: Opcode, detail: int, body: bytes) -> None:
        if not self._writer.is_closing():
            self._writer.write(self._numbered(opcode, detail, body))

    def ask(
        self,
        opcode: Opcode,
        detail: int,
        body: bytes,
        answer: Callable[[memoryview], object],
        failed: Callable[[], object] = lambda: None,
    ) -> None:
        """The reply holds only until `answer` returns."""
        if not self._writer.is_closing():
            self.request(opcode, detail, body)
            self._questions.append(_Question(self._sequence, answer, failed))

    async def reply(self, opcode: Opcode, detail: int, body: bytes) -> bytes | None:
        """None for an error."""
        future: asyncio.Future[bytes | None] = asyncio.get_running_loop().create_future()

        def settle(reply: memoryview | None = None) -> None:
            if not future.done():
                future.set_result(None if reply is None else bytes(reply))

        self.ask(opcode, detail, body, settle, settle)
        return await future

    def pass_descriptor(self, opcode: Opcode, detail: int, body: bytes, descriptor: int) -> None:
        """Only just after connecting, since it overtakes requests that wait to be sent."""
        socket.send_fds(self._socket, [self._numbered(opcode, detail, body)], [descriptor])

    def _numbered(self, opcode: Opcode, detail: int, body: bytes) -> bytes:
        self._sequence = (self._sequence + 1) & 0xFFFF
        number = opcode if isinstance(opcode, int) else self._extensions[opcode].opcode
        return struct.pack("<BBH", number, detail, 1 + len(body) // 4) + body


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
