"""An installation's cluster, joined when it is first needed."""

import asyncio
import contextlib
import importlib.util
import os
from typing import TYPE_CHECKING

from sqlalchemy import select

from eaas.base.errors import Unavailable
from eaas.base.settings import Settings
from eaas.catalog.database import Database
from eaas.catalog.tables.nodes import DrainedNode

if TYPE_CHECKING:
    from eaas.cluster.connection import Cluster

RAY_VARIABLES = {
    "RAY_AUTH_MODE": "token",
    "RAY_USAGE_STATS_ENABLED": "0",
    # Ray would kill the janitor with the actor that it is there to clean up after.
    "RAY_kill_child_processes_on_worker_exit": "false",
    # Ray would take SIGTERM for a crash.
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",
}
"""The Dockerfile sets them too, since KubeRay starts Ray without eaas."""


def prepare_ray() -> None:
    """Call this before Ray is imported."""
    for name, value in RAY_VARIABLES.items():
        os.environ.setdefault(name, value)
    if importlib.util.find_spec("ray") is None:
        raise Unavailable('A cluster needs Ray: in the checkout, run `pip install ".[cluster]"`.')


class ClusterLink:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings, self._database = settings, database
        self._cluster: Cluster | None = None
        self._joining = asyncio.Lock()
        self._stack = contextlib.AsyncExitStack()

    async def get(self) -> "Cluster | None":
        """None where the site has none."""
        async with self._joining:
            if (address := self._settings.ray_address) and not self._cluster:
                prepare_ray()
                from eaas.cluster.connection import connect

                site = f"eaas {self._settings.public_url or ''}"
                joining = connect(address, site, self.drained)
                self._cluster = await self._stack.enter_async_context(joining)
        return self._cluster

    async def drained(self) -> list[str]:
        async with self._database.read() as transaction:
            return list(await transaction.scalars(select(DrainedNode.name)))

    async def close(self) -> None:
        await self._stack.aclose()
