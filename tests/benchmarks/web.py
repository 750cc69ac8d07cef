"""The wait for a page beside bare WebKitGTK's, and what a session of `web` costs."""

import asyncio
import contextlib
import time
from functools import partial
from pathlib import Path
from statistics import median

import psutil

from eaas.client import Client, Picture
from eaas.cluster.resources import guest_megabytes
from tests.benchmarks.bare_screen import MAGENTA, bare_screen
from tests.benchmarks.measure import Result
from tests.emulation.x11.support import shipped
from tests.support import processes_in
from tests.support.browser_engine import flash_movie
from tests.support.site import Command, Site

_PLACE = (400, 400)
_WORKS = {
    "index.htm": b'<body bgcolor="#ff00ff"><h1>A still page</h1>',
    "movie.swf": flash_movie(MAGENTA, 440),
}
# Drawn in software, as a session is.
_BARE_VARIABLES = {"WEBKIT_DISABLE_COMPOSITING_MODE": "1", "NO_AT_BRIDGE": "1", "GDK_GL": "disable"}


def run(folder, quick):
    command, works = Command(folder / "data"), []
    for name, content in _WORKS.items():
        (disc := folder / Path(name).stem).mkdir()
        (disc / name).write_bytes(content)
        works += command.json("ingest", disc, "--environment", "web", "--publish")
    with contextlib.closing(Site(command)) as site:
        yield from asyncio.run(_measure(site, *(work["id"] for work in works), folder, quick))


@contextlib.asynccontextmanager
async def _watched(site, id):
    """Gives the seconds to its first picture, and goes on watching."""
    async with Client(site.url) as client:
        start, shown = time.perf_counter(), asyncio.Event()

        async def watch(stream):
            async for event in stream:
                if isinstance(event, Picture) and event.image.width > _PLACE[0]:
                    red, green, blue = event.image.getpixel(_PLACE)[:3]
                    if min(red, blue) > 240 and green < 16:
                        shown.set()

        async with await client.start(id) as session, session.watch() as stream:
            watching = asyncio.create_task(watch(stream))
            await asyncio.wait_for(shown.wait(), 120)
            yield time.perf_counter() - start
            watching.cancel()
            await asyncio.wait([watching])


async def _cost(site, id, seconds):
    """The seconds to its picture, then its share of a core in percent and its megabytes."""
    async with _watched(site, id) as waited:
        await asyncio.sleep(5)
        found = processes_in(site.command.data)
        tree = {*found, *(child for parent in found for child in parent.children(recursive=True))}
        before = sum(sum(process.cpu_times()[:2]) for process in tree)
        await asyncio.sleep(seconds)
        used = sum(sum(process.cpu_times()[:2]) for process in tree) - before
        megabytes = 0
        for process in tree:
            with contextlib.suppress(psutil.ZombieProcess):
                megabytes += process.memory_full_info().pss / 2**20
        return waited, 100 * used / seconds, megabytes


async def _bare_seconds(screen, page):
    start = time.perf_counter()
    program = str(Path(__file__).with_name("bare_webkit.py"))
    child = await screen.start(["/usr/bin/python3", "-I", program, page.as_uri()], _BARE_VARIABLES)
    try:
        await screen.until_magenta(_PLACE)
        return time.perf_counter() - start
    finally:
        await child.kill()
        await screen.until_magenta(_PLACE, False)


async def _measure(site, page, flash, folder, quick):
    seconds = 5 if quick else 30
    _, still, page_megabytes = await _cost(site, page, seconds)
    flash_wait, sounding, flash_megabytes = await _cost(site, flash, seconds)
    ours, peers = [], []
    async with bare_screen(folder / "bare", 1024, 768) as screen:
        bare = partial(_bare_seconds, screen, folder / "index/index.htm")
        await bare()
        for _ in range(3 if quick else 11):
            peers.append(await bare())
            async with _watched(site, page) as waited:
                ours.append(waited)
    own, peer = median(ours), median(peers)
    placed = guest_megabytes(shipped("web"))
    detail = f"{own:.2f} s; bare WebKitGTK {peer:.2f} s"
    return [
        Result("Web: request to first picture", own / peer, "× peer", detail, at_most=1.5),
        Result("Flash: request to first picture", flash_wait, "s"),
        Result("A still page, watched", still, "% of a core", at_most=2),
        Result("A still Flash movie with sound", sounding, "% of a core"),
        Result("Memory of a session with a page", page_megabytes, "MB", at_most=placed),
        Result("Memory of a session with Flash", flash_megabytes, "MB", at_most=placed),
    ]
