"""What needs no Ray."""

import hashlib
import os

import pytest

from eaas.base.errors import Unavailable
from eaas.base.settings import Settings
from eaas.cluster.file_transfer import FileServer
from eaas.cluster.node import Node, send
from eaas.cluster.serialisation import unpack


def stored(folder, content):
    sha256 = hashlib.sha256(content).hexdigest()
    (path := folder / sha256[:2] / sha256).parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path


@pytest.fixture
def node(tmp_path):
    return Node(tmp_path / "node", Settings(node_cache_gb=25e-9))


@pytest.fixture
async def file_server():
    async with FileServer.open("127.0.0.1") as opened:
        yield opened


async def test_files_go_both_ways_and_holes_stay_holes(file_server, node, tmp_path):
    with (disk := tmp_path / "disk é.img").open("wb") as file:
        file.seek(5 << 20)
        file.write(b"data")
        file.truncate(20 << 20)
    with file_server.transfer(
        {"disk": disk, "gone": tmp_path / "gone"}, tmp_path / "inbox"
    ) as payload:
        there = await node.receive(payload, tmp_path / "there")
        back = unpack(await send(there, payload.url), tmp_path / "inbox")
    assert (back["disk"].name, back["disk"].read_bytes()) == (disk.name, disk.read_bytes())
    assert back["disk"].stat().st_blocks * 512 <= 2 << 20
    assert not back["gone"].exists()
    with pytest.raises(Unavailable, match="could not be moved"):
        await node.receive(payload, tmp_path / "too late")


async def test_the_cache_keeps_what_is_used_and_the_newest_of_the_rest(file_server, node, tmp_path):
    files = [stored(tmp_path, bytes([n]) * 10) for n in range(1, 5)]
    with file_server.transfer(files) as payload:
        lent = await node.receive(payload, tmp_path / "there")
    for age, path in enumerate(lent):
        os.utime(path, (0, age))
    for path in lent[1:]:
        path.unlink()
    node.cache.trim()
    kept = {path.name for path in (tmp_path / "node/cache").iterdir()}
    assert kept == {files[n].name for n in (0, 2, 3)}
    files[3].unlink()
    with file_server.transfer(files[3]) as payload:
        assert (await node.receive(payload, tmp_path / "again")).read_bytes() == b"\4" * 10


async def test_a_damaged_file_is_not_used(file_server, node, tmp_path):
    (file := stored(tmp_path, b"whole")).write_bytes(b"rotten")
    with file_server.transfer(file) as payload, pytest.raises(Unavailable, match="is damaged"):
        await node.receive(payload, tmp_path / "there")
    assert not list((tmp_path / "node/cache").iterdir())


def test_mistakes_are_named(eaas):
    assert "no Ray head answers at 127.0.0.1:1" in eaas.fails(
        "serve", EAAS_RAY_ADDRESS="127.0.0.1:1"
    )
    assert "has no cluster" in eaas.fails("cluster", "drain", "any")
    assert "has no vice" in eaas.fails("cluster", "start", "--emulator", "vice")
