"""The wait for a Windows work beside bare Wine's, and what a large disc adds to a session."""

import asyncio
import contextlib
import os
import shutil
import time
from statistics import median

from eaas.client import Client, Picture
from eaas.emulation.priority import giving_way
from tests.benchmarks.bare_screen import bare_screen
from tests.benchmarks.corpus import write_files
from tests.benchmarks.measure import Result
from tests.guests import director
from tests.guests.windows import compiled
from tests.support.site import Command, Site

_PLACE = (100, 100)
_SHOWS = {
    "Wine": lambda image: image.width > 200 and image.getpixel(_PLACE) == (255, 0, 255),
    "ScummVM": director.read_stage,
}


def run(folder, quick):
    command, works = Command(folder / "data"), {}
    guests = {
        "Wine": ("wine", {"START.EXE": compiled("magenta.c")}),
        "ScummVM": ("director", director.movie_files()),
    }
    (disc := folder / "disc").mkdir()
    for name, (environment, files) in guests.items():
        for size in ("tiny", "large"):
            shutil.rmtree(disc)
            disc.mkdir()
            for file, content in files.items():
                (disc / file).write_bytes(content)
            if size == "large":
                write_files(disc, 100 if quick else 5000, 650_000_000)
            (work,) = command.json("ingest", disc, "--environment", environment, "--publish")
            works[name, size] = work["id"]
    shutil.rmtree(disc)
    with contextlib.closing(Site(command)) as site:
        yield from asyncio.run(_measure(site, works, folder, 3 if quick else 11))


def _disk_bytes(folder):
    """Of files that have several names, each counts once."""
    blocks = {}
    for parent, folders, files in os.walk(folder):
        for name in (*folders, *files):
            with contextlib.suppress(OSError):
                status = os.lstat(f"{parent}/{name}")
                blocks[status.st_ino] = status.st_blocks
    return 512 * sum(blocks.values())


async def _session(site, id, shows):
    """The seconds to its first picture, and the megabytes that it has added by then."""
    before = _disk_bytes(site.command.data)
    async with Client(site.url) as client, asyncio.timeout(600):
        start = time.perf_counter()
        async with await client.start(id) as session, session.watch() as stream:
            async for event in stream:
                if isinstance(event, Picture) and shows(event.image):
                    seconds = time.perf_counter() - start
                    return seconds, (_disk_bytes(site.command.data) - before) / 1e6
    raise AssertionError(site.log)


class _BareWine:
    def __init__(self, screen):
        self.folder, self._screen = screen.folder, screen
        (self.folder / "magenta.exe").write_bytes(compiled("magenta.c"))

    async def start(self, prefix, *command):
        variables = {
            "WINEPREFIX": str(self.folder / prefix),
            "WINEARCH": "win32",
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree=;mshtml=;winemenubuilder.exe=",
            "USER": "user",
        }
        return await self._screen.start(command, variables)

    async def seconds(self, prefix):
        start = time.perf_counter()
        program = f"Z:{self.folder}/magenta.exe".replace("/", "\\")
        wine = await self.start(prefix, "wine", "explorer", "/desktop=Default,800x600", program)
        try:
            # As a session does, which matters on a busy machine.
            async with giving_way(wine.pid):
                await self._screen.until_magenta(_PLACE)
            return time.perf_counter() - start
        finally:
            # It ends the processes of this prefix alone.
            await (await self.start(prefix, "wineserver", "--kill")).wait()
            await wine.wait()
            await self._screen.until_magenta(_PLACE, False)


async def _measure(site, works, folder, rounds):
    first = {key: await _session(site, id, _SHOWS[key[0]]) for key, id in works.items()}
    later, peers = {key: [] for key in works}, {"usual": [], "ours": []}
    async with bare_screen(folder / "bare", 800, 600) as screen:
        bare = _BareWine(screen)
        await (await bare.start("usual", "sh", "-c", "wine wineboot -i; wineserver -w")).wait()
        (ours,) = site.command.data.glob("unpacked/folders/system-*/content")
        shutil.copytree(ours, bare.folder / "ours", symlinks=True)
        (bare.folder / "ours/dosdevices/z:").symlink_to("/")
        os.sync()
        for _ in range(rounds):
            for prefix, times in peers.items():
                times.append(await bare.seconds(prefix))
            for key, id in works.items():
                later[key].append(await _session(site, id, _SHOWS[key[0]]))
    seconds = {key: median(taken for taken, _ in runs) for key, runs in later.items()}
    own, usual, tuned = seconds["Wine", "tiny"], median(peers["usual"]), median(peers["ours"])
    detail = f"{own:.2f} s; bare Wine {usual:.2f} s"
    results = [
        Result("Wine: request to first picture", own / usual, "× peer", detail, at_most=1.5),
        Result("The same, if the peer has eaas's prefix", own / tuned, "× peer", f"{tuned:.2f} s"),
        Result("Wine's first session, which makes the prefix", first["Wine", "tiny"][0], "s"),
    ]
    for name in _SHOWS:
        tiny, large = seconds[name, "tiny"], seconds[name, "large"]
        detail = (
            f"{large:.2f} s; tiny {tiny:.2f} s; its first session {first[name, 'large'][0]:.1f} s"
        )
        added = max(megabytes for _, megabytes in later[name, "large"])
        results += [
            Result(f"{name}: a later session of 650 MB", large / tiny, "× tiny", detail, 1.2),
            Result(f"{name}: what that adds to the disk", added, "MB", at_most=20),
        ]
    return results
