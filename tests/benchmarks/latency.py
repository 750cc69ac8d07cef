"""From a key to its picture and its sound, and the cost of a frame, beside noVNC and Selkies.

It all runs in a network namespace that has nothing but loopback.
"""

import argparse
import asyncio
import contextlib
import os
import signal
import socket
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from playwright.async_api import async_playwright

from tests.benchmarks import reactions, selkies, watching
from tests.benchmarks.measure import Result
from tests.benchmarks.rivals import novnc, product
from tests.guests import reflex
from tests.guests.animation import animation_disc
from tests.support.browser import launch_chromium
from tests.support.site import Command, Site
from tests.support.slow_link import slow_link

_VGA, _SVGA, _XGA = (640, 480), (800, 600), (1024, 768)
_HELPERS = ("Xtigervnc", "Xvfb", "pulseaudio")
# Selkies's constant quality that comes nearest to eaas's PSNR on the cloud.
_SAME_QUALITY = ("--rate-control-mode=crf", "--video-crf=22")


def run(_folder, quick):
    command = [sys.executable, "-m", __name__, *(["--quick"] if quick else [])]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        yield from (line.rstrip() for line in process.stdout)
    assert process.returncode == 0


@dataclass
class Bench:
    site: Site
    browser: object
    folder: Path
    options: argparse.Namespace

    def new_folder(self):
        return Path(tempfile.mkdtemp(dir=self.folder))

    def wine(self, program, size):
        unpacked = os.environ.get("EAAS_UNPACKED_FOLDER") or self.site.command.data / "unpacked"
        prefixes = Path(unpacked).glob("folders/system-*/content")
        return selkies.wine(program, size, max(prefixes, key=os.path.getmtime))

    def servers(self):
        """eaas's own process, then the X server and the sound server of its session."""
        server = psutil.Process(self.site.process.pid)
        return server, [p for p in server.children(recursive=True) if p.name() in _HELPERS]

    @contextlib.asynccontextmanager
    async def ours(self, work, *options, slow=False):
        async with product(self.site, work, *options) as (url, path):
            with slow_link(url, 2_000_000, 0.05) if slow else contextlib.nullcontext(url) as near:
                async with watching.opened(self.browser, near + path) as page:
                    yield page

    @contextlib.asynccontextmanager
    async def selkies(self, guest, size, *options):
        async with (
            selkies.showing(guest, size, self.new_folder(), *options) as (url, *servers),
            watching.opened(self.browser, url) as page,
        ):
            yield page, servers

    async def keys(self, page):
        return await reactions.keys(page, self.options.presses, self.options.only)


def _beside(name, own, peer, peer_name, unit="ms", **target):
    if peer is None:
        return Result(name, own, unit)
    detail = f"{own:.1f} {unit}; {peer_name} {peer:.1f} {unit}"
    return Result(name, own / peer, "× peer", detail, **target)


def _sync(name, offsets, detail=""):
    early, late = np.percentile(-offsets, 95), np.percentile(offsets, 95)
    return [
        Result(f"{name}: sound early, 95th", early, "ms", at_most=40),
        Result(f"{name}: sound late, 95th", late, "ms", detail, at_most=60),
    ]


def _key_results(name, own, peer, peer_name, target):
    for measure, times in own.items():
        theirs = peer.get(measure)
        if measure == reactions.OFFSET:
            detail = "" if theirs is None else f"{peer_name} {np.percentile(theirs, 95):.0f} ms"
            yield from _sync(name, times, detail)
            continue
        for part, percent in (("median", 50), ("95th", 95)):
            figures = [t if t is None else np.percentile(t, percent) for t in (times, theirs)]
            yield _beside(f"{name}: {measure}, {part}", *figures, peer_name, at_most=target)


async def _qemu(bench):
    disc, peer = reflex.boot_disc(bench.new_folder()), {}
    async with bench.ours(disc) as page:
        own = await bench.keys(page)
    if not bench.options.alone:
        async with novnc(disc) as (url, path), watching.opened(bench.browser, url + path) as page:
            peer = await bench.keys(page)
    return _key_results("QEMU", own, peer, "noVNC", 0.5)


async def _x11_keys(bench, name, environment, program, guest, size):
    peer = {}
    async with bench.ours(program.parent, "--environment", environment) as page:
        own = await bench.keys(page)
    if not bench.options.alone:
        async with bench.selkies(guest(program), size) as (page, _):
            peer = await bench.keys(page)
    return _key_results(name, own, peer, "Selkies", 1)


