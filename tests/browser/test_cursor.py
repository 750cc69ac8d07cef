"""The cursor of a Windows program: under the mouse, for watchers, and in captures."""

import io
import re

import numpy as np
from PIL import Image
from playwright.async_api import expect

from tests.guests.windows import build
from tests.support import until
from tests.support.browser import picture, sees, shows
from tests.support.site import Playing
from tests.support.stream import open_stream

NATIVE = re.compile(r'url\("(blob:[^"]+)"\).* (\d+) (\d+), none')
SIZE_OF = """async (url) => {
  const image = Object.assign(new Image(), { src: url });
  await image.decode();
  return [image.width, image.height];
}"""


def square(image):
    """The box of what is white."""
    return Image.fromarray((np.asarray(image.convert("RGB")) > 200).all(2)).getbbox()


async def point(page, x, y):
    """Gives the picture's scale."""
    box = await page.locator("canvas").bounding_box()
    scale = box["width"] / await page.locator("canvas").evaluate("canvas => canvas.width")
    await page.mouse.move(box["x"] + (x + 0.5) * scale, box["y"] + (y + 0.5) * scale)
    return scale


async def looks(page, expected):
    """Wait until the page itself shows the square there, within the picture's own pixels."""

    async def matches():
        box, size = await page.locator("canvas").bounding_box(), (await picture(page)).size
        seen = square(Image.open(io.BytesIO(await page.screenshot(clip=box))).resize(size))
        return seen and abs(np.subtract(seen, expected)).max() <= 2

    await until(matches)


async def test_the_browser_draws_the_cursor_and_all_others_still_see_it(
    eaas, serve, page, new_page, tmp_path
):
    (disc := tmp_path / "disc").mkdir()
    build("cursors.c", disc / "START.EXE")
    (work,) = eaas.json("ingest", disc, "--environment", "wine", "--publish")
    site, canvas = serve(), page.locator("canvas")
    await page.goto(f"{site.url}/play/{work['id']}?autoplay=1")
    await sees(page, lambda pixels: pixels.shape == (480, 640, 3) and pixels[200, 200, 2] == 255)
    ticket = await page.locator("eaas-player").evaluate("player => player.ticket")
    session = Playing(site, ticket | {"stream": f"/api/v1/sessions/{ticket['id']}/stream"})

    async def captured(expected):
        async def matches():
            return square(await session.screenshot()) == expected

        await until(matches)

    scale = await point(page, 200, 100)
    await captured((192, 96, 224, 128))
    hot_spot = str(int(8 * scale)), str(int(4 * scale))

    async def is_the_square():
        found = NATIVE.search(await canvas.evaluate("canvas => getComputedStyle(canvas).cursor"))
        return found and found.group(2, 3) == hot_spot and found

    assert await page.evaluate(SIZE_OF, (await until(is_the_square))[1]) == [round(32 * scale)] * 2
    assert square(await picture(page)) is None
    await expect(page.locator(".guest-cursor")).to_be_hidden()

    watcher = await new_page()
    await watcher.goto(site.url + (await session.call("GET", "/watch-link")).json["page"])
    await looks(watcher, (192, 96, 224, 128))
    # A client written before there was a cursor message has it in the picture.
    async with open_stream(session) as stream:
        await stream.until(lambda: square(stream.screen) == (192, 96, 224, 128))
        await point(page, 300, 200)
        await stream.until(lambda: square(stream.screen) == (292, 196, 324, 228))
    await looks(watcher, (292, 196, 324, 228))

    await point(page, 300, 400)
    await expect(canvas).to_have_css("cursor", "none")
    await expect(watcher.locator(".guest-cursor")).to_be_hidden()
    await captured(None)

    await point(page, 300, 200)
    await point(page, 660, 200)
    await looks(page, (631, 196, 640, 228))

    # Where the guest itself puts it, it is part of the picture.
    await session.press("KeyA")
    await sees(page, lambda pixels: (pixels[96:128, 492:524] == 255).all())
    await expect(page.locator(".guest-cursor")).to_be_hidden()
    await point(page, 100, 100)
    await until(is_the_square)
    await sees(page, lambda pixels: not pixels[:400, :, 0].any())


async def test_a_mouse_that_leaves_quickly_takes_the_pointer_to_the_edge(serve, published, page):
    await page.goto(f"{serve().url}/play/{published}?autoplay=1")
    await shows(page)
    await page.locator("canvas").press("a")
    await expect(page.locator("eaas-player")).to_have_class(re.compile("absolute"))
    box = await page.locator("canvas").bounding_box()

    async def is_at(x, y):
        async def matches():
            probe = await shows(page)
            return abs(probe.x / 65535 - x) < 0.01 and abs(probe.y / 65535 - y) < 0.01

        await until(matches)

    # Out of the window, and then to the controls below.
    for x, y in [(0.5, 0.5), (-3, 0.25), (0.5, 0.5), (0.7, 1.02)]:
        await page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"])
        await is_at(max(x, 0), min(y, 1))
