"""Two curators at the desk."""

import re

from playwright.async_api import expect

from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from tests.support.browser import in_state, unfold
from tests.support.desk import curators
from tests.support.discs import disc_of, dos_program, write_folder
from tests.support.site import site_in_process


async def page_of(new_page, token):
    return await new_page(extra_http_headers={"Authorization": f"Bearer {token}"})


async def drop(page, *paths):
    browser = await page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        event = {"type": step, "x": 400, "y": 250, "data": data}
        await browser.send("Input.dispatchDragEvent", event)


async def test_from_a_dropped_collection_to_the_next_work(installation, new_page, probe, tmp_path):
    ada, _ = await curators(installation)
    files = {"A/probe.iso": probe.read_bytes(), "bad.iso": b"no disc, whatever its name"}
    shelf = write_folder(tmp_path / "Shelf", files)
    disc_of(shelf / "B.iso", {"GO.EXE": dos_program(), "more/OTHER.EXE": dos_program()})
    async with site_in_process(installation) as site:
        page = await page_of(new_page, ada)
        await page.goto(f"{site.url}/desk?status=new")
        await page.get_by_label("Try each work").uncheck()
        await drop(page, shelf)
        await expect(page.get_by_text("2 of 3 ingested, 1 failed")).to_be_visible()
        await expect(page.locator(".work-list a")).to_have_text(["A", "B"])

        await page.locator(".work-list a").first.click()
        await in_state(page, "running")
        await page.get_by_label("Title").fill("Z, renamed")
        await page.get_by_label("Once published, open to").select_option("signed-in")
        await page.get_by_role("button", name="Publish").click()
        await expect(page.get_by_text("Published: signed-in visitors")).to_be_visible()
        await page.get_by_label("Title").fill("A")
        await page.get_by_label("Title").press("Enter")
        await expect(page.locator("h1")).to_have_text("A")
        await page.get_by_label("Title").fill("Z, renamed")
        await page.get_by_role("button", name="Save and next").click()
        await expect(page.locator("h1")).to_have_text("B")
        await expect(page).to_have_url(re.compile("status=new"))
        await in_state(page, "running")

        async def saved(field):
            id = await page.locator("[data-artifact]").first.get_attribute("data-artifact")
            return (await site.call("GET", f"artifacts/{id}", ada)).json[field]

        await unfold(page, "Media and files")
        await page.get_by_role("button", name="more/").click()
        await page.locator(".listing").get_by_text("OTHER.EXE").click()
        await page.get_by_role("button", name="Start this program").click()
        await expect(page.locator("eaas-player")).to_be_in_viewport()
        await in_state(page, "running")
        assert await saved("program") == "more/OTHER.EXE"

        await unfold(page, "Environment and settings")
        await page.get_by_text("Other environments").click()
        async with page.expect_response("**/sessions") as started:
            await page.locator("[name=try][value=pc-boot]").click()
        assert (await started.value).status == 201
        await in_state(page, "running")
        await expect(page.locator("#trial")).to_be_visible()
        assert await saved("environment") == "dos"
        await page.locator("[name=choose][value=pc-boot]").click()
        await expect(page.get_by_text("Environment chosen.")).to_be_visible()
        assert await saved("environment") == "pc-boot"

        await page.get_by_role("button", name="Save and next").click()
        await expect(page.locator(".work-list a")).to_have_text(["B"])


async def test_a_draft_comes_back_and_a_clash_is_chosen(installation, new_page, probe):
    ada, ben = await curators(installation)
    id = (await ingest(installation, [probe], Description(), agent="test")).artifact.id
    async with site_in_process(installation) as site:
        page = await page_of(new_page, ada)
        await page.goto(f"{site.url}/desk/{id}")
        await page.get_by_label("Title").fill("Ada's title")
        await page.get_by_label("Artist").fill("Ada's artist")
        await expect(page.get_by_text("Unsaved, kept as your draft")).to_be_visible()
        await page.reload()
        await expect(page.get_by_label("Title")).to_have_value("Ada's title")

        theirs = {"title": "<b>Ben's</b>", "artist": "Ben's artist", "year": 1999}
        await site.call("PATCH", f"artifacts/{id}", ben, theirs)
        await page.get_by_role("button", name="Save description").click()
        title, artist = (page.locator(f"[data-clash={name}]") for name in ("title", "artist"))
        await expect(title).to_contain_text("ben has meanwhile changed Title to:<b>Ben's</b>")
        await title.get_by_role("button", name="Keep mine").click()
        await artist.get_by_role("button", name="Take theirs").click()
        await page.get_by_role("button", name="Save description").click()
        await expect(page.get_by_text("Description saved.")).to_be_visible()
        await expect(page.locator("[name=year]")).to_have_value("1999")
        await expect(page.locator("#unsaved")).to_be_hidden()
        saved = (await site.call("GET", f"artifacts/{id}", ada)).json
        assert (saved["title"], saved["artist"]) == ("Ada's title", "Ben's artist")
