"""One process's connection to the cluster."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass
from typing import Any

import aiohttp
import ray
from ray.exceptions import RayError

from eaas.base.errors import Unavailable
from eaas.cluster.file_transfer import FileServer
from eaas.cluster.resources import EMULATOR, NAME, WORK
from eaas.cluster.servers import client, own_address

_CONNECT_SECONDS = 5

Drained = Callable[[], Awaitable[list[str]]]
"""The names of the nodes that are to take no new work."""


@dataclass(frozen=True)
class Member:
    name: str
    emulators: list[str]
    memory_mb: int


@dataclass(frozen=True)
class Cluster:
    host: str
    """This machine's address within the cluster."""
    file_server: FileServer
    http: aiohttp.ClientSession
    drained: Drained

    async def placing(self, resources: dict[str, int]) -> dict[str, Any]:
        """The options with which Ray chooses a node."""
        options = {"resources": resources, "scheduling_strategy": "SPREAD"}
        if drained := await self.drained():
            return options | {"label_selector": {NAME: f"!in({','.join(drained)})"}}
        return options

    async def members(self) -> list[Member]:
        """The living nodes that take work."""
        return [
            Member(
                node["Labels"].get(NAME, node["NodeManagerHostname"]),
                sorted(r.removeprefix(EMULATOR) for r in offered if EMULATOR in r),
                int(offered.get("memory", 0)) // 2**20,
            )
            for node in await asyncio.to_thread(ray.nodes)
            if node["Alive"] and WORK in (offered := node["Resources"])
        ]


@contextlib.asynccontextmanager
async def connect(address: str, site: str, drained: Drained) -> AsyncIterator[Cluster]:
    """Gateways that give the same `site` share their places."""
    await _check_head(address)
    try:
        await asyncio.to_thread(
            ray.init, address, namespace=site, log_to_driver=False, logging_level=logging.ERROR
        )
    except (ConnectionError, RuntimeError, ValueError, RayError) as error:
        raise Unavailable(
            f"ray_address: cannot join {address}: {error} "
            "This machine must be in the cluster: see `eaas cluster start --help`."
        ) from error
    try:
        host = own_address()
        async with FileServer.open(host) as file_server, client() as http:
            yield Cluster(host, file_server, http, drained)
    finally:
        await asyncio.to_thread(ray.shutdown)


async def _check_head(address: str) -> None:
    """Ray itself would try for minutes."""
    host, _, port = address.rpartition(":")
    try:
        async with asyncio.timeout(_CONNECT_SECONDS):
            _, writer = await asyncio.open_connection(host.strip("[]"), port)
        writer.close()
    except (OSError, OverflowError) as error:
        raise Unavailable(f"ray_address: no Ray head answers at {address}.") from error
