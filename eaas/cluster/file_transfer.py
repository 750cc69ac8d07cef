"""Where nodes fetch files from a gateway and bring results, each at its own secret URL."""

import asyncio
import contextlib
import dataclasses
import secrets
from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from aiohttp import web

from eaas.base.threads import entered_in_thread
from eaas.cluster.serialisation import Item, Payload, pack, pieces_of, place_of, write_pieces
from eaas.cluster.servers import listening


@dataclass
class _Transfer:
    offered: list[Path]
    inbox: Path | None
    failures: list[OSError] = field(default_factory=list)


class FileServer:
    def __init__(self) -> None:
        self._url = ""
        self._transfers: dict[str, _Transfer] = {}

    @classmethod
    @contextlib.asynccontextmanager
    async def open(cls, host: str) -> AsyncIterator["FileServer"]:
        file_server, path = cls(), r"/{secret}/{number:\d+}"
        routes = [web.get(path, file_server._give), web.put(path, file_server._take)]
        async with listening(routes, host) as file_server._url:
            yield file_server

    @contextlib.contextmanager
    def transfer(self, value: object, inbox: Path | None = None) -> Iterator[Payload]:
        """Offer the files that `value` names, and let those of the answer into `inbox`."""
        payload, paths = pack(value)
        secret = secrets.token_urlsafe(32)
        transfer = self._transfers[secret] = _Transfer(paths, inbox)
        try:
            yield dataclasses.replace(payload, url=f"{self._url}/{secret}")
        except Exception:
            # The node knows only that the transfer failed, and not that this disk is full.
            if transfer.failures:
                raise transfer.failures[0] from None
            raise
        finally:
            del self._transfers[secret]

    async def _give(self, request: web.Request) -> web.StreamResponse:
        transfer, number = self._find(request)
        try:
            opened = await asyncio.to_thread(transfer.offered[number].open, "rb")
        except (IndexError, OSError):
            return web.Response(status=web.HTTPGone.status_code)
        response = web.StreamResponse()
        async with entered_in_thread(opened) as file:
            with contextlib.suppress(ConnectionError):
                await response.prepare(request)
                async for piece in pieces_of(file):
                    await response.write(piece)
        return response

    async def _take(self, request: web.Request) -> web.Response:
        transfer, number = self._find(request)
        name = request.query.get("name", "")
        if transfer.inbox is None or name in ("", "..") or Path(name).name != name:
            raise web.HTTPNotFound
        try:
            await write_pieces(request.content, place_of(transfer.inbox, number, Item(name, None)))
        except (EOFError, ConnectionError):
            raise web.HTTPBadRequest from None
        except OSError as error:
            transfer.failures.append(error)
            raise web.HTTPInsufficientStorage from None
        return web.Response()

    def _find(self, request: web.Request) -> tuple[_Transfer, int]:
        if (transfer := self._transfers.get(request.match_info["secret"])) is None:
            raise web.HTTPNotFound
        return transfer, int(request.match_info["number"])
