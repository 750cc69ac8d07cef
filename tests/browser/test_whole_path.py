"""One work, from the curator's upload to the visitor and the archive."""

import json

from playwright.async_api import expect

from tests.support import until
from tests.support.browser import shows, sign_in, unfold


async def test_upload_evaluate_freeze_publish_visit_export(serve, new_page, probe):
    site = serve()
    desk, visitor = await new_page(), await new_page()
    await sign_in(desk, site)
    await desk.goto(f"{site.url}/desk")
    await desk.get_by_label("Try each work").uncheck()
    await desk.get_by_label("Choose files").set_input_files(probe)
    await desk.locator(".work-list a").click()
    await shows(desk)
    await desk.locator("canvas#screen").focus()
    for _ in range(3):
        await desk.keyboard.press("KeyB")
    await shows(desk, presses=3, held=0)
    await desk.get_by_role("button", name="Save current state").click()
    await expect(desk.locator("#freeze-in-use")).to_be_visible()
    await desk.get_by_label("Notes on this run").fill("It counts keys.")
    await desk.get_by_role("button", name="Save evaluation").click()
    await expect(desk.get_by_text("Evaluation saved.")).to_be_visible()
    await unfold(desk, "Earlier runs")
    await expect(desk.get_by_text("Nothing failed").first).to_be_visible()

    await visitor.goto(site.url)
    await expect(visitor.get_by_role("link", name="probe")).to_have_count(0)
    await desk.get_by_role("button", name="Publish").click()
    await expect(desk.get_by_role("button", name="Withdraw")).to_be_visible()
    await visitor.reload()
    await visitor.get_by_role("link", name="probe").click()
    await shows(visitor, presses=3)
    await visitor.keyboard.press("KeyB")
    await shows(visitor, presses=4)

    await desk.locator("summary", has_text="Export").click()
    async with desk.expect_download() as download:
        await desk.locator("a[href$='format=json']").click()
    export = json.loads((await (await download.value).path()).read_text())
    (evaluation,) = export["evaluations"]
    assert evaluation["notes"] == "It counts keys."
    assert evaluation["conditions"]["stream"]["sound_dropouts"] == 0
    assert export["view_path"]["environment"]["id"] == "pc-boot"
    assert {"ingestion", "freeze", "evaluation", "publication"} <= {
        event["type"] for event in export["events"]
    }


async def test_a_disc_chosen_before_the_desks_script_arrives_is_taken(serve, page, probe):
    site, held = serve(), []
    await sign_in(page, site)
    await page.route("**/intake.js", lambda route: held.append(route))
    await page.goto(f"{site.url}/desk", wait_until="commit")
    await page.get_by_label("Try each work").uncheck()
    await page.get_by_label("Choose files").set_input_files(probe)
    await until(lambda: held)
    await held[0].continue_()
    await expect(page.locator(".work-list li a")).to_have_count(1)
