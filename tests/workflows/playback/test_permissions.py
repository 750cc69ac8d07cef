import asyncio
import contextlib
import dataclasses
import types

import pytest
from sqlalchemy import update

from eaas.base.errors import Forbidden
from eaas.catalog.tables.artifacts import Artifact
from eaas.sessions.session import Purpose, Session
from eaas.workflows.accounts.credentials import issue
from eaas.workflows.accounts.people import AccountChange, add_account, change_account
from eaas.workflows.artifacts.records import Description, describe, set_published
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.playback import permissions
from tests.guests import data_disc, probe_disc
from tests.support import until
from tests.support.accounts import TESTER
from tests.support.discs import with_audio
from tests.support.site import site_in_process
from tests.support.stream import open_stream

CLOSED = "This work is no longer on show."


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(permissions, "CHECK_SECONDS", 0.05)


async def publish(installation, disc):
    made = await ingest(installation, [disc], Description(), agent="Anna", publish=True)
    return made.artifact.id


@pytest.mark.both_engines
async def test_each_change_ends_just_the_sessions_that_it_shuts_out(installation, tmp_path):
    id = await publish(installation, data_disc(tmp_path / "a.iso", "A"))
    for name, role in (("anna", "curator"), ("bo", "visitor"), ("cy", "visitor")):
        await add_account(installation, name, role, TESTER)
    visitor = Purpose("here", None, id, 1)
    kinds = {
        "anonymous": {},
        "in the room": {"in_reading_room": True},
        "bo": {"account": "bo"},
        "cy in the room": {"account": "cy", "in_reading_room": True},
        "bo in the room": {"account": "bo", "in_reading_room": True},
        "anna": {"account": "anna"},
        "anna's draft": {"account": "anna", "artifact": None, "draft": "d"},
        "first look": {"unattended": True},
        "of a deleted work": {"account": "anna", "artifact": "gone"},
    }
    sessions = [
        Session(name, dataclasses.replace(visitor, **fields), None, installation.settings)
        for name, fields in kinds.items()
    ]
    for session in sessions:
        session.keeper = print
    known = set()

    async def ends(*names):
        known.update(names)
        await until(lambda: known <= {session.id for session in sessions if session.end_reason})
        assert {session.id for session in sessions if session.end_reason} == known

    async with permissions.enforcing_access(installation, types.SimpleNamespace(sessions=sessions)):
        await ends("of a deleted work")
        await describe(installation, id, Description(access="reading-room"), "Anna")
        await ends("anonymous", "bo")
        await describe(installation, id, Description(access="signed-in"), "Anna")
        await ends("in the room")
        await change_account(installation, "cy", AccountChange(disabled=True), TESTER)
        await ends("cy in the room")
        await set_published(installation, id, False, "Anna")
        await ends("bo in the room")
        await change_account(installation, "anna", AccountChange(role="visitor"), TESTER)
        await ends("anna", "anna's draft")
    assert [session.id for session in sessions if not session.keeper] == ["of a deleted work"]


async def test_a_command_ends_sessions_and_spectators_on_every_server(
    eaas, installation, probe, curator
):
    id = await publish(installation, probe)
    async with (
        site_in_process(installation) as one,
        site_in_process(installation) as other,
        contextlib.AsyncExitStack() as stack,
    ):
        visitors, curators = await one.play(id), await other.play(id, curator)
        link = (await curators.call("GET", "/watch-link")).json["token"]
        player = await stack.enter_async_context(open_stream(visitors))
        spectator = await stack.enter_async_context(open_stream(curators, link))
        await spectator.until(lambda: spectator.pictures)
        await asyncio.to_thread(eaas.json, "withdraw", id)
        await player.until(lambda: player.status.get("state") == "ended")
        assert player.status["end_message"] == CLOSED
        assert (await visitors.call("GET", "/screenshot")).status == 404
        async for _ in spectator.socket:
            pass
        assert (await curators.call("GET")).json["state"] == "running"
        await asyncio.to_thread(eaas.json, "accounts", "disable", "curator")

        async def refused():
            answer = await curators.call("GET")
            return answer.status == 404 and answer.json["detail"]

        assert "account was disabled" in await until(refused)


async def test_without_downloads_a_visitor_plays_and_takes_nothing(installation, tmp_path):
    id = await publish(installation, with_audio(probe_disc(tmp_path / "a.iso"), seconds=1))
    curator = await issue(installation, "anna", "curator", "token")
    track = f"artifacts/{id}/media/0/tracks/2"
    async with site_in_process(installation) as site:
        playing = await site.play(id)

        async def offered():
            page = (await site.call("GET", f"/play/{id}")).text
            button = page.partition('name="download-files"')[2].partition(">")[0]
            answers = [await playing.call("GET", route) for route in ("/files", "/printout")]
            answers.append(await site.call("GET", track))
            return ["<audio" in page, "data-capability" in button] + [
                answer.status != 403 for answer in answers
            ]

        assert await offered() == [True] * 5
        changed = await site.call("PATCH", f"artifacts/{id}", curator, {"downloads": False})
        assert changed.json["downloads"] is False
        assert await offered() == [False] * 5
        assert (await playing.call("GET", "/screenshot")).status == 200
        assert (await site.call("GET", track, curator)).body.startswith(b"fLaC")


async def test_a_curators_session_gives_files_whatever_the_switch(installation, tmp_path):
    id = await publish(installation, data_disc(tmp_path / "a.iso", "A"))
    async with installation.database.write() as transaction:
        await transaction.execute(update(Artifact).values(downloads=False))
    for name, role in (("anna", "curator"), ("bo", "visitor")):
        await add_account(installation, name, role, TESTER)
    annas, bos = (
        Session(name, Purpose("here", name, id, 1), None, installation.settings)
        for name in ("anna", "bo")
    )
    await permissions.require_downloads(installation, annas)
    with pytest.raises(Forbidden, match="does not offer downloads"):
        await permissions.require_downloads(installation, bos)
