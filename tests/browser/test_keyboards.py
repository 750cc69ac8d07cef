"""Other countries' keyboards and pasted text, from Chromium to a DOS program."""

import pytest
from playwright.async_api import expect

from eaas.client import Client, ClientError
from tests.support.browser import in_state
from tests.support.typist import has_typed, typist

ALT, CONTROL = 1, 2
KEYCAPS = [
    ("KeyY", "z"),
    ("KeyZ", "y"),
    ("ControlLeft+AltRight+KeyQ", "@"),
    ("KeyQ", "a"),
    ("KeyA", "q"),
    ("KeyW", "z"),
    ("ControlLeft+AltRight+Digit0", "@"),
    ("BracketLeft", "Dead"),
    ("KeyE", "e"),
    ("Semicolon", "ö"),
]


async def press(devtools, chord, key):
    names = {"ControlLeft": "Control", "AltRight": "AltGraph"}
    codes = chord.split("+")
    for kind, order in ("keyDown", codes), ("keyUp", codes[::-1]):
        for code in order:
            event = {"type": kind, "code": code, "key": names.get(code, key)}
            event["modifiers"] = ALT | CONTROL if len(codes) > 1 else 0
            await devtools.send("Input.dispatchKeyEvent", event)


async def choose(page, name):
    await page.get_by_role("button", name="More", exact=True).click()
    await page.get_by_role("menu").get_by_text(name).click()


async def test_keycaps_positions_and_pasted_text(serve, eaas, tmp_path, new_page):
    (tmp_path / "work").mkdir()
    typist(tmp_path / "work/START.COM")
    (work,) = eaas.json("ingest", tmp_path / "work", "--publish")
    site, typed = serve(), ""

    async def types(text):
        nonlocal typed
        typed += text
        await has_typed(eaas.data, typed)

    page = await new_page(locale="fr-FR", permissions=["clipboard-read", "clipboard-write"])
    await page.goto(f"{site.url}/play/{work['id']}?autoplay=1")
    await in_state(page, "running")
    await types("")
    devtools = await page.context.new_cdp_session(page)
    for (chord, key), text in zip(KEYCAPS, [*"zy@aqz@", "", "ê", "ö"], strict=True):
        await press(devtools, chord, key)
        await types(text)

    await page.evaluate("navigator.clipboard.writeText('Été')")
    for shortcut in "Control+v", "Shift+Insert":
        await page.keyboard.press(shortcut)
        await types("Été")
    await page.keyboard.press("Control+x")
    await page.keyboard.press("Control+v")
    await types("\x18\x16")

    await choose(page, "Paste text")
    await page.get_by_role("textbox").fill("a語")
    await page.get_by_role("button", name="Type it").click()
    await expect(page.locator(".announcement")).to_contain_text("has no key for “語”")
    await choose(page, "Paste text")
    await page.get_by_role("textbox").fill("<b>\n")
    await page.get_by_role("button", name="Type it").click()
    await types("<b>\r")
    await expect(page.locator("canvas")).to_be_focused()

    await choose(page, "Keys by position")
    await press(devtools, "KeyY", "z")
    await types("y")

    await page.get_by_role("button", name="Stop").click()
    await in_state(page, "ended")
    async with Client(site.url) as client, await client.start(work["id"]) as session:
        await has_typed(eaas.data, "")
        with pytest.raises(ClientError, match="Nothing was typed"):
            await session.type("a" * 300 + "語")
        await session.type(" Ça\r\n")
        await has_typed(eaas.data, " Ça\r")
