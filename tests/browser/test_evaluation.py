from playwright.async_api import expect

from tests.support import until
from tests.support.browser import in_state, sign_in, unfold

BEFORE_NEXT = """async () => {
  const waits = [];
  const detail = { waitFor: (promise) => waits.push(promise) };
  document.dispatchEvent(new CustomEvent("beforenext", { detail }));
  await Promise.all(waits);
}"""
SLOW_LINK = """(player) => Object.defineProperty(player, "figures", {
  value: { round_trip_ms: 400, sound_lag_ms: null },
})"""


async def test_from_the_curators_drafts_to_a_visitors_warning_and_report(
    serve, new_page, published, curator
):
    site = serve()
    work = f"artifacts/{published}"
    page = await new_page()
    await sign_in(page, site)
    await page.goto(f"{site.url}/desk/{published}?autoplay=1")
    await in_state(page, "running")
    await unfold(page, "Reference")
    await unfold(page, "Earlier runs")
    synchronous = page.get_by_role("radiogroup", name="Synchronous sound").get_by_label("Yes")
    await page.get_by_label("Known from").select_option("Original hardware")
    await synchronous.check()
    await page.locator("#evaluation").get_by_label("Digital video fails", exact=True).check()
    await page.get_by_label("Notes on this run").fill("A <b>green</b> frame")
    theirs = {"basis": "documentation", "features": {"loop": True}}
    assert (await site.call("PUT", f"{work}/reference", curator, theirs)).status == 200

    await page.reload()
    await in_state(page, "running")
    await expect(synchronous).to_be_checked()
    await page.get_by_role("button", name="Save reference").click()
    await expect(page.locator(".clash")).to_contain_text("Runs in a loop: Yes")
    await page.get_by_role("button", name="Replace it with mine").click()
    await expect(page.get_by_text("Reference saved.")).to_be_visible()
    await expect(page.locator("#evaluation .aspect").nth(2)).to_contain_text("out of step")
    reference = (await site.call("GET", f"{work}/reference", curator)).json
    assert (reference["features"], reference["version"]) == ({"synchronous_sound": True}, 2)

    for _ in range(2):
        await page.evaluate(BEFORE_NEXT)
    (run,) = (await site.call("GET", f"{work}/evaluations", curator)).json["items"]
    assert (run["notes"], run["failures"][0]["aspect"]) == ("A <b>green</b> frame", "video")
    assert await page.evaluate("Object.keys(localStorage).filter((k) => /draft/.test(k))") == []

    async def a_run_has_figures():
        body = {"session": await page.locator("eaas-player").evaluate("p => p.ticket.id")}
        saved = await site.call("POST", f"{work}/evaluations", curator, body)
        return saved.json["conditions"]["stream"]

    await until(a_run_has_figures)

    visitor = await new_page()
    await visitor.goto(f"{site.url}/play/{published}?autoplay=1")
    await visitor.locator("eaas-player").evaluate(SLOW_LINK)
    await in_state(visitor, "running")
    await expect(visitor.get_by_text("Sound may lag on your connection.")).to_be_visible()
    await expect(visitor.get_by_text("better with the sound turned off")).to_be_visible()
    await visitor.get_by_text("Report a failure").click()
    await visitor.get_by_label("The mouse misbehaves", exact=True).check()
    await visitor.get_by_role("button", name="Send report").click()
    await expect(visitor.get_by_text("A curator will read")).to_be_visible()

    await page.goto(f"{site.url}/reports")
    await expect(page.locator(".conditions")).to_contain_text("QEMU")
    await page.get_by_role("button", name="Accept").click()
    await expect(page.get_by_text("No report is waiting.")).to_be_visible()
