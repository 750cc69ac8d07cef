"""A display over a WebSocket, for what a gateway does with it: screenshots, films, key presses.

Text going up is `[method, arguments…]`. Going down, text is the pointer's mode, and binary is
sound or a whole picture. The visitors' stream does not pass this way.
"""

import asyncio
import contextlib
import json
import struct
import zlib
from collections import deque
from collections.abc import AsyncIterator, Callable

import numpy as np

from eaas.cluster.link import Link
from eaas.emulation.display import Display

_HEADER = struct.Struct("<IHH")
"""The number of the last request to watch, then height and width, which are 0 for sound."""
_INPUT = ("key", "point", "move", "buttons")
_MOST_WAITING_SOUNDS = 500
_LARGEST_PICTURE = 1 << 27


class DisplaySender:
    """The node's end."""

    def __init__(self, display: Display, link: Link) -> None:
        self._display, self._link = display, link
        self._request = 0
        """0 while nobody watches."""
        self._stale, self._mode_changed = False, True
        self._sounds: deque[bytes] = deque(maxlen=_MOST_WAITING_SOUNDS)
        self._has_news = asyncio.Event()

    async def run(self) -> None:
        self._display.listeners.add(self)
        self._display.cursor_listeners.add(self.picture_changed)
        sending = asyncio.create_task(self._send())
        try:
            async for message in self._link:
                if not isinstance(message, str):
                    return
                method, *arguments = json.loads(message)
                if method in _INPUT:
                    getattr(self._display, method)(*arguments)
                else:
                    (self._request,) = arguments
                    self.picture_changed()
        finally:
            self._display.listeners.discard(self)
            self._display.cursor_listeners.discard(self.picture_changed)
            sending.cancel()
            await asyncio.gather(sending, return_exceptions=True)

    def picture_changed(self) -> None:
        if self._request:
            self._stale = True
            self._has_news.set()

    def pointer_mode_changed(self) -> None:
        self._mode_changed = True
        self._has_news.set()

    def sound_played(self, pcm: bytes) -> None:
        if self._request:
            self._sounds.append(pcm)
            self._has_news.set()

    async def _send(self) -> None:
        while True:
            self._has_news.clear()
            if self._mode_changed:
                self._mode_changed = False
                await self._link.send_str(json.dumps(self._display.absolute_pointer))
            while self._sounds:
                await self._link.send_bytes(_HEADER.pack(0, 0, 0) + self._sounds.popleft())
            if self._stale:
                self._stale, pixels = False, self._display.with_cursor()
                header = _HEADER.pack(self._request, *pixels.shape)
                packed = await asyncio.to_thread(zlib.compress, pixels.tobytes(), 1)
                await self._link.send_bytes(header + packed)
            await self._has_news.wait()


class RemoteDisplay(Display):
    """The gateway's end."""

    def __init__(self) -> None:
        super().__init__()
        self.pointer_watchers: list[Callable[[], None]] = []
        self._outbox: asyncio.Queue[list[object]] = asyncio.Queue()
        self._watchers = self._asked = self._answered = 0
        self._cut_off = False
        self._news = asyncio.Condition()

    async def run(self, link: Link) -> None:
        """Until the link closes."""
        sending = asyncio.create_task(self._send(link))
        try:
            async for message in link:
                if isinstance(message, str):
                    self.publish_pointer_mode(absolute=json.loads(message))
                    for watcher in self.pointer_watchers:
                        watcher()
                else:
                    await self._take(message)
        finally:
            self._cut_off = True
            sending.cancel()
            await asyncio.gather(sending, self._announce(), return_exceptions=True)

    @contextlib.asynccontextmanager
    async def watched(self) -> AsyncIterator[None]:
        self._watchers += 1
        self._asked = asked = self._asked + 1
        self._post("watch", asked)
        try:
            async with self._news:
                await self._news.wait_for(lambda: self._answered >= asked or self._cut_off)
            yield
        finally:
            self._watchers -= 1
            if not self._watchers:
                self._post("watch", 0)

    def key(self, code: str, down: bool) -> None:
        self._post("key", code, down)

    def point(self, x: int, y: int) -> None:
        self._post("point", x, y)

    def move(self, dx: int, dy: int) -> None:
        self._post("move", dx, dy)

    def buttons(self, mask: int) -> None:
        self._post("buttons", mask)

    def _post(self, *message: object) -> None:
        if not self._cut_off:
            self._outbox.put_nowait(list(message))

    async def _send(self, link: Link) -> None:
        while True:
            await link.send_str(json.dumps(await self._outbox.get()))

    async def _take(self, data: bytes) -> None:
        answered, height, width = _HEADER.unpack_from(data)
        if not height:
            self.publish_sound(data[_HEADER.size :])
            return
        unpack = zlib.decompressobj().decompress
        raw = await asyncio.to_thread(unpack, data[_HEADER.size :], _LARGEST_PICTURE)
        self.pixels = np.frombuffer(raw, np.uint32).reshape(height, width)
        self._answered = max(answered, self._answered)
        self.publish_picture()
        await self._announce()

    async def _announce(self) -> None:
        async with self._news:
            self._news.notify_all()
