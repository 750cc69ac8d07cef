import asyncio
import errno
import logging

import aiohttp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import select

from eaas.base.errors import BadInput
from eaas.catalog.revisions import add_revision, current_revision
from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.frozen import FrozenState
from eaas.emulation.environment import Environment
from eaas.emulation.qemu import migration
from eaas.workflows.accounts import issue
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.playback.frozen_states import checked_state
from tests.guests import read_probe
from tests.support.site import site_in_process


class Desk:
    def __init__(self, installation, site, work, token):
        self.installation, self.site, self.work, self.token = installation, site, work, token

    async def freeze(self, session):
        return await self.site.call("POST", f"sessions/{session.id}/freeze", self.token, {})

    async def state(self, method="GET", route=""):
        return await self.site.call(
            method, f"artifacts/{self.work}/frozen-state{route}", self.token
        )

    async def visit(self, token=None, **body):
        """Whether a new session was restored."""
        session = await self.site.play(self.work, token, **body)
        await session.call("DELETE")
        return session.started["restored"]

    async def change(self, **columns):
        async with self.installation.database.write() as transaction:
            state = await transaction.get_one(FrozenState, self.work)
            for name, value in columns.items():
                setattr(state, name, value)

    async def actions(self):
        query = select(Event).where(Event.type == "freeze").order_by(Event.id)
        async with self.installation.database.read() as transaction:
            return [event.detail["action"] for event in await transaction.scalars(query)]


@pytest.fixture
async def desk(installation, probe):
    ingested = await ingest(installation, [probe], Description(), agent="anna", publish=True)
    published = ingested.artifact.id
    token = await issue(installation, "anna", "curator", "token")
    async with site_in_process(installation, capacity=4, sessions_per_address=9) as site:
        desk = Desk(installation, site, published, token)
        desk.session = await site.play(published)
        await desk.session.shows()
        await desk.session.press("KeyB")
        await desk.session.shows(presses=1, held=0)
        answer = await desk.freeze(desk.session)
        assert answer.status == 200, answer.text
        desk.saved = answer.json
        desk.memory = installation.store.path(desk.saved["files"][0]["sha256"])
        yield desk


async def test_visitors_start_from_the_latest_state_until_it_is_discarded(desk, monkeypatch):
    site, session = desk.site, desk.session
    assert (await session.call("POST", "/freeze", {})).status == 401
    assert (await site.call("GET", f"artifacts/{desk.work}/frozen-state")).status == 401
    visitors = await asyncio.gather(*(site.play(desk.work) for _ in range(3)))
    assert (await site.call("POST", "sessions", None, {"artifact": desk.work})).status == 503
    for visitor in visitors:
        assert read_probe(await visitor.screenshot()).presses == 1
        await visitor.call("DELETE")
    assert not await desk.visit(boot=True)

    async def fill_up(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(migration, "_receive", fill_up)
        assert "No space left on device" in (await desk.freeze(session)).json["detail"]
    assert (await desk.state()).json == desk.saved
    assert await desk.visit()

    await session.press("KeyB")
    await session.shows(presses=2, held=0)
    form = aiohttp.FormData()
    form.add_field("file", b"hello", filename="a.txt")
    await site.call("POST", f"sessions/{session.id}/files?kind=floppy", session.token, data=form)
    assert "Eject it first" in (await desk.freeze(session)).json["detail"]
    await session.call("POST", "/eject", {"drive": 1})
    assert [file["name"] for file in (await desk.freeze(session)).json["files"]] == ["memory"]
    assert not desk.memory.exists()
    assert read_probe(await (await site.play(desk.work)).screenshot()).presses == 2

    assert (await desk.state("DELETE")).status == 204
    assert (await desk.state()).status == 404
    assert not await desk.visit()
    assert await desk.actions() == ["saved", "saved", "discarded"]


async def test_a_state_that_fails_is_reported_once_and_can_be_tried_again(desk, caplog):
    async def fails(cause):
        assert not await desk.visit()
        state = (await desk.state()).json
        assert cause in state["problem"]
        assert not state["available"]
        assert str(desk.installation.folder) not in state["problem"]

    whole = desk.memory.read_bytes()
    desk.memory.unlink()
    await fails("“memory” is missing")
    desk.memory.write_bytes(whole)
    assert not await desk.visit()
    assert await desk.actions() == ["saved", "not restored"]
    told = [r for r in caplog.records if "cannot be restored" in r.message]
    assert [record.levelno for record in told] == [logging.ERROR]
    await desk.state("POST", "/retry")
    assert await desk.visit()

    desk.memory.write_bytes(whole[:100_000] + bytes([whole[100_000] ^ 1]) + whole[100_001:])
    await fails("“memory” is damaged")
    desk.memory.write_bytes(whole)
    for fields, cause in (
        ({"format": 2}, "machine.format"),
        ({"machine_type": "pc,kernel=x"}, "machine.machine_type"),
        ({"machine_type": "pc-i440fx-99.0"}, "saved by version 99.0.0"),
    ):
        machine = desk.saved["machine"] | fields
        await desk.change(machine=machine, problem=None, emulator_version="99.0.0")
        await fails(cause)


async def test_a_state_is_used_only_where_it_was_made(desk):
    database = desk.installation.database

    async def revise(**fields):
        async with database.write() as transaction:
            description = (await current_revision(transaction, "pc-boot")).description
            await add_revision(
                transaction, Environment.model_validate(description | fields), "anna"
            )

    async def choose(environment):
        async with database.write() as transaction:
            (await transaction.get_one(Artifact, desk.work)).environment = environment

    async def outdated(why):
        assert not await desk.visit()
        state = (await desk.state()).json
        assert why in state["outdated"]
        assert (state["available"], state["problem"]) == (False, None)

    await revise(id="other")
    assert not await desk.visit(desk.token, environment="other")
    assert await desk.visit(desk.token, environment="pc-boot")
    await choose("other")
    await outdated("no longer this work's environment")
    assert "Choose that" in (await desk.freeze(desk.session)).json["detail"]
    await choose("pc-boot")
    await desk.change(machine=desk.saved["machine"] | {"media": []})
    await outdated("media have changed")
    await revise(guest_date="1999-01-01")
    await outdated("now at revision 2")
    assert "older revision" in (await desk.freeze(desk.session)).json["detail"]


JSON = st.recursive(
    st.none() | st.integers() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)


@given(st.dictionaries(st.sampled_from(["format", "media", "drives", "held"]), JSON), st.text())
def test_a_strange_description_is_explained(tmp_path, fields, sha256):
    machine = {"format": 1, "machine_type": "pc", "drives": {}} | fields
    state = FrozenState(machine=machine, files=[{"name": "memory", "size": 1, "sha256": sha256}])
    with pytest.raises(BadInput, match=r"cannot be read|is missing"):
        checked_state(Store(tmp_path), state)
