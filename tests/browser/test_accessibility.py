"""Every page under axe-core, and a visit without a mouse."""

import re

import pytest
from playwright.async_api import expect

from eaas.base.modules import modules_of
from eaas.workflows.ingest.scan.files import FileQuery, list_files
from eaas.workflows.ingest.scan.folders import folder_id
from eaas.workflows.ingest.scan.run import scan
from eaas.workflows.playback import drafts
from tests.support.accounts import PASSWORD, with_password
from tests.support.appearance import add_own_pages
from tests.support.axe import barriers
from tests.support.browser import in_state, shows
from tests.support.gallery import publish_probe
from tests.support.site import site_in_process

# A new page goes into one of these lists. What is in braces comes from the fixture `ids`.
VISITORS_PAGES = [
    "/",
    "/?q=nothing&year=1998",
    "/play/{work}",
    "/embed/{work}",
    "/kiosk",
    "/kiosk/{work}?chooser=1",
    "/statistics",
    "/copies/{work}",
    "/obsolescence",
    "/watch/{unknown}",
    "/imprint",
    "/privacy",
    "/sign-in",
    "/sign-on",
    "/sign-on/start?provider={unknown}",
    "/sign-on/finish?ticket={unknown}",
    "/sign-in/{unknown}",
    "/play/{unknown}",
]
STAFF_PAGES = [
    "/desk",
    "/desk/{work}",
    "/folders",
    "/folders/{folder}",
    "/scanned-files/{file}",
    "/environments",
    "/environments/{environment}",
    "/drafts/{draft}",
    "/dependencies",
    "/dependencies/module?id=artifact:{work}",
    "/dependencies/module?id=emulator:qemu",
    "/dependencies/profile?id={environment}",
    "/dependencies/loss?module=emulator:qemu",
    "/dependencies/undescribed",
    "/sparql",
    "/reports",
    "/first-look",
    "/jobs",
    "/trials",
    "/account",
    "/accounts",
    "/sessions",
    "/audit",
    "/usage",
    "/desk/{work}/delete",
    "/storage",
    "/storage/deletions/{unknown}",
    "/login",
]
NOT_PAGES = [
    "/site/{name}",
    "/sign-on/saml/metadata",
    "/sign-on/openid/{id}",
    "/oai",
    "/obsolescence.atom",
]


@pytest.fixture
async def site(installation):
    add_own_pages(installation.folder)
    async with site_in_process(installation, embed_origins="https://museum.test") as site:
        yield site


@pytest.fixture
async def work(installation, probe):
    return await publish_probe(installation, probe)


@pytest.fixture
async def ids(installation, work, tmp_path):
    root = tmp_path / "collection"
    root.mkdir()
    (root / "letter.txt").write_text("Dear curator")
    await scan(installation, root, agent="test")
    folder = await folder_id(installation, root)
    (file,), _ = await list_files(installation, folder, FileQuery())
    plan = drafts.Plan(environment="pc-boot", id="mine", blank_disk_mb=10, artifacts=[work])
    return {
        "work": work,
        "folder": folder,
        "file": file.id,
        "environment": "pc-boot",
        "draft": (await drafts.begin(installation, plan, "test")).id,
        "unknown": "0",
    }


def test_every_page_is_listed():
    def shape(path):
        return re.sub(r"\{.*?\}", "{}", path.partition("?")[0])

    routes = [route for module in modules_of("eaas.web.pages") for route in module.routes]
    served = {shape(route.path) for route in routes if route.method == "GET"}
    assert served - set(map(shape, VISITORS_PAGES + STAFF_PAGES + NOT_PAGES)) == set()


@pytest.mark.timeout(600)
async def test_axe_finds_nothing_serious(installation, site, ids, page):
    found = []

    async def check(paths):
        for path in paths:
            answer = await page.goto(site.url + path.format(**ids))
            assert answer.ok or "{unknown}" in path, path
            await page.evaluate("for (const d of document.querySelectorAll('details')) d.open = 1")
            found.extend(f"{path}, {barrier}" for barrier in await barriers(page))

    await check(VISITORS_PAGES)
    await with_password(installation, "anna", "administrator")
    await page.request.post(f"{site.url}/sign-in", form={"name": "anna", "password": PASSWORD})
    await check(STAFF_PAGES)
    await page.get_by_role("button", name="Menu").click()
    await expect(page.get_by_role("link", name="Audit log")).to_be_visible()
    found += await barriers(page)
    assert not found, "\n".join(found)


async def tab_to(page, target):
    for _ in range(20):
        await page.keyboard.press("Tab")
        if await target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"Tab does not reach {target}")


async def test_a_visitor_finds_plays_and_leaves_a_work_by_keyboard(site, work, page):
    await page.goto(site.url)
    await page.keyboard.press("Tab")
    await expect(page.get_by_role("link", name="Skip to the content")).to_be_in_viewport()
    await page.keyboard.press("Enter")
    await page.keyboard.press("Tab")
    await expect(page.get_by_role("searchbox")).to_be_focused()
    await page.keyboard.type("prob\n")
    await expect(page.get_by_text("1 work found")).to_be_visible()
    await tab_to(page, page.get_by_role("link", name="Probe"))
    await page.keyboard.press("Enter")
    await in_state(page, "running")
    before = await shows(page)
    await page.keyboard.press("Space")
    await shows(page, presses=before.presses + 1)
    assert await barriers(page) == []
    await page.keyboard.press("Shift+Escape")
    await tab_to(page, page.get_by_role("button", name="Stop"))
    await page.keyboard.press("Enter")
    await in_state(page, "ended")
