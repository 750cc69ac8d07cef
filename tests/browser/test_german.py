"""A German visitor on a site with a museum's face."""

import re

import pytest
from playwright.async_api import expect

from eaas.workflows.accounts.credentials import issue
from eaas.workflows.appearance.languages import load_languages
from tests.browser.test_accessibility import VISITORS_PAGES
from tests.support.accounts import PASSWORD, with_password
from tests.support.appearance import FILES, add_own_pages
from tests.support.axe import barriers
from tests.support.browser import in_state
from tests.support.gallery import add_work, publish_probe
from tests.support.site import site_in_process

# Hidden parts count too, since they are shown at some time.
TEXTS = """() => {
  const texts = [document.title];
  for (const element of document.body.querySelectorAll(":not(script, noscript, pre)")) {
    if (element.closest("[lang]").lang !== "de") continue;
    for (const name of ["aria-label", "alt", "title", "placeholder"]) {
      texts.push(element.getAttribute(name) ?? "");
    }
    for (const node of element.childNodes) if (node.nodeType === 3) texts.push(node.data);
  }
  return texts.join(" ");
}"""
WORD = re.compile(r"[^\W\d_]{2,}")
CATALOGUED = "Probe probe iso Anon Press keys Fehlt anna curator nothing notiz txt QEMU SeaBIOS"
ALIKE = "Esc Tab Alt AltGr abc kB MB ms kbit PNG RUNS JPEG WEBP VP AV"
MONTHS = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"


@pytest.fixture(scope="module")
def english_on():
    """Any word that is neither in the German catalogue nor in what the test put in."""
    german = [" ".join(each.forms) for each in load_languages([])["de"].translations.values()]
    own = [text for name, text in FILES.items() if ".de." in name]
    text = re.sub(r"\{\w+\}", "", " ".join([*german, *own, CATALOGUED, ALIKE, MONTHS]))
    known = set(WORD.findall(text))

    async def find(page):
        await expect(page.locator("html")).to_have_attribute("lang", "de")
        return set(WORD.findall(await page.evaluate(TEXTS))) - known

    return find


@pytest.fixture
async def site(installation):
    add_own_pages(installation.folder)
    # Neither can be read on the other.
    colours = {"accent_colour": "#333366", "background_colour": "#14213d"}
    async with site_in_process(installation, capacity=1, **colours) as site:
        yield site


async def test_the_pages_have_no_english(installation, site, probe, new_page, english_on):
    work = await publish_probe(installation, probe)
    unplayable = await add_work(installation, "Fehlt")
    token = await issue(installation, "curator", "curator", "token")
    reference = {"basis": "documentation", "features": {"loop": True, "colour_depth": "millions"}}
    session = await site.play(work, token)
    run = {"session": session.id, "failures": [{"aspect": "sound", "severity": "minor"}]}
    assert (await site.call("PUT", f"artifacts/{work}/reference", token, reference)).status == 200
    assert (await site.call("POST", f"artifacts/{work}/evaluations", token, run)).status == 201
    page = await new_page(locale="de-DE")
    # The formats at risk are a page for other archives.
    paths = [
        path.format(work=work, unknown="0") for path in VISITORS_PAGES if path != "/obsolescence"
    ]
    for path in [*paths, f"/play/{unplayable}", "/nowhere", "/account"]:
        await page.goto(site.url + path)
        assert await english_on(page) == set(), path
        assert await page.locator("main [lang=en]").count() == 0, path
        if path in ("/", "/imprint", "/kiosk", f"/play/{work}"):
            assert await barriers(page) == [], path

    await with_password(installation, role="visitor")
    await page.get_by_label("Name").fill("anna")
    for password in "falsch", PASSWORD:
        await page.get_by_label("Passwort").fill(password)
        await page.get_by_label("Passwort").press("Enter")
        await expect(
            page.get_by_text(re.compile("ist falsch" if password == "falsch" else "als Gast"))
        ).to_be_visible()
    await page.get_by_label("Wofür ist das neue Token?").fill("notiz")
    await page.get_by_role("button", name="Token erstellen").click()
    await expect(page.locator("#tokens")).to_contain_text(re.compile(r"Erstellt am \d+\. \w+ 20"))
    assert await english_on(page) == set()
    await page.goto(f"{site.url}/login")
    assert await english_on(page) == set()

    await page.goto(f"{site.url}/site/logo")
    assert await page.locator("svg").get_attribute("data-ran") is None


async def test_the_player_has_no_english(installation, site, probe, new_page, english_on):
    address = f"{site.url}/play/{await publish_probe(installation, probe)}?autoplay=1"
    page, waiting = await new_page(locale="de-DE"), await new_page(locale="de-AT")

    async def says(page, where, words):
        await expect(page.locator(where)).to_contain_text(words)
        assert await english_on(page) == set()

    async def choose(entry):
        await page.get_by_role("button", name="Mehr", exact=True).click()
        await page.get_by_role("menuitem", name=entry).click()

    await page.goto(address)
    await in_state(page, "running")
    await choose("Statistik")
    await says(page, ".statistics", "Bilder pro Sekunde")
    await choose("Text einfügen")
    await page.locator("dialog textarea").fill("☃")
    await page.get_by_role("button", name="Eintippen").click()
    await expect(page.locator(".announcement")).to_contain_text("hat keine Taste für “☃”")
    file = {"name": "notiz.txt", "mimeType": "text/plain", "buffer": b"x"}
    await page.locator("input.chooser").set_input_files(file)
    await says(page, ".announcement", "die jetzt im Laufwerk liegt")
    await page.get_by_role("button", name="Pause").click()
    await says(page, ".message", "Angehalten")
    await page.get_by_text("Fehler melden").click()
    await page.get_by_role("button", name="Meldung senden").click()
    await says(page, "#reporting output", "schreiben Sie ein paar Worte")
    await page.get_by_label("Die Maus reagiert falsch", exact=True).check()
    await page.get_by_role("button", name="Meldung senden").click()
    await says(page, "#reporting output", "Vielen Dank")

    await waiting.goto(address)
    await says(waiting, ".message", "Sie sind als Nächstes an der Reihe.")
    await waiting.get_by_role("button", name="Warteschlange verlassen").click()
    ticket = await page.locator("eaas-player").evaluate("player => player.ticket")
    await site.call("DELETE", f"sessions/{ticket['id']}", ticket["token"])
    await says(page, ".message", "Die Sitzung wurde beendet.")