async def _dosbox(bench):
    program = reflex.dos_program(bench.new_folder())
    return await _x11_keys(bench, "DOSBox", "dos", program, selkies.dosbox, _VGA)


async def _wine(bench):
    program = reflex.windows_program(bench.new_folder(), _VGA)
    return await _x11_keys(bench, "Wine", "wine", program, partial(bench.wine, size=_VGA), _VGA)


async def _web(bench):
    page = reflex.page(bench.new_folder())
    return await _x11_keys(bench, "Web", "web", page, selkies.webkit, _XGA)


async def _frames(size, bench):
    program, seconds = reflex.windows_program(bench.new_folder(), size, True), bench.options.seconds
    async with bench.ours(program.parent, "--environment", "wine") as page:
        own = await reactions.cloud(page, seconds, *bench.servers())
    peer = None
    if not bench.options.alone:
        async with bench.selkies(bench.wine(program, size), size, *_SAME_QUALITY) as (page, served):
            peer = await reactions.cloud(page, seconds, *served)
    name = "Wine, {}×{}".format(*size)
    rates = f"of {own.drawn:.1f} drawn"
    silences = f"Selkies {peer.dropouts}" if peer else ""
    if peer:
        rates += f"; Selkies {peer.shown:.1f} of {peer.drawn:.1f}"

    def beside(title, figure, unit, **target):
        figures = getattr(own, figure), peer and getattr(peer, figure)
        return _beside(f"{name}: {title}", *figures, "Selkies", unit, **target)

    return [
        # A count over some seconds can be a frame short.
        Result(f"{name}: frames a second", round(own.shown), "", rates, at_least=60),
        Result(f"{name}: a frame", own.server_ms, "ms", at_most=6 if size == _VGA else None),
        *([beside("the same", "server_ms", "ms", at_most=1)] if peer else []),
        beside("with X and sound servers", "all_ms", "ms", at_most=1),
        beside("PSNR", "psnr", "dB"),
        beside("bytes", "megabits", "Mbit/s"),
        Result(f"{name}: drop-outs in {seconds} s", own.dropouts, "", silences, at_most=0),
    ]


async def _clicks(slow, bench):
    name, seconds = f"QEMU, {'slow' if slow else 'direct'} link", bench.options.seconds
    async with bench.ours(animation_disc(bench.new_folder() / "clicks.iso"), slow=slow) as page:
        seen = await reactions.clicks(page, seconds, bench.servers()[0])
    offsets, dropouts, rate, milliseconds = seen
    return [
        *_sync(name, offsets, f"median {np.median(offsets):+.0f} ms over {len(offsets)} clicks"),
        Result(f"{name}: drop-outs in {seconds} s", dropouts, "", at_most=0),
        Result(f"{name}: a frame", milliseconds, "ms", f"{rate:.1f} a second", at_most=6),
    ]


ROWS = {
    "qemu": _qemu,
    "dosbox": _dosbox,
    "wine": _wine,
    "web": _web,
    "frames-640": partial(_frames, _VGA),
    "frames-800": partial(_frames, _SVGA),
    "sync-direct": partial(_clicks, False),
    "sync-slow": partial(_clicks, True),
}


async def _measure(site, folder, options):
    async with async_playwright() as playwright:
        bench = Bench(site, await launch_chromium(playwright), folder, options)
        for row in options.rows or ROWS:
            print(*await ROWS[row](bench), sep="\n", flush=True)


def _isolate():
    if len(socket.if_nameindex()) > 1:
        user = ["--map-root-user"] if os.getuid() else []
        inside = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh", *sys.orig_argv]
        os.execvp("unshare", ["unshare", *user, "--net", *inside])


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.latency")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--quick", action="store_true", help="fewer presses and seconds")
    parser.add_argument("--alone", action="store_true", help="leave the peers out")
    parser.add_argument("--only", choices=["silent", "sounding"], help="of the presses")
    parser.add_argument("--presses", type=int)
    parser.add_argument("--seconds", type=int, help="of each animation")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(unknown)}")
    if not (options.alone or selkies.PROGRAM.exists()):
        parser.error("Selkies is not installed: run `make bench`, or give --alone")
    options.presses = options.presses or (10 if options.quick else 30)
    options.seconds = options.seconds or (4 if options.quick else 12)
    _isolate()
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    with (
        tempfile.TemporaryDirectory(prefix="eaas-bench-", dir="/var/tmp") as folder,
        contextlib.closing(Site(Command(Path(folder, "data")))) as site,
    ):
        asyncio.run(_measure(site, Path(folder), options))


if __name__ == "__main__":
    main()
