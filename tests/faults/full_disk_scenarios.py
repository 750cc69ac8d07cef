"""A data folder on a small disk. test_isolated.py runs this where it may mount one."""

import asyncio
import contextlib
import os
import shutil
import subprocess

import pytest

from eaas.base.errors import Unavailable
from eaas.base.settings import Settings
from eaas.workflows.accounts import issue
from eaas.workflows.app.installation import open_installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.operations.fixity import verify
from tests.guests import data_disc, probe_disc
from tests.support import processes_in, until
from tests.support.glutton import glutton_disc, is_ready
from tests.support.site import Command, site_in_process

MB = 10**6
CLUSTER = 1 << 16
FULL = "the disk that eaas writes to is full"


class World:
    def __init__(self, installation, site, outside):
        self.installation, self.site, self.outside = installation, site, outside
        self.disk = installation.folder.parent
        self.presses = 0

    async def furnish(self):
        self.token = await issue(self.installation, "ada", "curator", "token")
        self.work = await self.take(probe_disc(self.outside / "probe.iso"))
        self.bystander = await self.site.play(self.work)
        await self.bystander.shows()

    async def take(self, disc):
        taken = await ingest(self.installation, [disc], Description(), agent="a", publish=True)
        return taken.artifact.id

    async def call(self, method, path, body=None, **more):
        return await self.site.call(method, path, self.token, body, **more)

    async def others_go_on(self):
        self.presses += 1
        await self.bystander.press("KeyB")
        await self.bystander.shows(presses=self.presses)

    @contextlib.contextmanager
    def filled(self, leaving=0):
        filler = self.disk / "filler"
        with filler.open("wb") as file:
            os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(self.disk).free - leaving)
        yield
        filler.unlink()

    async def glutton(self):
        """A draft, and its session, which writes from the first key on."""
        disc = await self.take(glutton_disc(self.outside))
        plan = {"environment": "pc-boot", "id": "own", "blank_disk_mb": 500, "artifacts": [disc]}
        draft = (await self.call("POST", "drafts", plan)).json["id"]
        session = await self.site.play(token=self.token, draft=draft)

        async def ready():
            return is_ready(await session.screenshot())

        await until(ready)
        return draft, session

    def overlay(self):
        (path,) = self.installation.folder.glob("sessions/*/*/system.qcow2")
        return path

    async def end_of(self, session):
        async def message():
            answer = (await session.call("GET")).json
            return answer.get("end_message") or answer.get("detail")

        return await until(message)


@pytest.fixture
async def world(request, tmp_path, caplog):
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    (disk := tmp_path / "disk").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=200m", "small", disk], check=True)
    reserve = getattr(request, "param", 0) / 1e9
    async with (
        open_installation(disk / "data", Settings()) as installation,
        site_in_process(installation, disk_reserve_gb=reserve) as site,
    ):
        world = World(installation, site, tmp_path)
        await world.furnish()
        yield world
        await world.others_go_on()
        assert (await verify(installation, "test")).ok
        assert not [*installation.folder.glob("*/incoming/*")]
    await until(lambda: not processes_in(installation.folder))
    assert not [r.getMessage() for r in caplog.get_records("call") if r.exc_info]
    subprocess.run(["umount", "--lazy", disk], check=True)


