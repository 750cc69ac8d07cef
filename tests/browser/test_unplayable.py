"""Changing many works on the work list, and what a visitor then meets."""

from playwright.async_api import expect

from eaas.workflows.artifacts.records import set_published
from tests.support.browser import in_state
from tests.support.desk import curators
from tests.support.gallery import add_work, publish_probe
from tests.support.site import site_in_process


async def test_a_curator_changes_many_works_and_is_warned(installation, new_page):
    ada, _ = await curators(installation)
    for number in range(52):
        await add_work(installation, f"W{number:02}", published_at=None, environment="windows-98")
    async with site_in_process(installation) as site:
        page = await new_page(extra_http_headers={"Authorization": f"Bearer {ada}"})
        await page.goto(f"{site.url}/desk")
        said = page.locator("#bulk output")

        async def press(name):
            await page.locator("#bulk").get_by_role("button", name=name).click()

        await page.get_by_label("And those on the other pages").check()
        await press("Publish")
        await expect(said).to_contain_text("Published 52 works. 52 works cannot start.")
        await expect(page.get_by_role("link", name="Needs an environment 52")).to_be_visible()

        await page.get_by_label("Tick W00").check()
        await page.get_by_label("Tick W01").check()
        await page.get_by_label("Where to run them").select_option("pc-boot")
        await press("Set environment")
        await expect(said).to_have_text("Moved 2 works.")

        visitor = await new_page(viewport={"width": 390, "height": 800})
        await visitor.goto(site.url)
        await expect(visitor.get_by_text("Cannot be played yet")).to_have_count(50)
        assert await visitor.evaluate("document.documentElement.scrollHeight") < 7000

        await page.get_by_role("link", name="Cannot start 50").click()
        await page.get_by_label("Tick all on this page").check()
        await press("Withdraw")
        await expect(said).to_have_text("Withdrew 50 works.")
        await visitor.reload()
        await expect(visitor.locator(".works h2")).to_have_text(["W00", "W01"])

        await page.get_by_label("Tick W02").check()
        await press("Try")
        await page.wait_for_url("**/trials")
        await page.goto(f"{site.url}/desk?q=W03")
        await page.get_by_role("link", name="W03").click()
        await expect(page.locator("main")).not_to_contain_text("eaas environments")
        await page.locator("#obstacle").get_by_role("link", name="Set up").click()
        await page.wait_for_url("**/environments/windows-98")


async def test_a_withdrawn_work_is_not_offered_again(installation, probe, page):
    id = await publish_probe(installation, probe)
    again = page.get_by_role("button", name="Play again")
    async with site_in_process(installation) as site:
        await page.goto(f"{site.url}/play/{id}?autoplay=1")
        await in_state(page, "running")
        await page.get_by_role("button", name="Stop").click()
        await again.click()
        await in_state(page, "running")
        await set_published(installation, id, False, "Ada")
        await expect(page.get_by_text("This work is no longer on show.")).to_be_visible()
        await expect(again).to_be_hidden()
