"""A catalogue page while 200 writers wait behind a slow one, beside the same page when idle."""

import asyncio
import statistics
import time

from sqlalchemy import insert

from eaas.base.settings import Settings
from eaas.catalog.tables.artifacts import Artifact
from eaas.workflows.app.installation import open_installation
from tests.benchmarks.catalogue import work
from tests.benchmarks.measure import Result
from tests.support.postgresql import running_server
from tests.support.site import site_in_process
from tests.support.writers import waiting_writers

WORKS, WRITERS, REQUESTS = 1000, 200, 10


async def milliseconds(site):
    start = time.perf_counter()
    assert (await site.call("GET", "/")).status == 200
    return (time.perf_counter() - start) * 1000


async def measure(engine, folder, url, rounds):
    idle, busy = [], []
    async with open_installation(folder / engine, Settings(database_url=url)) as installation:
        async with installation.database.write() as transaction:
            await transaction.execute(insert(Artifact), [work(n, WORKS) for n in range(WORKS)])
        async with site_in_process(installation) as site:
            await milliseconds(site)
            for _ in range(rounds):
                idle += [await milliseconds(site) for _ in range(REQUESTS)]
                async with waiting_writers(installation.database, WRITERS):
                    busy += [await milliseconds(site) for _ in range(REQUESTS)]
    waiting, alone = statistics.median(busy), statistics.median(idle)
    name, detail = (
        f"{engine}: a page with {WRITERS} writers waiting",
        f"{waiting:.0f} ms; idle {alone:.0f} ms",
    )
    return Result(name, waiting / alone, "times", detail, at_most=2)


def run(folder, quick):
    rounds = 2 if quick else 5
    yield asyncio.run(measure("SQLite", folder, None, rounds))
    with running_server() as server, server.database() as url:
        yield asyncio.run(measure("PostgreSQL", folder, url, rounds))
