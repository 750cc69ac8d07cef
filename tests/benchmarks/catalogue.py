"""The catalogue's pages at 100,000 artifacts, beside the same pages at 1,000."""

import asyncio
import itertools
import random
import statistics
import string
import time

from sqlalchemy import insert

from eaas.base.dates import now
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.evaluations import Rating
from eaas.catalog.tables.search import SearchTerm, terms_of
from eaas.metadata.evaluations import LEVEL_NAMES
from eaas.workflows.app.installation import open_installation
from tests.benchmarks.measure import Result
from tests.support.site import site_in_process

_random = random.Random(1)
WORDS = ["".join(_random.choices(string.ascii_lowercase, k=7)) for _ in range(20_000)]
ZIPF = list(itertools.accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))
PAGES = {
    "first page": "/",
    "a page in the middle": "/?after=w500",
    "a common word": f"/?q={WORDS[0]}",
    "a less common word": f"/?q={WORDS[60]}",
    "a rare word": f"/?q={WORDS[9000]}",
    "no such word": "/?q=0",
    "a year": "/?year=1998",
    "an artist": "/?artist=Artist+7",
    "a word and three filters": f"/?q={WORDS[3]}&year=1998&platform=mac&fidelity=faithful",
    "a work": "/play/w501",
}


def work(number, count):
    def text(length):
        return " ".join(_random.choices(WORDS, cum_weights=ZIPF, k=length))

    title = text(3)
    return {
        "id": f"w{number}",
        "fingerprint": str(number),
        "source": "disc.iso",
        "title": title,
        "sort_title": title,
        "artist": f"Artist {number % (count // 3)}",
        "year": _random.randrange(1995, 2006),
        "description": text(15),
        "platforms": _random.sample(["dos", "windows", "mac"], _random.randint(1, 2)),
        "reading": {},
        "environment": "pc-boot",
        "published_at": now() if number % 10 != 9 else None,
    }


async def fill(installation, count):
    works = [work(number, count) for number in range(count)]
    terms = sorted((term, row["id"]) for row in works for term in terms_of(Artifact(**row)))
    ratings = [{"artifact_id": w["id"], "level": _random.choice([*LEVEL_NAMES])} for w in works]
    async with installation.database.write() as transaction:
        await transaction.execute(insert(Artifact), works)
        await transaction.execute(insert(Rating), ratings[::2])
        connection = await transaction.connection()
        await connection.exec_driver_sql(
            f"INSERT INTO {SearchTerm.__tablename__} (term, artifact_id) VALUES (?, ?)", terms
        )


async def milliseconds(site, path):
    """Of processor time, which other work on the machine disturbs less."""
    start = time.process_time()
    assert (await site.call("GET", path)).status == 200
    return (time.process_time() - start) * 1000


async def time_pages(folder, count):
    async with open_installation(folder / str(count)) as installation:
        await fill(installation, count)
        async with site_in_process(installation) as site:
            await site.call("GET", "/kiosk")
            times = {"counting the filters afresh": await milliseconds(site, "/")}
            for name, path in PAGES.items():
                times[name] = statistics.median([await milliseconds(site, path) for _ in range(7)])
    return times


def run(folder, quick):
    count = 10_000 if quick else 100_000
    few, many = (asyncio.run(time_pages(folder, size)) for size in (1000, count))
    for name, time_ in many.items():
        detail = f"{time_:.0f} ms at {count}, {few[name]:.0f} ms at 1000"
        yield Result(name, time_ / few[name], "times", detail, at_most=2)
