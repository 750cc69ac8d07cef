import asyncio
import dataclasses
import json
from datetime import UTC, datetime

import pytest
import sqlalchemy as sa
from alembic import command, config

from eaas.base.settings import Settings
from eaas.catalog.schema import MIGRATIONS
from eaas.catalog.tables.jobs import Job
from eaas.workflows.app.jobs import runner
from eaas.workflows.app.jobs.records import JobQuery, cancel_job, get_job, list_jobs, retry_job
from eaas.workflows.app.jobs.runner import JobKind, JobRunner, Schedule
from eaas.workflows.copies import whole_disc
from eaas.workflows.ingest.requests import IngestRecord, NewIngest, list_ingests, queue_ingests
from tests.support import until
from tests.support.copies import add_work, palette_bmp
from tests.support.site import site_in_process


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(runner, "POLL_SECONDS", 0.02)


def job(name, **columns):
    return Job(id=name, kind="test", subject=name, title=name, agent="ada", **columns)


async def store(installation, *jobs):
    async with installation.database.write() as transaction:
        transaction.add_all(jobs)


async def reaches(installation, id, state):
    async def there():
        return (record := await get_job(installation, id)).state == state and record

    return await until(there)


async def test_a_surprise_fails_one_job_and_never_the_runner(installation, caplog):
    async def work(running):
        if running.subject == "bad":
            raise KeyError("surprise")

    async def broken(_):
        raise ZeroDivisionError("schedule")

    kind = JobKind("test", work, schedule=Schedule(60, broken))
    async with JobRunner.open(installation, [kind]) as server:
        await server.submit(job("bad"))
        assert "server's log" in (await reaches(installation, "bad", "failed")).problem
        await server.submit(job("good"))
        await reaches(installation, "good", "done")
    assert "KeyError: 'surprise'" in caplog.text and "ZeroDivisionError" in caplog.text


async def test_a_retry_waits_for_the_cancelled_work_and_goes_on_from_its_result(installation):
    begun, cleared = [], asyncio.Event()

    async def work(running):
        begun.append(running.result)
        if not running.result:
            await running.save({"at": 1})
            running.progress("Counting", 4)(1)
            try:
                await asyncio.Future()
            finally:
                begun.append("stopping")
                await cleared.wait()

    async def reported():
        return (step := (await get_job(installation, "a")).step) and step.fraction == 0.25

    kinds = [JobKind("test", work, at_once=2)]
    async with JobRunner.open(installation, kinds) as server, JobRunner.open(installation, kinds):
        await server.submit(job("a"))
        await until(reported)
        await cancel_job(installation, "a")
        await retry_job(installation, "a")
        await until(lambda: "stopping" in begun)
        await server.submit(job("b", result={"other": 1}))
        await reaches(installation, "b", "done")
        assert (await get_job(installation, "a")).state == "waiting"
        cleared.set()
        await reaches(installation, "a", "done")
    assert begun == [{}, "stopping", {"other": 1}, {"at": 1}]


async def test_the_jobs_of_dead_runners(installation):
    await store(
        installation,
        job("resumed", state="running", runner="servers/dead"),
        job("deadly", state="running", runner="servers/dead", crashes=runner.MOST_CRASHES - 1),
        job("typed", state="running", runner="commands/dead"),
    )
    async with JobRunner.open(installation, [JobKind("test", lambda _: asyncio.sleep(0))]):
        await reaches(installation, "resumed", "done")
        assert "died 3 times" in (await reaches(installation, "deadly", "failed")).problem
        assert "command" in (await reaches(installation, "typed", "cancelled")).problem


async def test_a_periodic_job_replaces_the_one_before(installation):
    runs = []

    async def work(running):
        runs.append(running.id)

    async def jobs(_):
        return [Job(kind="test", subject="all", title="Check", agent="schedule")]

    async with JobRunner.open(installation, [JobKind("test", work, schedule=Schedule(0.01, jobs))]):
        await until(lambda: len(runs) >= 3)
    assert len((await list_jobs(installation, JobQuery()))[0]) == 1


