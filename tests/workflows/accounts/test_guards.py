from eaas.workflows.accounts import issue
from tests.support.accounts import cookie_of, is_signed_in, submit, with_password
from tests.support.site import site_in_process


async def test_other_sites_cannot_act_with_or_without_the_cookie(site, installation):
    await with_password(installation)
    cookie = cookie_of(await submit(site))
    link = await issue(installation, "anna", None, "link")
    for foreign in (
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert (await submit(site, headers=foreign)).status == 403
        for headers in (foreign, foreign | cookie):
            for path in ("/sign-out", f"/sign-in/{link}", "sessions", "account/tokens"):
                assert (await site.call("POST", path, headers=headers)).status == 403
            upgrade = headers | {"Upgrade": "websocket"}
            assert (await site.call("GET", "sessions/x/stream", headers=upgrade)).status == 403
        assert await is_signed_in(site, foreign | cookie)
    assert (await submit(site, headers={"Origin": site.url})).status == 303


async def test_behind_a_proxy_the_public_address_is_the_origin(installation):
    async with site_in_process(installation, public_url="https://museum.example/") as site:
        for origin, status in [("https://museum.example", 303), ("http://museum.example", 403)]:
            headers = {"Origin": origin, "Host": "museum.example"}
            assert (await site.call("POST", "/sign-out", headers=headers)).status == status


async def test_a_site_on_loopback_does_not_answer_to_public_names(site, installation):
    async def status(caller, host):
        return (await caller.call("GET", "artifacts", headers={"Host": host})).status

    for host in ("localhost:1", "gallery.test:1", "[::1]:1", "127.0.0.1", "kiosk.local"):
        assert await status(site, host) == 200
    for host in ("rebound.example:1", "127.0.0.1.example", "localhost.example."):
        assert await status(site, host) == 403
    async with site_in_process(installation, host="0.0.0.0") as on_a_lan:
        assert await status(on_a_lan, "any.example") == 200


async def test_only_the_embedded_player_may_be_framed_by_the_allowed_sites(installation):
    async with site_in_process(installation, embed_origins=["https://a.test"]) as site:
        for path in ("/", "/sign-in", "/play/x", "artifacts", "/static/icon.svg", "/embed/x"):
            policy = (await site.call("GET", path)).headers["Content-Security-Policy"]
            rules = dict(rule.split(" ", 1) for rule in policy.split("; "))
            framers = "'self' https://a.test" if path == "/embed/x" else "'self'"
            assert (rules["default-src"], rules["frame-ancestors"]) == ("'self'", framers)
            assert "unsafe" not in policy
