import time
from datetime import timedelta

import pytest
from sqlalchemy import select

from eaas.base.dates import now
from eaas.catalog.tables.accounts import AuditEntry
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.holdings import FileCheck
from eaas.catalog.tables.usage import Use
from eaas.workflows.accounts.credentials import issue
from eaas.workflows.app.freeing import release
from eaas.workflows.artifacts.pictures import set_thumbnail
from eaas.workflows.operations import fixity
from tests.support import until
from tests.support.holdings import plain_work
from tests.support.site import site_in_process

METRICS = "a token of sixteen letters"


@pytest.mark.both_engines
async def test_the_server_finds_damage_shows_it_and_sees_it_mended(installation):
    id = await plain_work(installation, "Rings")
    (path,) = installation.store.paths()
    sound = path.read_bytes()
    path.chmod(0o644)
    path.write_bytes(b"!" + sound[1:])
    token = await issue(installation, "ada", "curator", "token")
    async with site_in_process(installation, fixity_days=30, metrics_token=METRICS) as site:

        async def settles_at(damaged):
            state = (await site.call("GET", "fixity", token)).json
            return (state["checked"], state["damaged"], state["job"]) == (1, damaged, None)

        await until(lambda: settles_at(1))
        assert "eaas_site_files_damaged 1.0" in (await site.call("GET", "/metrics", METRICS)).text
        for page, words in (
            ("/desk", "1 damaged file"),
            (f"/desk/{id}", "the original Rings.iso is changed"),
            ("/storage", path.name),
        ):
            assert words in (await site.call("GET", page, token)).text
        assert (await site.call("GET", "fixity")).status == 401
        installation.store.add(sound)
        assert (await site.call("POST", "fixity", token, {"files": "damaged"})).status == 202
        await until(lambda: settles_at(0))
    async with installation.database.read() as transaction:
        events = select(Event.detail).filter_by(artifact_id=id, type="fixity check")
        found = await transaction.scalars(events.order_by(Event.id))
        assert [detail["outcome"] for detail in found] == ["failure", "success"]


async def test_what_was_checked_longest_ago_comes_first(installation, monkeypatch):
    for name in "ab":
        id = await plain_work(installation, name)
        await set_thumbnail(installation, id, name.encode(), "Ada")
    fresh, old, older, never = sorted(path.name for path in installation.store.paths())
    async with installation.database.write() as transaction:
        for sha256, days in ((fresh, 29), (old, 31), (older, 90), ("f" * 64, 400)):
            transaction.add(FileCheck(sha256=sha256, at=now() - timedelta(days)))
    read, checksum = [], fixity.checksum
    monkeypatch.setattr(fixity, "checksum", lambda p, a: read.append(p.name) or checksum(p, a))

    async def all_are_recent():
        return (await fixity.summary(installation)).oldest_check > now() - timedelta(30)

    async with site_in_process(installation, fixity_days=30):
        await until(all_are_recent)
    assert read == [never, older, old]


def test_reading_keeps_to_its_rate_and_can_be_abandoned_meanwhile(monkeypatch):
    slept, told = [], []
    monkeypatch.setattr(time, "monotonic", lambda: sum(slept))
    monkeypatch.setattr(time, "sleep", slept.append)
    advance = fixity._throttled(told.append, 1000)
    for _ in range(3):
        advance(2000)
    assert sum(slept) == pytest.approx(6)
    assert sum(told) == 6000
    assert len(told) > 30


@pytest.mark.both_engines
async def test_the_server_drops_old_records_and_finishes_freeing(installation):
    left = installation.store.add(b"released just before a crash")
    async with installation.database.write() as transaction:
        release(transaction, [left.sha256])
        for days in (5, 15, 25):
            at, name = now() - timedelta(days), str(days)
            who = {"agent": name, "agent_key": name, "address": "", "detail": ""}
            what = {"account": "", "institution": "", "artifact": "", "environment": "dos"}
            transaction.add(AuditEntry(at=at, action="request", **who))
            transaction.add(Use(session=name, started_at=at, seconds=1, **what))

    async def are_kept(audit, usage):
        async with installation.database.read() as transaction:
            kept = [
                set(await transaction.scalars(select(c))) for c in (AuditEntry.agent, Use.session)
            ]
        return kept == [audit, usage]

    async with site_in_process(installation, audit_retention_days=20, usage_retention_days=10):
        await until(lambda: are_kept({"5", "15"}, {"5"}))
        await until(lambda: not installation.store.path(left.sha256).exists())
