from playwright.async_api import expect

from tests.support.browser import sign_in, unfold
from tests.support.composition import discs


async def test_a_curator_changes_a_works_media(page, serve, published, eaas, tmp_path):
    a, b = discs(tmp_path, "AB")
    site, panel = serve(), page.locator("#media")
    page.on("dialog", lambda dialog: dialog.accept())
    await sign_in(page, site)
    await page.goto(f"{site.url}/desk/{published}")
    await unfold(page, "Media and files")

    async def press(button, *names):
        async with page.expect_event("load"):
            await panel.get_by_role("button", name=button, exact=True).click()
        await expect(panel.locator("li b")).to_contain_text(names)
        await expect(panel.locator("li b")).to_have_count(len(names))

    await panel.get_by_text("Add a medium").click()
    await panel.get_by_label("Image").set_input_files(a)
    await press("Send the medium", "probe.iso", "a.iso")
    await press("Move up a.iso", "a.iso", "probe.iso")
    await panel.get_by_text("Add a medium").click()
    await panel.get_by_label("Image").set_input_files(b)
    await panel.get_by_label("Where it goes").select_option("0")
    await press("Send the medium", "b.iso", "probe.iso")
    await panel.get_by_text("Split media off").click()
    await panel.get_by_role("checkbox", name="b.iso").check()
    await panel.get_by_label("The new work's name").fill("<b>Extras")
    await press("Split", "probe.iso")
    await expect(panel.get_by_role("link", name="<b>Extras")).to_be_visible()
    await panel.get_by_text("Merge another work").click()
    await panel.get_by_label("The other work's name").fill("extras")
    await press("Merge", "probe.iso", "b.iso")
    await expect(panel).to_contain_text("was unpublished")
    await press("Remove b.iso", "probe.iso")
