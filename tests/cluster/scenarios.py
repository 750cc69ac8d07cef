"""Run in order by test_cluster.py. The last ones break what the others use."""

import asyncio
import json

import aiohttp
import numpy as np
import psutil
import pytest
from PIL import Image

from tests.guests import PRINTED_LINE, data_disc, dos_probe_disc, probe_disc
from tests.support import pitch, processes_in, until
from tests.support.cluster import ADDRESS, LocalCluster
from tests.support.copies import palette_bmp
from tests.support.installed import linked_piece, setup_disc, shows_signs
from tests.support.site import Command, Playing, Site
from tests.support.stream import open_stream

CLUSTERED = {"EAAS_RAY_ADDRESS": ADDRESS, "EAAS_CAPACITY": "2", "EAAS_PLACEMENT_TIMEOUT": "20"}


class World:
    def __init__(self, folder):
        self.files = folder / "site"
        self.files.mkdir()
        self.cluster = LocalCluster(folder, self.files)
        emulators = [f"--emulator={name}-i386" for name in ("qemu", "dosbox", "wine")]
        self.cluster.start("both", *emulators)
        self.cluster.start_as_kuberay_does("small", "qemu-i386", EAAS_NODE_CACHE_GB="0")
        self.eaas = Command(self.files / "data", forked=True)
        discs = probe_disc(self.files / "probe.iso"), dos_probe_disc(self.files / "dos.iso", "BB")
        self.probe, self.dos = (w["id"] for w in self.eaas.json("ingest", *discs, "--publish"))
        self.curator = self.eaas.json("tokens", "create", "ada", "--role", "curator")["token"]
        chief = self.eaas.json("tokens", "create", "root", "--role", "administrator")
        self.administrator = chief["token"]
        self.first, self.second = Site(self.eaas, **CLUSTERED), Site(self.eaas, **CLUSTERED)

    def running_on(self, node):
        sessions = processes_in(self.cluster.folder / node / "sessions")
        return [p for p in sessions if p.name().startswith(("qemu", "dosbox"))]

    def leftovers(self, node):
        return self.running_on(node) + list(self.cluster.folder.glob(f"{node}/sessions/*/run"))


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    made = World(tmp_path_factory.mktemp("world"))
    yield made
    made.second.close()
    assert "Traceback" not in made.first.log + made.second.log, made.first.log + made.second.log
    assert made.second.process.wait() == 0


async def test_a_session_on_a_node_plays_through_either_gateway(world):
    started = await world.first.play(world.probe, world.curator)
    assert "127.0.0." not in str(started.started)
    session = Playing(world.second, started.started)
    async with open_stream(session) as stream:
        await stream.shows(label="AA")
        await stream.send("key", code="KeyT", down=True)
        await stream.send("key", code="KeyT", down=False)
        await stream.shows(presses=1, held=0)
        await stream.until(lambda: len(stream.sounds) > 40)
        left = np.frombuffer(b"".join(pcm for _, pcm in stream.sounds), "<i2")[::2]
        assert pitch(left) == pytest.approx(440, abs=8)
        assert (await session.call("POST", "/eject", {})).status == 204
        await stream.until(lambda: stream.status["drives"][0]["medium"] is None)
        assert (await session.call("POST", "/insert", {"medium": 0})).status == 204
    await session.press("KeyB")
    await session.shows(presses=2)
    route = f"sessions/{session.id}"
    assert (await world.second.call("GET", route, f"{session.id}.guess")).status == 404
    assert (await world.second.call("POST", f"{route}/film", world.curator, {})).status == 201
    assert (await world.second.call("POST", f"{route}/freeze", world.curator, {})).status < 300
    film = await world.second.call("POST", f"{route}/film/stop", world.curator)
    assert film.json["size"] > 1000
    form = aiohttp.FormData()
    form.add_field("file", b"hello", filename="HELLO.TXT")
    added = await world.second.call("POST", f"{route}/files?kind=cdrom", session.token, data=form)
    assert added.json["medium"] == 1
    await session.press("KeyL")

    async def printed():
        return (await session.call("GET", "/printout?raw=true")).body == PRINTED_LINE

    await until(printed)
    run = {"session": session.id}
    path = f"artifacts/{world.probe}/evaluations"
    assert (await world.second.call("POST", path, world.curator, run)).status == 201
    assert (await session.call("DELETE")).status == 204
    assert world.leftovers("both") + world.leftovers("small") == []


async def test_a_windows_work_is_installed_on_a_node_which_also_tells_what_is_missing(world):
    site, token = world.first, world.curator
    disc = setup_disc(world.files / "setup.iso", "PIECE", "SETUP.EXE", "-DSILENT")
    linked = data_disc(world.files / "l.iso", "LINKED", {"L.EXE": linked_piece(world.files)[0]})
    work, lacking = (w["id"] for w in world.eaas.json("ingest", disc, linked, "--environment=wine"))
    (plan,) = (await site.call("GET", f"artifacts/{work}/installations", token)).json["own"]
    draft = (await site.call("POST", "drafts", token, plan)).json["id"]
    await site.play(token=token, draft=draft)
    assert (await site.call("POST", f"drafts/{draft}/save", token, {})).status == 201
    world.eaas.json("configure", work, "windows_version=winxp")
    session = await site.play(work, token)
    await shows_signs(session, "installed", "xp")
    assert (await session.call("DELETE")).status == 204

    assert (await site.call("POST", "sessions", token, {"artifact": lacking})).status == 503
    offers = (await site.call("GET", f"artifacts/{lacking}/installations", token)).json
    assert [need["name"] for need in offers["libraries"]] == ["PART.DLL"]


