"""HTTP between the cluster's machines."""

import contextlib
from collections.abc import AsyncIterator

import aiohttp
import ray
from aiohttp import web
from yarl import URL

_CONNECT_SECONDS = 10


@contextlib.asynccontextmanager
async def listening(routes: list[web.RouteDef], host: str) -> AsyncIterator[str]:
    """On any free port. The block is given the URL."""
    app = web.Application()
    app.add_routes(routes)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.TCPSite(runner, host, 0).start()
        yield str(URL.build(scheme="http", host=host, port=runner.addresses[0][1]))
    finally:
        await runner.cleanup()


def own_address() -> str:
    """This machine's, within the cluster."""
    return str(ray.util.get_node_ip_address())  # type: ignore[no-untyped-call]


def client() -> aiohttp.ClientSession:
    """With no limit on connections or on a transfer's length, and no memory of cookies."""
    return aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(limit=0),
        timeout=aiohttp.ClientTimeout(sock_connect=_CONNECT_SECONDS),
        cookie_jar=aiohttp.DummyCookieJar(),
        auto_decompress=False,
    )
