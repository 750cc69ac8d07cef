"""The stream beside noVNC: the same discs in the same Chromium, in turns."""

import asyncio
import contextlib

import numpy as np
from playwright.async_api import async_playwright

from tests.benchmarks import watching
from tests.benchmarks.measure import Result
from tests.benchmarks.rivals import novnc, product
from tests.guests import probe_disc
from tests.guests.animation import animation_disc
from tests.support.browser import launch_chromium
from tests.support.site import Command, Site
from tests.support.slow_link import slow_link


def run(folder, quick):
    with contextlib.closing(Site(Command(folder / "data"))) as site:
        yield from asyncio.run(_input(site, probe_disc(folder / "probe.iso"), quick))
        yield from asyncio.run(_animation(site, animation_disc(folder / "animation.iso"), quick))
        yield from asyncio.run(_grain(site, animation_disc(folder / "grain.iso", grainy=True)))


async def _grain(site, disc):
    own = await _measure(product(site, disc), False, watching.animation, 15, True)
    peer = await _measure(novnc(disc), False, watching.animation, 15, True)
    data = f"{own.bits_per_second / 1e6:.2f} Mbit/s; noVNC {peer.bits_per_second / 1e6:.2f}"
    rates = f"{own.frame_rate:.1f}; noVNC {peer.frame_rate:.1f}"
    name = "Direct link, grainy picture"
    return [
        Result(f"{name}: frame rate", own.frame_rate / peer.frame_rate, "× peer", rates, None, 1),
        Result(f"{name}: bytes", own.bits_per_second / peer.bits_per_second, "× peer", data, 0.33),
        Result(f"{name}: PSNR", own.psnr, "dB", at_least=35),
    ]


async def _measure(rival, slow, workload, *arguments):
    async with async_playwright() as playwright, rival as (url, path):
        browser = await launch_chromium(playwright)
        with slow_link(url, 2_000_000, 0.05) if slow else contextlib.nullcontext(url) as reached:
            async with watching.opened(browser, reached + path) as page:
                return await workload(page, *arguments)


async def _input(site, disc, quick):
    results = []
    for name, workload, slow, target in [
        ("Key to canvas", watching.key_answers, False, 0.5),
        ("Key to canvas, slow link", watching.key_answers, True, None),
        ("Pointer to canvas", watching.pointer_answers, False, None),
    ]:
        count = 20 if quick or not target else 60
        ours = await _measure(product(site, disc), slow, workload, count)
        theirs = await _measure(novnc(disc), slow, workload, count)
        for part, percent in (("median", 50), ("95th percentile", 95)):
            own, peer = np.percentile(ours, percent), np.percentile(theirs, percent)
            detail = f"{own:.0f} ms; noVNC {peer:.0f} ms"
            results.append(Result(f"{name}: {part}", own / peer, "× peer", detail, at_most=target))
    return results


async def _animation(site, disc, quick):
    results = []
    for link, slow in (("Direct", False), ("Slow", True)):
        seconds = 20 if quick else 300
        own = await _measure(product(site, disc), slow, watching.animation, seconds)
        peer = await _measure(novnc(disc), slow, watching.animation, 20)
        rates = f"{own.frame_rate:.1f}; noVNC {peer.frame_rate:.1f}"
        data = f"{own.bits_per_second / 1e6:.2f} Mbit/s; noVNC {peer.bits_per_second / 1e6:.2f}"
        offsets = own.sound_offsets
        first, *_, last = map(np.median, np.array_split(offsets, 5))
        sync = f"median {np.median(offsets):+.0f} ms over {len(offsets)} clicks"
        figures = [
            (
                "frame rate",
                own.frame_rate / peer.frame_rate,
                "× peer",
                rates,
                None,
                3 if slow else 1,
            ),
            ("frames a second", own.frame_rate, "", "", None, 30 if slow else None),
            (
                "bytes",
                own.bits_per_second / peer.bits_per_second,
                "× peer",
                data,
                None if slow else 0.33,
            ),
            ("PSNR", own.psnr, "dB", f"noVNC {peer.psnr:.0f}", None, None if slow else 35),
            (f"growth of delay in {seconds} s", own.delay_growth, "ms", "", 20),
            ("sound early, 95th", np.percentile(-offsets, 95), "ms", "", 40),
            ("sound late, 95th", np.percentile(offsets, 95), "ms", sync, 60),
            ("drift of sound", abs(last - first), "ms", "", 20),
            ("sound drop-outs", own.dropouts, "", "", 0),
        ]
        results += [Result(f"{link} link: {name}", *rest) for name, *rest in figures]
    return results
