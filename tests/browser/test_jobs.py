"""The page of jobs."""

from playwright.async_api import expect

from eaas.catalog.tables.jobs import Job
from tests.support.axe import barriers
from tests.support.site import site_in_process


async def test_a_job_is_cancelled_and_tried_again(installation, new_page, curator):
    async with installation.database.write() as transaction:
        transaction.add(Job(kind="test", subject="a", title="<b>Check</b>", agent="ada"))
    async with site_in_process(installation) as site:
        page = await new_page(extra_http_headers={"Authorization": f"Bearer {curator}"})
        await page.goto(f"{site.url}/desk")
        await page.get_by_role("link", name="Jobs").click()
        await page.get_by_role("button", name="Cancel: <b>Check</b>").click()
        await expect(page.locator(".badge")).to_have_text("Cancelled")
        assert not await barriers(page)
        await page.get_by_role("button", name="Try again").click()
        await expect(page.locator(".badge")).to_have_text("Waiting")
