"""The wait for a page beside bare WebKitGTK's, and what a session of `web` costs."""

import asyncio
import contextlib
import time
from pathlib import Path
from statistics import median

import psutil

from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.client import Client, Picture
from eaas.cluster.resources import guest_megabytes
from eaas.emulation.emulator import RunContext
from eaas.emulation.environment import Screen
from eaas.emulation.janitor import Janitor
from eaas.emulation.process import Child
from eaas.emulation.x11.screen import start_x_server
from tests.benchmarks.measure import Result
from tests.emulation.x11.support import shipped
from tests.support import processes_in
from tests.support.browser_engine import flash_movie
from tests.support.site import Command, Site

_MAGENTA = 0xFF00FF
_PLACE = (400, 400)
_WORKS = {
    "index.htm": b'<body bgcolor="#ff00ff"><h1>A still page</h1>',
    "movie.swf": flash_movie(_MAGENTA, 440),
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


@contextlib.asynccontextmanager
async def _bare_engine(folder, page):
    """With no sandbox and no sound server, on an X server that is running already."""
    folder.mkdir()
    async with contextlib.AsyncExitStack() as stack:
        janitor = stack.enter_context(contextlib.closing(Janitor(folder)))
        context = RunContext(folder, Sandbox(False), janitor, Settings())
        x = await start_x_server(context, Screen(width=1024, height=768), stack, opengl=False)
        stack.callback(asyncio.create_task(x.screen.run()).cancel)
        await stack.enter_async_context(x.screen.watched())
        variables = {"DISPLAY": f":{x.number}", "XAUTHORITY": str(x.authority), **_BARE_VARIABLES}
        program = str(Path(__file__).with_name("bare_webkit.py"))

        async def until_painted(painted):
            async with asyncio.timeout(120):
                while (x.screen.pixels[_PLACE] & 0xFFFFFF == _MAGENTA) != painted:
                    await asyncio.sleep(0.005)

        async def seconds():
            start = time.perf_counter()
            command = ["/usr/bin/python3", "-I", program, page.as_uri()]
            child = await Child.start(command, folder, janitor, variables=variables)
            try:
                await until_painted(True)
                return time.perf_counter() - start
            finally:
                await child.kill()
                await until_painted(False)

        yield seconds


async def _measure(site, page, flash, folder, quick):
    seconds = 5 if quick else 30
    _, still, page_megabytes = await _cost(site, page, seconds)
    flash_wait, sounding, flash_megabytes = await _cost(site, flash, seconds)
    ours, peers = [], []
    async with _bare_engine(folder / "bare", folder / "index/index.htm") as bare:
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
