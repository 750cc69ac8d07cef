"""Background jobs, where servers share a data folder and a database."""

import asyncio
import contextlib
import dataclasses

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from eaas.base.settings import Settings
from eaas.workflows.app.jobs import runner
from eaas.workflows.app.jobs.runner import JobRunner
from eaas.workflows.copies import whole_disc as copying
from eaas.workflows.ingest.job import INGEST
from eaas.workflows.ingest.requests import NewIngest, dismiss_ingest, list_ingests, queue_ingests
from eaas.workflows.ingest.scan import job as scanning
from tests.support import until
from tests.support.copies import add_work, palette_bmp

pytestmark = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


@pytest.fixture(autouse=True)
def watchful(monkeypatch):
    monkeypatch.setattr(runner, "POLL_SECONDS", 0.02)


def with_settings(installation, **settings):
    return dataclasses.replace(installation, settings=Settings(**settings))


async def test_one_server_converts_and_another_cancels_or_takes_over(
    installation, tmp_path, monkeypatch
):
    work = await add_work(installation, tmp_path, {"Title.bmp": palette_bmp()})
    carry_out, released, steps = copying.carry_out, asyncio.Event(), []

    async def held_up(*arguments):
        steps.append("begun")
        try:
            await released.wait()
            await carry_out(*arguments)
        finally:
            steps.append("ended")

    async def finished():
        return not (state := await conversions.state(work)).running and state

    monkeypatch.setattr(copying, "carry_out", held_up)
    conversions = copying.DiscConversions(installation)
    kinds = [conversions.kind]
    async with contextlib.AsyncExitStack() as later:
        async with JobRunner.open(installation, kinds) as first:
            await conversions.start(first, work, "ada")
            await until(lambda: steps)
            async with JobRunner.open(installation, kinds) as neighbour:
                assert (await conversions.start(neighbour, work, "ben")).running
                await conversions.stop(neighbour, work)
                await until(lambda: len(steps) == 2)
            await conversions.start(first, work, "ada")
            await until(lambda: len(steps) == 3)
            await later.enter_async_context(JobRunner.open(installation, kinds))
        await until(lambda: len(steps) == 5)
        released.set()
        assert (await until(finished)).converted == 1
    assert steps == ["begun", "ended"] * 3


async def test_ingests_across_servers_and_a_database_that_goes_away(
    installation, postgresql, caplog
):
    asked, answer = {}, asyncio.Event()

    async def repository(request):
        asked[request.match_info["id"]] = request
        if request.match_info["id"] != "absent":
            await asyncio.Future()
        await answer.wait()
        raise web.HTTPNotFound

    async def states_are(**expected):
        async def they_are():
            jobs = await list_ingests(site, "ada")
            return {job.arguments["name"]: job.state for job in jobs} == expected

        await until(they_are)

    (app := web.Application()).router.add_get("/{id}", repository)
    async with TestServer(app) as server:
        site = with_settings(installation, repository_url=f"{server.make_url('/')}{{id}}")
        async with JobRunner.open(site) as asker:
            async with JobRunner.open(site, [INGEST]):
                a, b, c, twin = [
                    (await queue_ingests(asker, NewIngest(archival_id=id), "ada"))[0]
                    for id in "abcb"
                ]
                assert twin.id == b.id
                await states_are(a="running", b="running", c="waiting")
                await dismiss_ingest(asker, a.id, "ada")
                await states_are(b="running", c="running")
            await states_are(b="waiting", c="waiting")
            await dismiss_ingest(asker, c.id, "ada")

        async with JobRunner.open(site, [INGEST]) as survivor:
            await queue_ingests(survivor, NewIngest(archival_id="absent"), "ada")
            await until(lambda: "absent" in asked)
            with postgresql.stopped():
                answer.set()
                await until(lambda: "cannot be recorded yet" in caplog.text)
            await states_are(b="running", absent="failed")


async def test_a_folder_that_is_due_is_scanned_by_one_server(installation, tmp_path, monkeypatch):
    (folder := tmp_path / "collection").mkdir()
    site = with_settings(installation, scan_folders=[folder], scan_interval=0.01)
    running, most = [], []

    async def scan(*arguments, **options):
        running.append(1)
        most.append(len(running))
        try:
            return await real(*arguments, **options)
        finally:
            running.pop()

    real = scanning.scan
    monkeypatch.setattr(scanning, "scan", scan)
    await scanning.register_configured_folders(site)
    kinds = [scanning.scan_kind(site.settings)]
    async with JobRunner.open(site, kinds), JobRunner.open(site, kinds):
        await until(lambda: len(most) >= 6)
    assert set(most) == {1}
