"""Follows the tutorials by the words that they use, and takes the manual's pictures on the way."""

import asyncio
import contextlib
import io
import re
import shlex
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.async_api import async_playwright, expect

from tests.support import ROOT
from tests.support.browser import in_state, launch_chromium, sees, sign_in
from tests.support.site import Command, Site

_WIDTH = 1200
_LOAD_PICTURES = """Promise.allSettled([...document.images].map((image) => {
  image.loading = "eager";
  return image.decode();
}))"""


class Camera:
    def __init__(self, page, folder):
        self._page, self._folder = page, folder

    async def take(self, name, height=760, whole=False):
        await self._page.set_viewport_size({"width": _WIDTH, "height": height})
        await self._page.evaluate(_LOAD_PICTURES)
        png = await self._page.screenshot(full_page=whole)
        # A fifth of the size, which matters to a repository that keeps every version.
        picture = (
            Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, 2)
        )
        picture.save(self._folder / f"{name}.png", optimize=True)


async def press(page, name):
    await page.get_by_role("button", name=name, exact=True).click()


async def follow(page, name):
    await page.get_by_role("link", name=name, exact=True).first.click()


async def _playing(page):
    await in_state(page, "running")
    await sees(page, lambda pixels: pixels.shape[1] == 640 and pixels.std(axis=2).mean() > 8)


async def curators_tutorial(page, site, folder, camera):
    """Gives the bag that it exports."""
    (shelf := folder / "shelf").mkdir()
    for disc in (ROOT / "environments/demo").glob("*/*.iso"):
        shutil.copy(disc, shelf)
    await sign_in(page, site, "anna")
    await follow(page, "Desk")
    await page.get_by_label("Choose a folder").set_input_files(shelf)
    await expect(page.locator(".work-list li a")).to_have_count(5)
    await follow(page, "Trials")
    await expect(page.get_by_role("heading", name="Plays 5")).to_be_visible(timeout=240_000)
    await camera.take("trials", 740)
    await follow(page, "Desk")
    await press(page, "Clear the finished ones")
    await expect(page.locator("#ingests")).to_be_hidden()
    await camera.take("desk", 1060)

    await follow(page, "rain-garden")
    await _playing(page)
    await page.locator("canvas#screen").click()
    await page.keyboard.press("Shift+Escape")
    await camera.take("work", 840)
    await press(page, "Take screenshot")
    await expect(page.locator("#captures figure").last).to_be_visible()

    await page.get_by_role("heading", name="Reference").click()
    await page.get_by_label("Known from").select_option(label="Documentation")
    for feature in "Synchronous sound", "Interactive":
        await page.get_by_role("radiogroup", name=feature).get_by_label("Yes").check()
    await press(page, "Save reference")
    await expect(page.locator("#reference output")).to_contain_text("aved")
    await page.get_by_role("heading", name="Reference").click()
    await press(page, "Save evaluation")
    await expect(page.locator("#evaluation output")).to_contain_text("aved")
    await expect(page.get_by_text("Not yet recorded")).to_have_count(0)
    await page.locator("#evaluating").evaluate("part => part.scrollIntoView()")
    await camera.take("evaluation")

    await page.get_by_label("Title", exact=True).fill("Rain Garden")
    await page.get_by_label("Artist", exact=True).fill("The eaas project")
    await page.get_by_label("Wall text").fill("Each raindrop sounds a note, and breaks the moon.")
    await press(page, "Save description")
    await press(page, "Publish")
    await page.get_by_role("link", name="Published").click()
    await _playing(page)
    await expect(page.get_by_text("Faithful").first).to_be_visible()
    await camera.take("published", whole=True)

    await page.go_back()
    await page.get_by_text("Export", exact=True).click()
    async with page.expect_download() as download:
        await follow(page, "Bag with the media")
    await (await download.value).save_as(bag := folder / "bag.zip")
    return bag


async def administrators_tutorial(page, folder, camera):
    """As far as it goes without root: its settings, its texts, its first work and the accounts."""
    text = (ROOT / "docs/tutorial/administrator.md").read_text()
    eaas = Command(folder / "site")
    (eaas.data / "site").mkdir(parents=True)
    (eaas.data / "settings.yaml").write_text(re.search(r"(?s)>> \S+ <<END\n(.*?)END", text)[1])
    for words, name in re.findall(r"echo '(.*)' > /var/lib/eaas/(site/.*)", text):
        (eaas.data / name).write_text(words)
    ingest = re.search(r"eaas (ingest /opt/eaas/.*)", text)[1]
    eaas.json(*(word.replace("/opt/eaas", str(ROOT)) for word in shlex.split(ingest)))
    with contextlib.closing(Site(eaas)) as site:
        await page.goto(site.url)
        await expect(page.get_by_role("contentinfo")).to_contain_text("1 Quay Street")
        await camera.take("site", whole=True)
        secret = eaas.json("sign-in", "anna", "--role", "administrator")["url"].rpartition("/")[2]
        await page.goto(f"{site.url}/sign-in/{secret}")
        await follow(page, "Accounts")
        await page.get_by_label("Name", exact=True).fill("curator")
        await press(page, "Add account")
        await expect(page.get_by_role("form", name="curator")).to_be_visible()
        await camera.take("accounts", 800)


async def _retake(folder):
    async with async_playwright() as playwright:
        page = await (await launch_chromium(playwright)).new_page()
        camera = Camera(page, ROOT / "docs/pictures")
        with contextlib.closing(Site(Command(folder / "tutorial"))) as site:
            await curators_tutorial(page, site, folder, camera)
        await page.context.clear_cookies()
        await administrators_tutorial(page, folder, camera)
        await page.context.clear_cookies()
        with contextlib.closing(Site(Command(folder / "demo"), "demo")) as site:
            await page.goto(site.url)
            await camera.take("catalogue", 1140)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(_retake(Path(scratch)))
