"""Looking at and listening to the player."""

import base64
import io
import shutil

import numpy as np
from PIL import Image
from playwright.async_api import expect

from tests.guests import read_probe
from tests.support import pitch, until

# This name is not a secure context, as a machine on a LAN is not, yet it stays on loopback.
LAN_NAME = "gallery.test"

expect.set_options(timeout=60_000)


async def launch_chromium(playwright):
    return await playwright.chromium.launch(
        executable_path=shutil.which("chromium"),
        args=[
            f"--host-resolver-rules=MAP {LAN_NAME} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--disable-gpu",
            "--disable-quic",
            "--no-proxy-server",
        ],
    )


async def sign_in(page, site, name="curator"):
    secret = site.command.json("sign-in", name)["url"].rpartition("/")[2]
    await page.goto(f"{site.url}/sign-in/{secret}")


async def unfold(page, title):
    """Open a part of a work's desk."""
    summary = page.locator("summary").filter(has=page.get_by_role("heading", name=title))
    if not await summary.evaluate("summary => summary.parentNode.open"):
        await summary.click()


async def in_state(page, state):
    await expect(page.locator("eaas-player")).to_have_attribute("data-state", state)


async def picture(page):
    url = await page.locator("canvas#screen").evaluate("canvas => canvas.toDataURL()")
    return Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).convert("RGB")


async def sees(page, rule):
    """Wait until `rule` holds for the canvas, as rows of signed red, green and blue."""

    async def holds():
        pixels = np.asarray(await picture(page)).astype(int)
        return rule(pixels) and [pixels]

    return (await until(holds))[0]


async def shows(page, **expected):
    async def matches():
        probe = read_probe(await picture(page))
        return probe and expected.items() <= vars(probe).items() and probe

    return await until(matches)


async def tone(page):
    """The frequency that is sounding, or 0 in silence."""
    heard = await page.evaluate("lastSamples()")
    samples = np.array(heard["samples"])
    return pitch(samples, heard["rate"]) if samples.std() > 0.005 else 0


async def hears(page, frequency):
    async def sounding():
        return abs(await tone(page) - frequency) < 8

    await until(sounding)
