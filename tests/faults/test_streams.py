"""Clients that flood a stream or stop reading it, and a stored disc that is damaged."""

import asyncio
import contextlib
import socket

import aiohttp
import psutil
import pytest
from yarl import URL

from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from tests.support import processes_in, until
from tests.support.site import site_in_process
from tests.support.stream import open_stream

TEXT, BINARY, PING = 1, 2, 9


@pytest.fixture
async def work(installation, probe):
    return (await ingest(installation, [probe], Description(), agent="a", publish=True)).artifact.id


@pytest.fixture
async def site(installation, caplog):
    async with site_in_process(installation) as caller:
        yield caller
    assert not [record for record in caplog.get_records("call") if record.exc_info]


def frame(kind, payload):
    """With a mask of zeros."""
    return bytes([0x80 | kind, 0x80 | len(payload), 0, 0, 0, 0]) + payload


@contextlib.asynccontextmanager
async def bare_socket(playing):
    """It reads only when the test does, and has next to no buffer."""
    loop, url = asyncio.get_running_loop(), URL(playing.site.url)
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        connection.setblocking(False)
        await loop.sock_connect(connection, (url.host, url.port))
        request = (
            f"GET {playing.started['stream']} HTTP/1.1\r\nHost: localhost\r\n"
            "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
            f"Sec-WebSocket-Key: {'A' * 22}==\r\nAuthorization: Bearer {playing.token}\r\n\r\n"
        )
        await loop.sock_sendall(connection, request.encode())
        assert await loop.sock_recv(connection, 12) == b"HTTP/1.1 101"
        yield connection


def servers_end_of(connection):
    ours = connection.getsockname()
    return next((c for c in psutil.Process().net_connections() if c.raddr == ours), None)


async def still_plays(playing, presses):
    async with open_stream(playing) as stream:
        await stream.send("key", code="KeyB", down=True)
        await stream.send("key", code="KeyB", down=False)
        await stream.shows(presses=presses, held=0)


async def test_bad_clients_harm_nobody_else(site, work, installation):
    victim, other = await site.play(work), await site.play(work)
    await other.shows()

    for message in (b"\xff\x00", b"[" * 1000, b'{"type": "key"}', bytes(4 << 20)):
        async with open_stream(victim) as stream:
            with contextlib.suppress(ConnectionError):
                await stream.socket.send_bytes(message)
            while (last := await stream.socket.receive()).type in (TEXT, BINARY):
                pass
        # A sender that is cut off in the middle may never read why.
        explained = (last.type, last.data) == (aiohttp.WSMsgType.CLOSE, 1008) and last.extra
        assert explained or len(message) > 1024

    floods = [frame(PING, b""), frame(TEXT, b'{"type": "move", "dx": 1, "dy": 0}')]
    for presses, flood in enumerate(floods, 1):
        async with bare_socket(victim) as connection:
            sending = asyncio.get_running_loop().sock_sendall(connection, flood * 3_000_000)
            flooding = asyncio.create_task(sending)
            await still_plays(other, presses)
            assert not flooding.done()
            flooding.cancel()
            await asyncio.wait([flooding])
    assert (await victim.call("GET")).json["state"] == "running"

    async with bare_socket(victim) as connection:
        loop = asyncio.get_running_loop()
        transport = loop._transports[servers_end_of(connection).fd]
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1)
        await loop.sock_sendall(connection, frame(PING, bytes(125)) * 3000)
        await until(lambda: transport.get_protocol().writing_paused)
        await still_plays(other, 3)
        assert (await victim.call("DELETE")).status == 204
        await until(lambda: not servers_end_of(connection), 15)
    await other.call("DELETE")
    await until(lambda: not any("qemu" in p.name() for p in processes_in(installation.folder)))


async def test_a_damaged_disc_is_refused_by_name_until_it_is_ingested_again(
    site, work, installation, probe, caplog
):
    running = await site.play(work)
    (stored,) = installation.store.paths()
    for damage in (stored.unlink, lambda: stored.write_bytes(probe.read_bytes()[:-2048])):
        damage()
        answer = await site.call("POST", "sessions", body={"artifact": work})
        assert (answer.status, answer.json["detail"]) == (
            503,
            "The archive's copy of probe.iso is missing or damaged.",
        )
    assert f"{stored}, the copy of probe.iso" in caplog.text
    await running.shows()
    await ingest(installation, [probe], Description(), agent="a")
    await (await site.play(work)).shows()
