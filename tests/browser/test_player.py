import pytest
from playwright.async_api import expect

from tests.support import processes_in, until
from tests.support.browser import hears, in_state, picture, shows

REMEMBER_SOCKETS = """
window.WebSocket = class extends WebSocket {
  constructor(...words) { super(...words); window.socket = this; }
};
"""


@pytest.fixture
async def player(serve, published, page):
    await page.add_init_script(REMEMBER_SOCKETS)
    await page.goto(f"{serve().url}/play/{published}")
    await page.get_by_role("button", name="Play", exact=True).click()
    await shows(page)
    return page


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


async def shape(page):
    box = await page.locator("canvas#screen").bounding_box()
    assert box["width"] <= page.viewport_size["width"]
    return pytest.approx(box["width"] / box["height"], abs=0.01)


async def test_the_picture_follows_the_resolution_and_keeps_its_shape(player):
    assert (await picture(player)).size == (640, 400)
    assert await shape(player) == 4 / 3
    await player.keyboard.press("r")
    await expect(player.locator("canvas#screen")).to_have_attribute("height", "480")
    await shows(player, presses=1)
    await player.set_viewport_size({"width": 375, "height": 700})
    assert await shape(player) == 4 / 3
    await button(player, "Full screen").click()
    await until(lambda: player.evaluate("document.fullscreenElement?.localName === 'eaas-player'"))
    assert await shape(player) == 4 / 3


async def test_keys_go_by_keycap_and_are_released_on_blur(player):
    # The key that a German keyboard calls Z is where an American one has Y.
    await player.locator("canvas").dispatch_event("keydown", {"key": "z", "code": "KeyY"})
    await player.keyboard.down("Tab")
    await shows(player, presses=2, held=2)
    await player.locator("canvas").blur()
    await shows(player, held=0)
    await player.locator("canvas").dispatch_event("keydown", {"key": "z", "code": "KeyY"})
    await shows(player, scancode=0x2C)


async def test_the_keyboard_is_no_trap(player):
    await player.keyboard.press("Shift+Escape")
    await expect(button(player, "Mute")).to_be_focused()
    await shows(player, presses=1, held=0)


async def test_a_relative_mouse_is_locked_and_an_absolute_one_is_not(player):
    await expect(player.locator(".hint")).to_contain_text("give it your mouse")
    await player.locator("canvas").click()
    await until(lambda: player.evaluate("document.pointerLockElement?.id === 'screen'"))
    before = await shows(player)
    box = await player.locator("canvas").bounding_box()
    movement = {"pointerType": "mouse", "movementX": round(box["width"] / 10), "buttons": 2}
    await player.locator("canvas").evaluate(
        "(canvas, init) => canvas.dispatchEvent(new PointerEvent('pointermove', init))", movement
    )
    after = await shows(player, buttons=2)
    assert (after.x - before.x) % 65536 == pytest.approx(64, abs=1)

    await player.keyboard.press("a")
    await until(lambda: player.evaluate("document.pointerLockElement === null"))
    await player.mouse.move(box["x"] + box["width"] - 1, box["y"])
    await player.mouse.down()
    corner = await shows(player, buttons=1)
    assert (corner.x > 65_000, corner.y < 500) == (True, True)


async def test_mute_and_pause(player):
    await player.keyboard.press("t")
    await hears(player, 440)
    await button(player, "Mute").click()
    await hears(player, 0)
    await button(player, "Unmute").click()
    await hears(player, 440)
    await button(player, "Pause").click()
    await hears(player, 0)
    await button(player, "Resume").click()
    await hears(player, 440)


async def test_a_drop_and_a_reload_return_to_the_same_session(player):
    await player.keyboard.press("b")
    await shows(player, presses=1)
    await player.evaluate("window.first = socket; socket.close()")
    await until(lambda: player.evaluate("socket !== first && socket.readyState === 1"))
    await in_state(player, "running")
    await player.keyboard.press("b")
    await shows(player, presses=2)
    await player.reload()
    await shows(player, presses=2)


async def test_eject_restart_screenshot_and_stop(player):
    await player.get_by_label("CD drive").select_option("")

    async def drive_is_empty():
        await player.locator("canvas").press("c")
        return (await shows(player)).label == ""

    await until(drive_is_empty)
    async with player.expect_response("**/insert"):
        await player.get_by_label("CD drive").select_option("0")
    await button(player, "More").click()
    await player.get_by_role("menuitem", name="Restart").click()
    await shows(player, presses=0, label="AA")
    async with player.expect_download() as download:
        await button(player, "More").click()
        await player.get_by_role("menuitem", name="Screenshot").click()
    assert (await (await download.value).path()).read_bytes().startswith(b"\x89PNG")
    await button(player, "Stop").click()
    await in_state(player, "ended")


async def test_a_crash_gives_a_plain_message_and_another_try(player, eaas):
    (qemu,) = (p for p in processes_in(eaas.data) if p.name().startswith("qemu"))
    qemu.kill()
    await expect(player.locator(".message")).to_contain_text("stopped unexpectedly")
    await button(player, "Play again").click()
    await in_state(player, "running")
