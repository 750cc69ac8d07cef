"""Characters, as DOS, Windows programs and pages receive them."""

import string

import pytest

from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import Startup, ViewPath
from eaas.emulation.x11 import connection
from eaas.media.mastering import master
from eaas.streaming.input import PlayerInput
from tests.emulation.x11.support import cd, shipped
from tests.guests import data_disc, windows
from tests.support import until
from tests.support.browser_engine import web_view_path
from tests.support.typist import has_typed, strike, typist
from tests.support.wine import wine_view_path

# More kinds than the X server has keys to spare.
BEYOND_ASCII = "Été à Köln, ß € ñ ç ø å Ł ž œ ü î ô û ë É"


async def start_dos(start, tmp_path, keyboard):
    disc = data_disc(tmp_path / "a.iso", "A", {"A.COM": typist(tmp_path / "a").read_bytes()})
    environment = shipped("dos", options={"keyboard": keyboard})
    emulator = await start(ViewPath(environment, [cd(disc)], startup=Startup(0, "A.COM", "A.COM")))
    await has_typed(emulator.context.folder, "")
    return emulator


@pytest.mark.parametrize("keyboard", ["us", "gr", "fr", "it"])
async def test_dos_reads_each_character_in_its_own_layout(start, tmp_path, keyboard):
    emulator = await start_dos(start, tmp_path, keyboard)
    keys = PlayerInput(emulator.display, emulator.view_path.environment.layout)
    text = string.punctuation + "azqwymAZ019éÉêäÖßñç"
    for count, character in enumerate(text, 1):
        await strike(keys, f"KeyK:{character}")
        await has_typed(emulator.context.folder, text[:count])


async def test_a_release_is_sent_to_a_server_that_has_fallen_behind(start, tmp_path, monkeypatch):
    emulator = await start_dos(start, tmp_path, "us")
    emulator.display.key("ShiftLeft", True)
    with monkeypatch.context() as patch:
        patch.setattr(connection, "_LARGEST_BACKLOG", -1)
        emulator.display.key("ShiftLeft", False)
    await strike(PlayerInput(emulator.display, emulator.view_path.environment.layout), "KeyA")
    await has_typed(emulator.context.folder, "a")


async def test_a_windows_program_gets_any_character(start, tmp_path):
    for name in "work", "disc":
        (tmp_path / name).mkdir()
    windows.build("typist.c", tmp_path / "work/a.exe")
    disc = master(tmp_path / "work", tmp_path / "disc", Sandbox(True), label="A").image
    emulator = await start(wine_view_path(disc, program="a.exe"))
    keys = PlayerInput(emulator.display, emulator.view_path.environment.layout)
    await has_typed(emulator.context.folder, "", "utf-16-le")
    for count, character in enumerate(BEYOND_ASCII, 1):
        await strike(keys, "Space" if character == " " else f"KeyK:{character}")
        await has_typed(emulator.context.folder, BEYOND_ASCII[:count], "utf-16-le")


async def test_a_page_gets_any_character(start, tmp_path):
    page = """<meta charset=utf-8><body bgcolor=red><input id=field oninput="
      document.bgColor = this.value == 'zÉté €Ж' ? 'lime' : 'red'"><script>field.focus()</script>"""
    emulator = await start(web_view_path(tmp_path, {"index.htm": page}))
    display = emulator.display
    await until(lambda: display.pixels[300, 300] & 0xFFFFFF == 0xFF0000)
    keys = PlayerInput(display, emulator.view_path.environment.layout)
    await strike(keys, "KeyY:z", "KeyE:É", "KeyT:t", "Digit2:é", "Space", "KeyE:€", "KeyK:Ж")
    await until(lambda: display.pixels[300, 300] & 0xFFFFFF == 0x00FF00, 20)