async def test_the_routes_and_the_command(installation, curator, eaas):
    at = datetime(2020, 1, 1, tzinfo=UTC)
    await store(installation, job("a", created_at=at), job("b", created_at=at), job("c"))
    async with site_in_process(installation) as site:
        path, seen = "jobs?limit=1", []
        while path:
            page = (await site.call("GET", path, curator)).json
            path, seen = page["next"], seen + [item["id"] for item in page["items"]]
        assert seen == ["c", "a", "b"]
        assert (await site.call("GET", "jobs")).status == 401
        assert (await site.call("GET", "jobs?after=x", curator)).status == 400
        for path, status in [("x/cancel", 404), ("a/retry", 409), ("a/cancel", 200)]:
            assert (await site.call("POST", f"jobs/{path}", curator)).status == status
    await asyncio.to_thread(eaas, "jobs", "cancel", "b")
    await asyncio.to_thread(eaas, "jobs", "retry", "a")
    listed = await asyncio.to_thread(eaas.json, "jobs", "--state", "cancelled")
    assert [item["id"] for item in listed] == ["b"]


async def test_a_released_plan_file_can_be_resumed(installation, curator):
    (folder := installation.folder / "first-look").mkdir()
    plan = {"format": 1, "started_at": "2020-01-01T00:00:00Z", "seconds": 5, "skipped": []}
    plan |= {"works": {"a": "A", "b": "B"}, "waiting": ["b"]}
    (folder / "run.json").write_text(json.dumps(plan))
    async with site_in_process(installation) as site:

        async def status():
            run = (await site.call("GET", "first-looks/run", curator)).json
            return not run["running"] and (run["done"], run["total"])

        assert await status() == (1, 2)
        await site.call("POST", "first-looks/run", curator, {"resume": True})
        assert await until(status) == (2, 2)
    assert not folder.exists()


@pytest.mark.parametrize("database_url", ["sqlite", "postgresql"], indirect=True)
async def test_released_ingests_and_copy_jobs_carry_over(installation, tmp_path):
    work = await add_work(installation, tmp_path, {"Title.bmp": palette_bmp()})
    common = {"agent": "ada", "created_at": datetime(2020, 1, 1, tzinfo=UTC)}
    ingest = common | {"kind": "work", "paths": [], "papers": [], "runner": "x"}
    ingest |= {"already_held": False, "warnings": ["Mind"]}
    states = ("done", "failed", "interrupted", "running", "waiting")

    with installation.database.location.transaction(writes=True) as connection:
        released = sa.MetaData()
        with sa.create_engine("sqlite://").begin() as empty:
            migrations(empty, "0002")
            released.reflect(empty)
        ingests, copies = released.tables["ingest_jobs"], released.tables["copy_jobs"]
        Job.__table__.drop(connection)
        ingests.c.created_at.type = copies.c.created_at.type = sa.DateTime(timezone=True)
        released.create_all(connection, [ingests, copies])
        rows = [ingest | dict.fromkeys(("id", "name", "archival_id", "state"), s) for s in states]
        connection.execute(ingests.insert(), rows)
        connection.execute(copies.insert(), common | {"artifact_id": work})
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '0002'"))
        migrations(connection, "0003")

    found = [IngestRecord.of(row, None) for row in await list_ingests(installation, "ada")]
    assert [record.state for record in found] == [*states[:3], "waiting", "waiting"]
    assert (found[0].warnings, found[0].created_at) == (["Mind"], common["created_at"])
    settings = Settings(repository_url="http://127.0.0.1:1/{id}")
    site = dataclasses.replace(installation, settings=settings)
    conversions = whole_disc.DiscConversions(installation)
    async with JobRunner.open(site, [conversions.kind]) as server:
        (twin,) = await queue_ingests(server, NewIngest(archival_id="running"), "ada")
        assert twin.id == "running"
        await reaches(installation, "copies000000", "done")
    assert (await conversions.state(work)).converted == 1


def migrations(connection, revision):
    configuration = config.Config(attributes={"connection": connection})
    configuration.set_main_option("script_location", str(MIGRATIONS))
    command.upgrade(configuration, revision)
