"""Motion, sound and watching, in real browsers."""

import base64
import io
import math
from pathlib import Path

import pytest
from PIL import Image
from playwright.async_api import expect

from tests.guests.animation import animation_disc, psnr
from tests.support import pitch, until
from tests.support.browser import LAN_NAME, picture, tone
from tests.support.firefox import open_firefox
from tests.support.slow_link import slow_link
from tests.support.stream import open_stream

PLAYER = "document.querySelector('eaas-player')"


@pytest.fixture
def animation(eaas, tmp_path):
    return eaas.json("ingest", animation_disc(tmp_path / "a.iso"), "--publish")[0]["id"]


@pytest.fixture
def grain(eaas, tmp_path):
    return eaas.json("ingest", animation_disc(tmp_path / "g.iso", True), "--publish")[0]["id"]


async def looks(take, least, most=math.inf):
    async def within():
        return least <= psnr(await take()) <= most

    await until(within)


@pytest.mark.parametrize(("host", "encoding"), [("127.0.0.1", "h264"), (LAN_NAME, "jpeg")])
async def test_motion_is_lossy_with_sound_and_a_still_picture_exact(
    serve, page, animation, host, encoding
):
    with slow_link(serve().url, 2_000_000, 0.05) as url:
        await page.goto(f"{url.replace('127.0.0.1', host)}/play/{animation}")
        await page.get_by_role("button", name="Play", exact=True).click()
        await looks(lambda: picture(page), 26, 60)

        async def plays():
            used = await page.evaluate(f"{PLAYER}.encoding")
            return used == encoding and abs(await tone(page) - 200) < 8

        await until(plays)
        await page.keyboard.press("Space")
        await looks(lambda: picture(page), math.inf)
        await page.get_by_role("button", name="More").click()
        await page.get_by_text("Statistics", exact=True).last.click()
        await expect(page.locator("eaas-player .statistics")).to_contain_text("kbit/s")
        assert (await page.evaluate(f"{PLAYER}.figures"))["round_trip_ms"] >= 50


async def test_fine_colour_moves_at_full_resolution(serve, page, grain):
    await page.goto(f"{serve().url}/play/{grain}?autoplay=1")

    async def plays():
        used = await page.evaluate(f"{PLAYER}.encoding")
        # A busy machine looks like a slow link, on which grain keeps little more than its colours.
        return used == "h264-444" and 19 < psnr(await picture(page), grainy=True) < 60

    await until(plays)


async def test_a_watch_link_shows_a_session_and_takes_no_input(eaas, serve, page, animation):
    site = serve()
    session = await site.play(animation)
    link = (await session.call("GET", "/watch-link")).json
    await page.goto(site.url + link["page"])
    await looks(lambda: picture(page), 26)
    async with open_stream(session, link["token"]) as stream:
        await stream.send("key", code="Space", down=True)
        await stream.until(lambda: len(stream.pictures) > 10)
    for method, route in (("GET", "/screenshot"), ("DELETE", ""), ("GET", "/watch-link")):
        answer = await site.call(method, f"sessions/{session.id}{route}", link["token"])
        assert answer.status == 404
    eaas.json("withdraw", animation)
    status = await site.call("GET", f"sessions/{session.id}/stream/status", link["token"])
    assert status.status == 404
    await expect(page.get_by_role("status")).to_have_text("This work is no longer on show.")


async def test_firefox_plays_video_and_sound_and_takes_keys(serve, animation, tmp_path_factory):
    site = serve()
    async with open_firefox(tmp_path_factory.mktemp("f")) as firefox:

        async def canvas():
            url = await firefox.evaluate("document.querySelector('canvas').toDataURL()")
            return Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).convert("RGB")

        async def plays():
            heard = await firefox.evaluate("lastSamples()")
            sounds = heard.get("rate") and abs(pitch(heard["samples"], heard["rate"]) - 200) < 8
            return sounds and await firefox.evaluate(f"{PLAYER}.encoding") in ("h264", "vp8")

        listen = Path(__file__).with_name("listen.js").read_text()
        await firefox.goto(f"{site.url}/play/{animation}?autoplay=1", listen)
        await until(plays)
        await looks(canvas, 28, 60)
        await firefox.press(" ")
        await looks(canvas, math.inf)
