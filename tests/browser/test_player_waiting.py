"""Waiting for a licensed seat, and the warning before a shutdown."""

import signal

from playwright.async_api import expect

from tests.browser.test_player_visitors import PHONE, button, choose, is_accessible
from tests.media.filesystems.images import fat
from tests.support.browser import in_state, shows, sign_in

WARNING = "The server is shutting down, so this session ends in 10 hours."


async def test_a_visitor_waits_for_a_seat(serve, published, eaas, new_page):
    eaas.json("limits", "pc-boot", "--seats", "1")
    site = serve()
    playing = await site.play(published)
    assert not playing.started["has_writable_disk"]
    wish = {"artifact": published}
    # What a program written against the release gets, which must not make it ask without end.
    refused = await site.call("POST", "sessions", body=wish)
    assert (refused.status, "Retry-After" in refused.headers) == (503, False)
    ahead = (await site.call("POST", "sessions", body=wish | {"wait": True})).json["queue"]
    assert (ahead["place"], ahead["waits_for"]) == (1, "seat")
    assert (await site.call("POST", "queue")).json["place"] == 0

    page = await new_page(**PHONE)
    message = page.locator(".message")
    await page.goto(f"{site.url}/play/{published}?autoplay=1")
    await expect(message).to_contain_text("every seat is taken. You are number 2 in the queue.")
    await is_accessible(page)
    behind = (await site.call("POST", "sessions", body=wish | {"wait": True})).json["queue"]
    await page.reload()
    await expect(message).to_contain_text("number 2 in the queue")
    await playing.call("DELETE")
    await expect(message).to_contain_text("You are next")
    await site.play(published, ticket=ahead["ticket"])

    eaas.json("limits", "pc-boot", "--seats", "2")
    await shows(page)
    assert (await site.call("GET", f"queue/{behind['ticket']}")).json == behind | {"place": 1}


async def test_everyone_is_warned_before_a_shutdown(serve, eaas, probe, tmp_path, new_page):
    published = eaas.json("ingest", probe, fat(tmp_path), "--set", "--publish")[0]["id"]
    site = serve(EAAS_SHUTDOWN_GRACE="36000", EAAS_CAPACITY="2")
    other = await site.play(published)
    assert other.started["shutdown_in"] is None
    player, watcher, queued = await new_page(), await new_page(**PHONE), await new_page()
    await sign_in(player, site)
    await player.goto(f"{site.url}/play/{published}?autoplay=1")
    await shows(player)
    await button(player, "Full screen").click()
    await watcher.clock.install()
    await watcher.goto(site.url + (await other.call("GET", "/watch-link")).json["page"])
    await in_state(watcher, "running")
    await queued.goto(f"{site.url}/embed/{published}?autoplay=1")
    await in_state(queued, "waiting")
    await expect(player.locator(".shutdown")).to_be_hidden()

    site.process.terminate()
    await expect(queued.locator(".message")).to_contain_text("so the queue has closed")
    await is_accessible(queued)
    for page in (player, watcher):
        await expect(page.locator(".shutdown")).to_be_in_viewport(ratio=1)
        await expect(page.locator(".shutdown-spoken")).to_contain_text(WARNING)
        await is_accessible(page)
    assert 0 < (await other.call("GET")).json["shutdown_in"] <= 36_000
    await expect(watcher.locator(".shutdown")).to_have_text(WARNING)
    await watcher.clock.fast_forward("02:00:00")
    await expect(watcher.locator(".shutdown")).not_to_contain_text(WARNING)
    await expect(watcher.locator(".shutdown-spoken")).to_contain_text(WARNING)
    await watcher.clock.fast_forward("07:56:00")
    await expect(watcher.locator(".shutdown-spoken")).not_to_contain_text(WARNING)

    await player.reload()
    await expect(player.locator(".shutdown")).to_contain_text("choose “Keep my changes”")
    await choose(player, "Keep my changes")
    await expect(player.locator(".shutdown")).to_contain_text("disks will be kept")
    await is_accessible(player)

    site.process.send_signal(signal.SIGINT)
    for page in (player, watcher):
        await in_state(page, "ended")
        await expect(page.locator(".shutdown")).to_be_hidden()
    assert site.process.wait(60) == 0
