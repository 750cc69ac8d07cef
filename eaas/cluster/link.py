"""The WebSockets between a gateway and a session on a node: both ends."""

import asyncio
import contextlib
import secrets
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from http import HTTPStatus
from typing import Any

from websockets.asyncio import client, server
from websockets.asyncio.connection import Connection
from websockets.exceptions import ConnectionClosed, WebSocketException
from websockets.http11 import Request, Response
from yarl import URL

_PING_SECONDS, _PONG_SECONDS, _CLOSE_SECONDS = 20, 10, 1
_LARGEST_TO_NODE = 4 << 20


class Link:
    """Sending waits while the other end does not read, and raises ConnectionError once closed."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        # A ping would wait for ever behind data that a dead machine never takes.
        with contextlib.suppress(OSError):
            connection.transport.get_extra_info("socket").setsockopt(
                socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, (_PING_SECONDS + _PONG_SECONDS) * 1000
            )

    async def send_bytes(self, data: bytes | str) -> None:
        try:
            await self._connection.send(data)
        except ConnectionClosed as error:
            raise ConnectionResetError("the link is closed") from error

    send_str = send_bytes

    async def __aiter__(self) -> AsyncIterator[bytes | str]:
        """Until the link is closed or broken."""
        with contextlib.suppress(ConnectionClosed):
            while True:
                yield await self._connection.recv()

    async def aclose(self) -> None:
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_CLOSE_SECONDS):
                    await self._connection.close()
        finally:
            self._connection.transport.abort()


Handler = Callable[[Link, Mapping[str, str]], Awaitable[None]]
"""Takes a link and the query of its URL."""


@contextlib.asynccontextmanager
async def serve_links(handlers: dict[str, Handler], host: str, secret: str) -> AsyncIterator[str]:
    """A handler for each path, on any free port. The block is given the URL."""

    def admit(connection: server.ServerConnection, request: Request) -> Response | None:
        given = ",".join(request.headers.get_all("Authorization")).encode(errors="replace")
        if not secrets.compare_digest(given, f"Bearer {secret}".encode()):
            return connection.respond(HTTPStatus.FORBIDDEN, "This port is for a gateway.\n")
        if URL(request.path).path not in handlers:
            return connection.respond(HTTPStatus.NOT_FOUND, "There is no such link.\n")
        return None

    async def handle(connection: server.ServerConnection) -> None:
        assert connection.request
        url = URL(connection.request.path)
        async with contextlib.aclosing(Link(connection)) as link:
            await handlers[url.path](link, url.query)

    listener = await server.serve(
        handle, host, 0, process_request=admit, max_size=_LARGEST_TO_NODE, **_options()
    )
    try:
        port = next(iter(listener.sockets)).getsockname()[1]
        yield str(URL.build(scheme="ws", host=host, port=port))
    finally:
        listener.close()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(listener.wait_closed(), _CLOSE_SECONDS)


async def open_link(url: URL, secret: str) -> Link:
    """Raises ConnectionError. A proxy that the environment names must not see the secret."""
    headers = {"Authorization": f"Bearer {secret}"}
    try:
        connection = await client.connect(
            str(url), additional_headers=headers, proxy=None, max_size=None, **_options()
        )
    except (OSError, EOFError, WebSocketException) as error:
        raise ConnectionError("the node cannot be reached") from error
    return Link(connection)


def _options() -> dict[str, Any]:
    return {
        "compression": None,
        "ping_interval": _PING_SECONDS,
        "ping_timeout": _PONG_SECONDS,
        "close_timeout": _CLOSE_SECONDS,
    }
