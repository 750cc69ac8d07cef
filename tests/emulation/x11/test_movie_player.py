"""The real mpv, used as a visitor would."""

import asyncio
from dataclasses import replace
from functools import partial
from itertools import cycle
from types import SimpleNamespace

import numpy as np
import pytest

from eaas.base.errors import Unavailable
from eaas.emulation.emulator import Startup
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from tests.emulation.x11.support import press, shipped
from tests.guests import data_disc, movies
from tests.guests.movies import COLOURS, film
from tests.media.containers import rips
from tests.support import processes_in, until
from tests.support.discs import disc_of, write_folder
from tests.support.sessions import Ear
from tests.workflows.needs.test_players import view_path

PAUSE, LOOP, LIST = (28, 510), (556, 510), (612, 510)
ACCENT = 0xE8B86C


def colour_of(player):
    pixel = int(player.display.pixels[240, 320])
    seen = np.array([pixel >> 16 & 255, pixel >> 8 & 255, pixel & 255])
    return next((name for name, rgb in COLOURS.items() if abs(seen - rgb).max() < 60), None)


async def shows(player, colour):
    await until(lambda: colour_of(player) == colour, 20)


def is_lit(player, button):
    x, y = button
    return (player.display.pixels[y - 12 : y + 12, x - 12 : x + 12] & 0xFFFFFF == ACCENT).any()


def is_paused(player):
    """The triangle covers the gap between the two bars."""
    return player.display.pixels[PAUSE[1], PAUSE[0]] & 0xFF > 0x80


def click(player, x, y):
    player.display.point(x, y)
    player.display.buttons(1)
    player.display.buttons(0)


def dragged_to(player, places, colour):
    player.display.point(next(places), 240)
    return colour_of(player) == colour


def ear_of(player):
    return Ear(SimpleNamespace(emulator=player))


async def ingested(installation, source):
    work = (await ingest(installation, [source], Description(), agent="test")).artifact
    assert work.environment == "movie"
    return await view_path(installation, work)


async def test_choosing_pausing_seeking_and_looping(tmp_path, start):
    files = {
        "Film 1.avi": film(["yellow"] * 60, "avi", "mpeg4"),
        "Film 2 {b1} é": film(["red"] * 100 + ["green"] * 100 + ["blue"] * 100),
        "Film 10.flc": movies.flc("cyan", "green"),
        "Torn.mov": film(["red"])[:60],
        "list.m3u": b"#EXTM3U\nFilm 1.avi\n",
    }
    first = disc_of(tmp_path / "a.iso", files)
    second = data_disc(tmp_path / "b.iso", "B", {"LAST.MOV": film(["magenta"] * 60)})
    player = await start(movies.player_of(first, second, startup=Startup(0, "film 2 {b1} é")))
    await shows(player, "red")

    click(player, *PAUSE)
    await until(lambda: is_paused(player))
    click(player, 290, 522)
    await shows(player, "green")
    press(player, "Home")
    await shows(player, "red")

    click(player, *LOOP)
    await until(lambda: is_lit(player, LOOP))
    click(player, 518, 522)
    await shows(player, "blue")
    press(player, "Space")
    await shows(player, "red")

    press(player, "KeyL")
    await until(lambda: not is_lit(player, LOOP))
    click(player, 518, 522)
    await shows(player, "cyan")
    for x, colour in (400, "green"), (150, "cyan"):
        click(player, x, 522)
        await shows(player, colour)

    click(player, *LIST)
    await until(lambda: is_lit(player, LIST))
    click(player, 200, 72)
    await shows(player, "yellow")

    # mpv's own keys would quit, open its console, or change the picture.
    for keys in ["KeyQ"], ["ControlLeft", "KeyC"], ["ControlLeft", "KeyW"], ["Backquote"], ["KeyF"]:
        press(player, *keys)
    for key in "KeyM", "ArrowDown", "ArrowDown", "ArrowDown", "Enter":
        press(player, key)
    await until(lambda: (player.display.pixels[500:520, 18:100] & 0xFFFFFF == ACCENT).any())
    press(player, "KeyN")
    await shows(player, "magenta")
    assert player.display.pixels.shape == (540, 640)


async def test_panoramas_of_each_kind_turn_by_keys_and_by_dragging_and_then_rest(tmp_path, start):
    kinds = "cube", "hcyl", "vcyl", "1"
    files = {f"P{n}.MOV": movies.panorama(kind) for n, kind in enumerate(kinds)}
    player = await start(movies.player_of(data_disc(tmp_path / "a.iso", "A", files)))
    for presses in 32, 48, 48:
        await shows(player, "red")
        for _ in range(presses):
            press(player, "ArrowRight")
        await shows(player, "green")
        press(player, "KeyN")

    # The first version begins at the seam, between yellow and red.
    await until(lambda: colour_of(player) != "green")
    player.display.point(320, 240)
    player.display.buttons(1)
    for places, colour in ((40, 0), "red"), ((600, 639), "yellow"):
        await until(partial(dragged_to, player, cycle(places), colour), 20)

    player.display.buttons(0)
    (mpv,) = {
        child
        for parent in processes_in(player.context.folder)
        for child in (parent, *parent.children(recursive=True))
        if child.name() == "mpv"
    }

    async def rests():
        before = mpv.cpu_times()
        await asyncio.sleep(0.5)
        return mpv.cpu_times() == before

    await until(rests, 20)


async def test_a_video_cd_plays_with_its_sound(tmp_path, installation, start):
    stream = film(["blue"] * 100, "vcd", "mpeg1video", rate=25, hertz=660)
    found = await ingested(installation, movies.video_cd(tmp_path / "rip", stream))
    player = await start(replace(found, environment=shipped("movie", options={"loop": True})))
    await shows(player, "blue")
    await ear_of(player).hears(660)
    assert is_lit(player, LIST)  # With no list to show, the loop's button has its place.


async def test_an_audio_cd_plays_track_by_track(tmp_path, installation, start):
    sheet = rips.cue("1.wav", "AUDIO", "WAVE") + rips.cue("2.wav", "AUDIO", "WAVE", 2)
    files = {"1.wav": movies.tone(440), "2.wav": movies.tone(880), "cd.cue": sheet.encode()}
    player = await start(
        await ingested(installation, write_folder(tmp_path / "cd", files) / "cd.cue")
    )
    ear = ear_of(player)
    await ear.hears(440)
    click(player, 200, 120)
    await ear.hears(880)
    press(player, "Space")
    await ear.hears_nothing()


async def test_a_movie_with_its_index_in_the_resource_fork(tmp_path, installation, start):
    files = {"Tide.bin": movies.unflattened(b"Tide", film(["green"] * 60))}
    player = await start(await ingested(installation, write_folder(tmp_path / "mac", files)))
    await shows(player, "green")


async def test_a_disc_with_nothing_to_play_is_explained(tmp_path, start):
    with pytest.raises(Unavailable, match="no film or sound"):
        await start(movies.player_of(data_disc(tmp_path / "a.iso", "A", {"A.TXT": b"words"})))