async def test_ingests_and_a_freeze(world):
    disc = data_disc(world.outside / "large.iso", "LARGE", {"noise": os.urandom(6 * MB)})
    content, eaas = disc.read_bytes(), Command(world.installation.folder)
    manifest = {"files": [{"path": disc.name, "size": len(content)}]}
    id = (await world.call("POST", "uploads", manifest)).json["id"]
    state = f"artifacts/{world.work}/frozen-state"
    await world.bystander.call("DELETE")
    world.bystander = await world.site.play(world.work, world.token)
    freeze = f"sessions/{world.bystander.id}/freeze"
    await world.bystander.shows()
    frozen = (await world.call("POST", freeze, {})).json

    with world.filled(leaving=MB // 4):
        refusal = await asyncio.to_thread(eaas.fails, "ingest", disc)
        assert "large.iso" in refusal
        assert FULL in " ".join(refusal.split())
        answer = await world.call("POST", freeze, {})
        assert answer.status == 503
        assert "No space left on device. Nothing has changed." in answer.json["detail"]
        answer = await world.call("PUT", f"uploads/{id}/0", data=content[:MB])
        assert (answer.status, FULL in answer.text) == (503, True)
        # With not a byte free now.
        await world.others_go_on()
        assert (await world.site.call("GET", "/")).status == 200
        answer = await world.site.call("POST", "sessions", body={"artifact": world.work})
        assert answer.status in (201, 503)
    assert (await world.call("GET", state)).json == frozen

    (had,) = (await world.call("GET", f"uploads/{id}")).json["received"]
    rest = await world.call("PUT", f"uploads/{id}/0?offset={had}", data=content[had:])
    assert rest.status == 204

    async def outcome():
        job = (await world.call("GET", "ingests")).json["items"][0]
        return job["state"] in ("done", "failed") and job

    with world.filled(leaving=3 * MB):
        await world.call("POST", "ingests", {"upload": id})
        job = await until(outcome)
        assert job["problem"].startswith("large.iso")
        assert FULL in job["problem"]
    await world.call("POST", f"ingests/{job['id']}/retry")
    artifact = (await until(outcome))["artifact"]
    original = await world.call("GET", f"artifacts/{artifact}/media/0/originals/0")
    assert original.body == content


async def test_a_guest_waits_for_room_and_its_draft_is_saved_whole(world):
    draft, session = await world.glutton()
    with world.filled(leaving=2 * MB):
        await session.press("KeyB")
        await until(lambda: shutil.disk_usage(world.disk).free < 2 * CLUSTER)
        await world.others_go_on()
        stuck_at = world.overlay().stat().st_size
    await until(lambda: world.overlay().stat().st_size > stuck_at + MB)
    await session.call("POST", "/pause")
    written = world.overlay().read_bytes()

    with world.filled(leaving=MB):
        answer = await world.call("POST", f"drafts/{draft}/save", {})
        assert (answer.status, "No space left" in answer.text) == (503, True)
        assert (await session.call("GET")).json["state"] == "paused"
        await session.call("DELETE")
        answer = await world.call("POST", f"drafts/{draft}/save", {})
        assert (answer.status, FULL in answer.text) == (503, True)
    saved = await world.call("POST", f"drafts/{draft}/save", {})
    layer = saved.json["environment"]["system_disk"]["layers"][-1]
    assert world.installation.store.path(layer["sha256"]).read_bytes() == written


@pytest.mark.parametrize("world", [40 * MB], indirect=True)
async def test_the_reserve_ends_the_guest_that_eats_into_it(world):
    _, session = await world.glutton()
    with world.filled(leaving=41 * MB):
        await session.press("KeyB")
        assert await world.end_of(session) == "The session ended because the server's disk is full."
        answer = await world.site.call("POST", "sessions", body={"artifact": world.work})
        assert (answer.status, "too full to start" in answer.text) == (503, True)
        await world.others_go_on()


async def test_a_guest_does_not_wait_for_ever_and_a_loss_is_told(world, monkeypatch, caplog):
    async def no_room(*_):
        raise Unavailable("The disks could not be saved.")

    monkeypatch.setattr("eaas.emulation.qemu.base._FULL_DISK_SECONDS", 0.5)
    monkeypatch.setattr("eaas.workflows.playback.drafts.save_disks", no_room)
    _, session = await world.glutton()
    with world.filled():
        await session.press("KeyB")
        assert "the server's disk is full" in await world.end_of(session)
        await until(lambda: "could not be kept" in caplog.text)
    assert "latest changes could not be kept" in await world.end_of(session)
    caplog.clear()
