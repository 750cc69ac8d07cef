"""Workloads in Chromium, measured at the canvas and at the audio output."""

import asyncio
import base64
import contextlib
import io
import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from tests.guests import read_probe
from tests.guests.animation import psnr
from tests.support import until

_PRESSES_ROW, _X_ROW, _CODE_ROW = 2.5 / 20, 4.5 / 20, 8 / 480


@contextlib.asynccontextmanager
async def opened(browser, url):
    page = await browser.new_page(viewport={"width": 800, "height": 640}, bypass_csp=True)
    await page.add_init_script(path=Path(__file__).with_name("instruments.js"))
    await page.goto(url)
    await page.wait_for_function("record.draws.length", timeout=60_000)
    try:
        yield page
    finally:
        await page.evaluate("document.querySelector('eaas-player')?.stop()")
        await page.close()


async def picture(page):
    url = await page.evaluate("picture()")
    return Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).convert("RGB")


async def begin(page, row):
    await page.evaluate(
        "row => Object.assign(record, { row, bytes: 0, inputs: [], draws: [], clicks: [], "
        "silences: 0 })",
        row,
    )


async def _answers(page, row, count, act, pause):
    """Milliseconds from each input to the first change that follows it."""

    async def shows_the_probe():
        return read_probe(await picture(page))

    await until(shows_the_probe)
    await page.locator("canvas").focus()
    await page.keyboard.press("KeyA", delay=50)
    await begin(page, row)
    await page.keyboard.press("KeyB", delay=50)
    await asyncio.sleep(0.5)
    await page.evaluate("record.inputs = []")
    chance = random.Random(1)
    for number in range(count):
        await act(number)
        await asyncio.sleep(chance.uniform(*pause))
    record = await page.evaluate("record")
    draws = np.array([at for at, _ in record["draws"]])
    inputs = np.array([at for at in record["inputs"] if at < draws[-1]])
    return draws[np.searchsorted(draws, inputs)] - inputs


async def key_answers(page, count):
    async def press(_):
        await page.keyboard.press("KeyB", delay=70)

    return await _answers(page, _PRESSES_ROW, count, press, (0.2, 0.4))


async def pointer_answers(page, count):
    box = await page.locator("canvas").bounding_box()

    async def move(number):
        await page.mouse.move(box["x"] + 20 + number * 7 % 500, box["y"] + 200)

    return await _answers(page, _X_ROW, count, move, (0.12, 0.16))


@dataclass
class Animation:
    frame_rate: float
    bits_per_second: float
    psnr: float
    delay_growth: float
    """The median delay of the last fifth less that of the first, in milliseconds."""
    sound_offsets: np.ndarray
    """For each click, how many milliseconds after its picture it was heard."""
    dropouts: int


def sound_offsets(record):
    times, numbers = np.array(record["draws"]).T
    # The first frame drawn in each of the guest's seconds is the one that goes with its click.
    beats = times[1:][np.diff(numbers // 60) > 0]
    offsets = np.array([min(click - beats, key=abs) for click in record["clicks"]])
    # A click at either end may have had its frame outside the record.
    return offsets[abs(offsets) < 500]


async def animation(page, seconds, grainy=False):
    await page.locator("canvas").focus()
    await page.keyboard.press("KeyB")
    await asyncio.sleep(8)
    await begin(page, _CODE_ROW)
    await asyncio.sleep(seconds)
    record = await page.evaluate("record")
    times, numbers = np.array(record["draws"]).T
    delays = np.array_split(times - numbers * 1000 / 60, 5)
    qualities = []
    for _ in range(10):
        qualities.append(psnr(await picture(page), grainy))
        await asyncio.sleep(0.37)
    return Animation(
        frame_rate=len(times) / seconds,
        bits_per_second=record["bytes"] * 8 / seconds,
        psnr=float(np.median(qualities)),
        delay_growth=float(np.median(delays[-1]) - np.median(delays[0])),
        sound_offsets=sound_offsets(record),
        dropouts=record["silences"],
    )
