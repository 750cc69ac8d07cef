"""What only a browser can judge: SameSite cookies and the content security policy."""

from playwright.async_api import async_playwright, expect

from eaas.workflows.environments.seats import Limits, get_limits
from tests.support.browser import LAN_NAME, launch_chromium
from tests.support.sign_on import ROLES
from tests.support.site import site_in_process


async def test_from_a_closed_page_through_another_site_and_back(
    installation, federation, unused_tcp_port
):
    public = f"http://{LAN_NAME}:{unused_tcp_port}/art"
    sign_on = {"saml": [federation.source], "roles": ROLES}
    async with (
        site_in_process(
            installation, port=unused_tcp_port, public_url=public, sign_on=sign_on
        ) as site,
        async_playwright() as playwright,
        await launch_chromium(playwright) as browser,
    ):
        federation.register((await site.call("GET", "/art/sign-on/saml/metadata")).body)
        federation.expect(eduPersonPrincipalName="ada@uni.test", isMemberOf="root")
        page = await browser.new_page()
        await page.goto(f"{public}/environments/dos")
        await page.get_by_role("link", name="Sign in through your institution").click()
        await page.get_by_role("link", name="Universität Beispiel").click()
        await page.get_by_label("Groups that may start it").fill("staff@uni.test\n\n*@a.test ")
        await page.get_by_label("Licensed seats").fill("4")
        await page.get_by_role("button", name="Save the limits").click()
        await expect(page.get_by_text("staff@uni.test, *@a.test")).to_be_visible()
    expected = Limits(groups=("staff@uni.test", "*@a.test"), seats=4)
    assert await get_limits(installation, "dos") == expected
