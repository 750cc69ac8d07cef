"""From a disc of the period to copies that open in the browser."""

from playwright.async_api import expect

from tests.support.axe import barriers
from tests.support.browser import unfold
from tests.support.copies import WIDTH, add_work, period_files
from tests.support.desk import curators
from tests.support.site import site_in_process

WIDTH_SHOWN = "picture => picture.decode().then(() => picture.naturalWidth)"
SECONDS_PLAYED = """async (media) => {
    media.muted = true;
    const ended = new Promise((done, fail) => Object.assign(media, {onended: done, onerror: fail}));
    await Promise.all([media.play(), ended]);
    return Math.round(media.currentTime);
}"""


async def test_a_disc_gives_copies_that_open_with_their_losses(installation, new_page, tmp_path):
    ada, _ = await curators(installation)
    work = await add_work(installation, tmp_path, period_files(), publish=True)
    async with site_in_process(installation) as site:
        page = await new_page(extra_http_headers={"Authorization": f"Bearer {ada}"})
        await page.goto(f"{site.url}/desk/{work}")
        await unfold(page, "Media and files")
        await page.get_by_role("button", name="Convert everything").click()
        state = page.locator("#conversion [role=status]")
        await expect(state).to_have_text("5 of 6 converted, 1 failed.", timeout=120_000)
        await expect(page.locator(".copy-failures li")).to_contain_text(["Torn.bmp: "])

        async def opened(name):
            row = page.locator(".listing > li").filter(has_text=name)
            await row.locator("summary.entry").click()
            await row.get_by_label("Access copy").wait_for()
            return row

        for name in ("Map.pct", "Title.bmp"):
            picture = await opened(name)
            assert await picture.locator("img").evaluate(WIDTH_SHOWN) == WIDTH
        await expect(picture.locator(".badge")).to_have_text("No loss")
        async with page.expect_download() as download:
            await picture.get_by_role("link", name="Download Title.png").click()
        assert (await (await download.value).path()).read_bytes().startswith(b"\x89PNG")
        await picture.get_by_label("Access copy").select_option("jpeg")
        await picture.get_by_role("button", name="Make a copy").click()
        await expect(picture.locator(".badge")).to_have_text("Loss", timeout=60_000)
        await expect(picture.locator(".losses")).to_contain_text("pixel")

        sound, movie = await opened("Theme.aif"), await opened("Intro.mov")
        await expect(sound.locator(".badge")).to_have_text("No loss")
        assert await sound.locator("audio").evaluate(SECONDS_PLAYED) == 1
        assert await movie.locator("video").evaluate(SECONDS_PLAYED) == 1
        assert await movie.locator("video").evaluate("video => video.videoWidth") == WIDTH
        await expect((await opened("Menu.txt")).locator(".copy-preview")).to_contain_text("Café")
        await expect((await opened("Torn.bmp")).locator(".failed")).to_contain_text("Torn.bmp: ")

        await page.get_by_label("The rights allow visitors").click()
        await expect(page.get_by_text("Shown to whoever may see this work.")).to_be_visible()
        visitor = await new_page()
        await visitor.goto(f"{site.url}/play/{work}")
        assert await visitor.get_by_alt_text("Map.pct").evaluate(WIDTH_SHOWN) == WIDTH
        assert await barriers(page) + await barriers(visitor) == []

        await picture.get_by_role("button", name="Make it again").click()
        await expect(picture.locator("form")).to_have_attribute(
            "aria-busy", "false", timeout=60_000
        )
        await picture.get_by_role("button", name="Delete the copy").click()
        await expect(picture.get_by_role("button", name="Make a copy")).to_be_visible()
        page.once("dialog", lambda dialog: dialog.accept())
        await page.get_by_role("button", name="Delete all copies").click()
        await expect(state).to_have_text("0 of 6 converted.")
