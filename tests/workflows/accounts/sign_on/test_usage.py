"""Limits on environments, and the accounts of real sessions."""

import asyncio
import csv
import functools
import io
from datetime import UTC, datetime

import pytest

from eaas.base.dates import now
from eaas.base.groups import is_in_any
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.usage import Use
from eaas.workflows.accounts import issue
from eaas.workflows.accounts.sign_on.identity import admit, identity_of
from eaas.workflows.app.gateway import open_controller
from eaas.workflows.environments.seats import Limits, set_limits
from eaas.workflows.operations import usage
from eaas.workflows.playback import drafts
from eaas.workflows.review.first_look.spare_sessions import GiveWay, SpareSessions
from tests.support import until
from tests.support.accounts import TESTER
from tests.support.gallery import publish_probe
from tests.support.site import site_in_process

LIMITS = "environments/pc-boot/limits"


@pytest.fixture
async def site(installation):
    async with site_in_process(installation) as site:
        site.root = await issue(installation, "root", "administrator", "token")
        yield site


async def member(installation, name, institution, *groups):
    await admit(installation, identity_of("test", name, name, institution, groups), "here")
    return await issue(installation, f"{name}@{institution}", None, "token")


def test_patterns_of_groups():
    held = ["staff@uni.test", "root@museum.test@uni.test", "friends"]
    for wanted in ("staff@UNI.test", "staff@*", "*@uni.test", "*@*", "friends"):
        assert is_in_any([wanted], held, "uni.test")
    for wanted in ("Staff@uni.test", "staff", "root@museum.test", "*@museum.test", "friends@*"):
        assert not is_in_any([wanted], held, "uni.test")
    assert not is_in_any(["*@*"], ["friends"], "")


async def test_groups_and_seats_hold_for_every_way_of_starting(
    site, installation, probe, monkeypatch
):
    monkeypatch.setattr(usage, "SAVE_SECONDS", 0.2)
    work = await publish_probe(installation, probe)
    ada = await member(installation, "ada", "uni.test", "staff@uni.test")
    bob = await member(installation, "bob", "college.test", "staff@college.test")

    async def start(token, **body):
        return await site.call("POST", "sessions", token, body or {"artifact": work})

    async def used():
        rows = (await site.call("GET", "usage?by=institution", site.root)).json["items"]
        return {row["name"]: row for row in rows}

    async def has_counted():
        return (await used()).get("uni.test", {}).get("seconds")

    limits = {"groups": ["staff@uni.test", "friends"], "seats": 1}
    assert (await site.call("PUT", LIMITS, ada, limits)).status == 403
    assert (await site.call("PUT", LIMITS, site.root, limits)).status == 200
    assert [(await start(token)).status for token in (None, bob)] == [401, 403]

    playing = await site.play(work, ada)
    await until(has_counted)
    await playing.call("DELETE")
    async with installation.database.write() as transaction:
        revision = await current_revision(transaction, "pc-boot")
        whose = {"account": "ada@uni.test", "artifact_id": work, "revision_id": revision.id}
        transaction.add(KeptChanges(**whose, folder="", size=0, saved_at=now()))

    local = await issue(installation, "cy", "visitor", "token")
    id = (await site.call("GET", "account", local)).json["id"]
    await site.call("PATCH", f"accounts/{id}", site.root, {"groups": ["friends"]})
    await site.play(work, local)
    plan = drafts.Plan(environment="pc-boot", id="mine", blank_disk_mb=10, artifacts=[work])
    draft = await drafts.begin(installation, plan, "test")
    for answer in (
        await start(site.root),
        await start(site.root, draft=draft.id),
        await start(ada, artifact=work, changes=True),
    ):
        assert answer.status == 503 and "licensed seat" in answer.text
    await site.call("PUT", LIMITS, site.root, {"groups": "friends"})
    assert (await start(ada, artifact=work, changes=True)).status == 403
    counted = await used()
    assert {name: row["sessions"] for name, row in counted.items()} == {"uni.test": 1, "": 1}


async def test_a_first_look_waits_for_a_seat_and_is_nobodys_usage(installation, probe):
    work = await publish_probe(installation, probe)
    await set_limits(installation, "pc-boot", Limits(groups="staff", seats=1), TESTER)
    async with open_controller(installation) as controller:
        controller.companions.append(functools.partial(usage.account_for, installation))
        places = SpareSessions(installation, controller, 0)
        async with places.session(work):
            with pytest.raises(GiveWay):
                await places.session(work).__aenter__()
    assert await usage.report(installation, usage.UsageQuery()) == []


async def test_environments_share_a_licence(site, eaas):
    def limits(*arguments):
        return asyncio.to_thread(eaas.json, "limits", *arguments)

    unknown = await site.call("PUT", LIMITS, site.root, {"licence": "windows"})
    assert unknown.status == 400 and "say how many" in unknown.text
    await site.call("PUT", LIMITS, site.root, {"licence": "Windows", "seats": 3, "groups": "a"})
    assert (await limits("dos", "--licence", "windows"))["seats"] == 3
    await limits("dos", "--seats", "5")
    expected = {"groups": ["a"], "seats": 5, "licence": "windows"}
    assert (await site.call("GET", LIMITS, site.root)).json == expected
    assert "5, of the licence" in (await site.call("GET", "/environments/dos", site.root)).text
    assert await limits("pc-boot", "--lift") == {"groups": [], "seats": None, "licence": None}


@pytest.mark.both_engines
async def test_reports_by_day_and_grouping(site, installation, eaas):
    async with installation.database.write() as transaction:
        for number, (account, institution, day, seconds) in enumerate(
            [
                ("=1+1@uni.test", "uni.test", 1, 60),
                ("=1+1@uni.test", "uni.test", 2, 30),
                ("<b>@uni.test", "uni.test", 2, 3700),
                ("", "", 3, 5),
            ]
        ):
            who = {"account": account, "institution": institution, "seconds": seconds}
            what = {"session": str(number), "artifact": "gone", "environment": "dos"}
            transaction.add(
                Use(started_at=datetime(2025, 3, day, 23, 59, tzinfo=UTC), **who, **what)
            )

    async def rows(query):
        items = (await site.call("GET", f"usage?{query}", site.root)).json["items"]
        return [(row["name"], row["users"], row["sessions"], row["seconds"]) for row in items]

    assert await rows("by=institution") == [("uni.test", 2, 3, 3790), ("", 0, 1, 5)]
    assert await rows("by=artifact&since=2025-03-02&until=2025-03-02") == [("gone", 2, 2, 3730)]
    assert await rows("by=environment&until=2025-03-01") == [("dos", 1, 1, 60)]
    for query in ("since=2025-03-02&until=2025-03-01", "since=soon", "by=colour"):
        assert (await site.call("GET", f"usage?{query}", site.root)).status == 400
    table = (await site.call("GET", "usage.csv", site.root)).body.decode("utf-8-sig")
    lines = list(csv.reader(io.StringIO(table)))
    assert lines[0] == ["user", "institution", "users", "sessions", "seconds"]
    assert lines[2] == ["'=1+1@uni.test", "uni.test", "1", "2", "90"]
    printed = (await asyncio.to_thread(eaas, "usage", "--csv")).stdout
    assert printed.removeprefix("\ufeff").splitlines() == table.splitlines()
    page = (await site.call("GET", "/usage?since=", site.root)).text
    assert "&lt;b&gt;@uni.test" in page and "1:03:15" in page
    curator = await issue(installation, "curator", "curator", "token")
    for path in ("usage", "usage.csv", "/usage"):
        assert (await site.call("GET", path, curator)).status == 403
