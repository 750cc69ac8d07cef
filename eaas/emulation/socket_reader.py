"""Reading whole screens from a socket, which asyncio's streams would copy three times."""

import asyncio
import mmap

_CHUNK = 1 << 22


class SocketReader(asyncio.BufferedProtocol):
    """Gives views of the memory that the kernel wrote to. They hold until `recycle`."""

    def __init__(self) -> None:
        self._buffer = memoryview(b"")
        self._start = self._end = self._wanted = 0
        self._arrived = asyncio.Event()
        self._transport: asyncio.ReadTransport | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.ReadTransport)
        self._transport = transport
        self._move_to(_allocate(_CHUNK))

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer[self._end :]

    def buffer_updated(self, nbytes: int) -> None:
        self._end += nbytes
        if self._transport and self._end == len(self._buffer):
            self._transport.pause_reading()
        if self._end - self._start >= self._wanted:
            self._arrived.set()

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        self._arrived.set()

    async def read(self, length: int) -> memoryview:
        """Raises IncompleteReadError if the socket closes first."""
        data = await self.peek(length)
        self._start += length
        return data

    async def peek(self, length: int) -> memoryview:
        while self._end - self._start < length:
            if self._transport is None:
                raise asyncio.IncompleteReadError(b"", length)
            if self._start + length > len(self._buffer):
                self._move_to(_allocate(max(length, _CHUNK)))
            self._wanted = length
            self._arrived.clear()
            self._transport.resume_reading()
            await self._arrived.wait()
        return self._buffer[self._start : self._start + length]

    def recycle(self) -> None:
        """Use the same memory again, since fresh pages cost more than the copy into them."""
        if self._end - self._start < self._start:
            self._move_to(self._buffer)

    def _move_to(self, buffer: memoryview) -> None:
        unread = self._buffer[self._start : self._end]
        buffer[: len(unread)] = unread
        self._buffer, self._start, self._end = buffer, 0, len(unread)


def _allocate(size: int) -> memoryview:
    """Only the pages that are written to take up memory."""
    return memoryview(mmap.mmap(-1, size, mmap.MAP_PRIVATE))
