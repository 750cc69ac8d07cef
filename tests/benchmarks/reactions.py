"""The workloads of the `latency` part, the same for the product and for each peer."""

import asyncio
import random
import time
from dataclasses import dataclass

import numpy as np
import psutil

from tests.benchmarks import watching
from tests.guests import reflex

OFFSET = "sound against picture"
_SETTLE_SECONDS = 2
# Longer than any answer, so that each sound is known to belong to the press before it.
_SOUNDING_PAUSE = 0.35


async def _focus(page):
    """A click also lets the page sound."""
    await page.mouse.click(400, 300)
    await page.keyboard.press("KeyV", delay=30)


async def _presses(page, count, sounding):
    """When each was pressed, and when its picture was shown."""
    shown = await page.evaluate("record.draws.at(-1)[1]")
    await watching.begin(page, 0.5)
    chance = random.Random(1)
    for number in range(shown + 1, shown + 1 + count):
        start = time.monotonic()
        await page.keyboard.press("KeyB", delay=70)
        # Nothing more is asked of the browser until the answer is nearly certain to be there.
        await asyncio.sleep(0.08)
        await page.evaluate("number => shown(number)", number)
        if sounding:
            await page.keyboard.press("KeyV", delay=30)
            await asyncio.sleep(start + _SOUNDING_PAUSE - time.monotonic())
        # At no fixed phase of any frame clock.
        await asyncio.sleep(chance.uniform(0.02, 0.12))
    record = await page.evaluate("record")
    first_shown = {number: at for at, number in reversed(record["draws"])}
    drawn = [first_shown[shown + 1 + n] for n in range(count)]
    return np.array(record["inputs"]), np.array(drawn), np.array(record["clicks"])


async def keys(page, count, only=None):
    """Milliseconds for each press, by the name of the measure."""
    await page.evaluate("readRow(0.5)")
    await page.evaluate("number => shown(number, 60)", reflex.MARK)
    await _focus(page)
    await asyncio.sleep(0.5)
    await _presses(page, 2, False)
    measures = {}
    if only != "sounding":
        pressed, drawn, _ = await _presses(page, count, False)
        measures["key to picture, silent"] = drawn - pressed
    if only != "silent":
        await page.keyboard.press("KeyT", delay=30)
        await asyncio.sleep(_SETTLE_SECONDS)
        pressed, drawn, heard = await _presses(page, count, True)
        measures["key to picture, sounding"] = drawn - pressed
        if len(heard := heard[heard > pressed[0]]):
            causes, firsts = np.unique(np.searchsorted(pressed, heard) - 1, return_index=True)
            assert len(causes) >= 0.7 * count, f"only {len(causes)} of {count} presses were heard"
            measures["key to sound"] = heard[firsts] - pressed[causes]
            measures[OFFSET] = heard[firsts] - drawn[causes]
    return measures


def _used(processes):
    return np.array([1000 * sum(process.cpu_times()[:2]) for process in processes])


async def _watch(page, seconds, processes):
    """The record, the frames a second, and each process's milliseconds for a frame."""
    await watching.begin(page, reflex.CODE_ROWS / 2 / 600)
    before = _used(processes)
    await asyncio.sleep(seconds)
    used, record = _used(processes) - before, await page.evaluate("record")
    draws = record["draws"]
    rate = 1000 * (len(draws) - 1) / (draws[-1][0] - draws[0][0])
    return record, rate, used / (rate * seconds)


@dataclass
class Cloud:
    shown: float
    drawn: float
    server_ms: float
    all_ms: float
    psnr: float
    megabits: float
    dropouts: int


async def cloud(page, seconds, server, helpers):
    await page.evaluate("readRow(0.01)")
    await page.wait_for_function("record.draws.length > 30", timeout=60_000, polling=100)
    await _focus(page)
    await page.keyboard.press("KeyT", delay=30)
    await asyncio.sleep(_SETTLE_SECONDS)
    pictures = [await watching.picture(page)]
    # Selkies's socket is in a worker, so the bytes are counted on loopback, where nothing else is.
    sent = psutil.net_io_counters().bytes_sent
    record, rate, milliseconds = await _watch(page, seconds, [server, *helpers])
    sent = psutil.net_io_counters().bytes_sent - sent
    pictures += [await watching.picture(page) for _ in range(4)]
    return Cloud(
        shown=rate,
        # The bars of a very rough picture can be misread.
        drawn=float(np.median([reflex.drawing_rate(pictures[0], p) for p in pictures[1:]])),
        server_ms=milliseconds[0],
        all_ms=milliseconds.sum(),
        psnr=float(np.median([reflex.psnr(picture) for picture in pictures])),
        megabits=8 * sent / seconds / 1e6,
        dropouts=record["silences"],
    )


async def clicks(page, seconds, server):
    """Of animation.asm: sound against picture, drop-outs, frames a second, and a frame's cost."""
    await page.wait_for_function("record.draws.length > 30", timeout=60_000, polling=100)
    await _focus(page)
    await asyncio.sleep(2 * _SETTLE_SECONDS)
    record, rate, (milliseconds,) = await _watch(page, seconds, [server])
    return watching.sound_offsets(record), record["silences"], rate, milliseconds
