"""The More menu: files, printouts and kept changes."""

import json

import pypdfium2
from playwright.async_api import expect

from tests.media.filesystems.images import fat
from tests.support.browser import in_state, shows, sign_in

DROP = """player => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(2e6)], "<b>film.mov"));
  for (const type of ["dragover", "drop"]) {
    player.dispatchEvent(new DragEvent(type, { dataTransfer }));
  }
}"""

ALWAYS = [
    "On-screen keyboard",
    "Special keys",
    "Paste text…",
    "Statistics",
    "Copy a link for watching",
    "Screenshot",
]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


async def choose(page, name):
    await button(page, "More").click()
    await page.get_by_role("menuitem", name=name).click()


async def announces(page, text):
    await expect(page.locator(".announcement")).to_contain_text(text)


async def test_a_visitor_adds_files_and_prints(serve, published, page):
    await page.goto(f"{serve().url}/play/{published}?autoplay=1")
    await shows(page)
    items = page.get_by_role("menuitem")
    await button(page, "More").press("Enter")
    names = ["Restart", *ALWAYS, "Add files…", "Blank floppy", "Download files"]
    await expect(items).to_have_text([*names, "Download printout"])
    await page.keyboard.press("Escape")
    await expect(items).to_have_count(0)
    for key in ("ArrowDown", "ArrowUp", "Enter"):
        await page.keyboard.press(key)
    await announces(page, "Nothing has been printed yet.")
    await expect(button(page, "More")).to_be_focused()

    async with page.expect_file_chooser() as chooser:
        await choose(page, "Add files")
    letter = {"name": "Brief.txt", "mimeType": "text/plain", "buffer": b"hello"}
    await (await chooser.value).set_files(letter)
    await announces(page, "Put “Brief.txt” on a floppy")
    await choose(page, "Blank floppy")
    await expect(page.get_by_label("Floppy drive")).to_have_value("2")
    await choose(page, "Download files")
    await announces(page, "No new or changed files")
    await page.locator("eaas-player").evaluate(DROP)
    await announces(page, "Put “<b>film.mov” on a CD")

    await page.locator("canvas").press("o")
    await shows(page, presses=1, held=0)
    await page.set_viewport_size({"width": 360, "height": 640})
    await button(page, "More").click()
    for item in await items.all():
        await expect(item).to_be_in_viewport(ratio=1)
    async with page.expect_download() as started:
        await items.last.click()
    download = await started.value
    assert download.suggested_filename == "printout.pdf"
    (leaf,) = pypdfium2.PdfDocument(await download.path())
    assert leaf.get_textpage().get_text_range() == "Hello from the probe"


async def test_only_what_is_declared_is_offered(serve, published, page):
    def declare_only_speed(socket):
        def alter(message):
            if isinstance(message, str):
                message = json.dumps(json.loads(message) | {"capabilities": ["speed"]})
            socket.send(message)

        socket.connect_to_server().on_message(alter)

    await page.route_web_socket("**/stream?*", declare_only_speed)
    await page.goto(f"{serve().url}/embed/{published}?autoplay=1")
    await in_state(page, "running")
    await expect(page.get_by_role("button")).to_have_text(["Full screen", "More", "Stop"])
    await page.keyboard.press("Shift+Escape")
    await expect(button(page, "Full screen")).to_be_focused()
    await button(page, "More").click()
    await expect(page.get_by_role("menuitem")).to_have_text(["Slower", "Faster", *ALWAYS])
    await page.get_by_role("menuitem", name="Faster").click()
    await announces(page, "does not offer “speed”")


async def test_the_desk_works_for_a_curator_who_played_before_signing_in(serve, published, page):
    site = serve()
    await page.goto(f"{site.url}/play/{published}?autoplay=1")
    await in_state(page, "running")
    await sign_in(page, site)
    await expect(page.get_by_role("link", name="Your account")).to_be_visible()
    missing = []
    page.on("response", lambda answer: answer.status == 404 and missing.append(answer.url))
    await page.goto(f"{site.url}/desk/{published}?autoplay=1")
    await in_state(page, "running")
    await button(page, "Take screenshot").click()
    await expect(page.get_by_text("Screenshot kept.")).to_be_visible()
    assert missing == []


async def test_a_signed_in_user_keeps_continues_and_discards(serve, eaas, probe, page, tmp_path):
    published = eaas.json("ingest", probe, fat(tmp_path), "--set", "--publish")[0]["id"]
    site = serve()
    await sign_in(page, site)
    await page.goto(f"{site.url}/play/{published}?autoplay=1")
    await shows(page)
    await choose(page, "Keep my changes")
    await announces(page, "is kept")
    async with page.expect_response("**/changes"):
        await button(page, "Stop").click()

    await page.reload()
    await expect(page.get_by_text("You kept changes on")).to_be_visible()
    await in_state(page, "idle")
    async with page.expect_request("**/sessions") as request:
        await button(page, "Continue where I left off").click()
    assert (await request.value).post_data_json == {
        "artifact": published,
        "changes": True,
        "wait": True,
    }
    await shows(page)
    async with page.expect_response("**/changes"):
        await button(page, "Stop").click()

    page.on("dialog", lambda dialog: dialog.accept())
    await button(page, "Discard them").click()
    await announces(page, "discarded")
    await expect(button(page, "Continue where I left off")).to_be_hidden()