async def test_gateways_share_places_and_queue_and_inner_ports_are_shut(world):
    sessions = await asyncio.gather(*(s.play(world.probe) for s in (world.first, world.second)))
    for session in sessions:
        assert session.started["restored"]
        await session.shows(presses=2)
    assert (
        await world.first.call("POST", "sessions", body={"artifact": world.probe})
    ).status == 503
    nodes = (await world.second.call("GET", "nodes", world.administrator)).json["items"]
    assert ([n["name"] for n in nodes], sum(n["sessions"] for n in nodes)) == (["both", "small"], 2)
    assert world.eaas.json("cluster", "nodes", **CLUSTERED) == nodes

    hosts = [p for p in psutil.process_iter() if p.name().startswith("ray::Session")]
    statuses = set()
    for process in [*hosts, psutil.Process(world.first.process.pid)]:
        for listener in process.net_connections("tcp4"):
            url = f"http://{listener.laddr.ip}:{listener.laddr.port}"
            if listener.status == "LISTEN" and url != world.first.url:
                async with aiohttp.request("GET", f"{url}/stream") as answer:
                    statuses.add(answer.status)
    assert (len(hosts), statuses) == (2, {403, 404})

    ticket = (await world.first.call("POST", "queue")).json["ticket"]
    await world.second.call("POST", f"sessions/{sessions[0].id}/end", world.administrator)
    assert (await world.second.call("GET", f"queue/{ticket}?place=1")).json["place"] == 0
    await world.second.call("DELETE", f"queue/{ticket}")
    await sessions[1].call("DELETE")


async def test_gateways_share_seats_and_a_stopping_one_warns_its_players(world):
    stopping = Site(world.eaas, **CLUSTERED, EAAS_SHUTDOWN_GRACE="600")
    session = Playing(world.second, (await stopping.play(world.probe)).started)
    world.eaas.json("limits", "pc-boot", "--seats", "1")

    async def is_queued():
        wish = {"artifact": world.probe, "wait": True}
        answer = await world.first.call("POST", "sessions", body=wish)
        if answer.status == 201:  # the session that was running has not been counted yet
            await Playing(world.first, answer.json).call("DELETE")
        return answer.json.get("queue")

    queue = await until(is_queued)
    assert (queue["place"], queue["waits_for"]) == (1, "seat")
    async with open_stream(session) as stream:
        stopping.process.terminate()
        await stream.until(lambda: stream.status.get("shutdown_in"))
    await session.call("DELETE")
    assert stopping.process.wait(60) == 0
    assert (await world.second.call("GET", f"queue/{queue['ticket']}?place=1")).json["place"] == 0
    await (await world.second.play(world.probe, ticket=queue["ticket"])).call("DELETE")
    world.eaas.json("limits", "pc-boot", "--lift")


async def test_a_session_goes_to_the_node_with_its_emulator_and_files_travel(world):
    session = await world.first.play(world.dos, world.curator)
    await session.shows(label="BB")
    assert ([p.name() for p in world.running_on("both")], world.running_on("small")) == (
        ["dosbox"],
        [],
    )
    assert "No new or changed files" in (await session.call("GET", "/files")).text
    assert (
        await world.second.call("POST", f"sessions/{session.id}/keep", world.curator)
    ).status < 300
    await world.second.play(world.dos, world.curator, changes=True)
    assert (await session.call("GET")).status == 404
    path = f"artifacts/{world.dos}/changes"
    assert (await world.first.call("DELETE", path, world.curator)).status == 204
    assert world.leftovers("both") == []
    assert list(world.cluster.folder.glob("both/cache/*"))
    assert not list(world.cluster.folder.glob("small/cache/*"))


def test_scans_conversions_and_first_looks_run_on_nodes(world):
    (folder := world.files / "collection").mkdir()
    (folder / "sky.bmp").write_bytes(palette_bmp())
    assert world.eaas.json("scan", folder, **CLUSTERED)["added"] == ["sky.bmp"]
    assert list(world.cluster.folder.glob("*/sessions/*"))
    copy = world.files / "sky.png"
    report = world.eaas.json("convert", folder / "sky.bmp", "--to", "png", "-o", copy, **CLUSTERED)
    assert report["lossless"]
    before, after = (Image.open(path).convert("RGB") for path in (folder / "sky.bmp", copy))
    assert before.tobytes() == after.tobytes()
    assert list(world.cluster.folder.glob("*/sessions/*/converting/*"))
    looked = world.eaas.json("first-look", world.probe, "--seconds", "2", **CLUSTERED)
    assert '"draws": true' in json.dumps(looked)


async def test_a_killed_gateway_or_node_takes_only_its_own_sessions(world):
    world.eaas("cluster", "drain", "small", **CLUSTERED)
    orphan = await world.first.play(world.probe)
    survivor = await world.second.play(world.probe)
    assert (len(world.running_on("both")), world.running_on("small")) == (2, [])
    world.first.process.kill()
    await until(lambda: len(world.running_on("both")) == 1)
    answer = await Playing(world.second, orphan.started).call("GET")
    assert answer.status == 404 or "Please start the work again" in answer.text

    for node, drained in (("small", False), ("both", True)):
        await world.second.call("PATCH", f"nodes/{node}", world.administrator, {"drained": drained})

    async def place_is_free_again():
        answer = await world.second.call("POST", "sessions", body={"artifact": world.probe})
        return answer.status == 201 and Playing(world.second, answer.json)

    async with open_stream(await until(place_is_free_again)) as stream:
        await stream.shows()
        assert world.running_on("small")
        world.cluster.kill("small")
        await stream.until(lambda: stream.status["state"] == "ended", acknowledge=False)
    assert "Please start the work again" in stream.status["end_message"]
    await until(lambda: not world.leftovers("small"))
    await survivor.press("KeyB")
    await survivor.shows(presses=3)
