import struct

import pytest

from eaas.base.errors import Unavailable
from eaas.emulation.display import to_image
from eaas.emulation.emulator import Startup, ViewPath
from tests.emulation.x11.support import cd, press, shipped
from tests.guests import data_disc, director
from tests.support import shared, until


def work(tmp_path, files, path, version="3.0", platform="windows"):
    def extract(medium, side, into):
        for name, content in files.items():
            (into / name).parent.mkdir(parents=True, exist_ok=True)
            (into / name).write_bytes(content)

    startup = Startup(0, path, None, "director", version, platform)
    disc = cd(data_disc(tmp_path / "work.iso", "WORK"))
    return ViewPath(shipped("director"), [disc], startup=startup, extract=extract)


def windows_projector(movie):
    """A 16-bit program with an empty table of resources, and the movie behind it."""
    program = b"NE".ljust(36, b"\0") + struct.pack("<H", 64)
    stub = (b"MZ".ljust(60, b"\0") + struct.pack("<I", 64) + program).ljust(512, b"\0")
    header = b"PJ93" + struct.pack("<I", len(stub) + 64)
    return stub + header.ljust(64, b"\0") + moved(movie, len(stub) + 64) + struct.pack("<I", 512)


def moved(movie, distance):
    """A movie's memory map counts from the start of the file that holds it."""
    order, data = ("<" if movie[:4] == b"XFIR" else ">"), bytearray(movie)
    (table,) = struct.unpack_from(f"{order}I", data, 24)
    (count,) = struct.unpack_from(f"{order}I", data, table + 16)
    for place in (24, *(table + 40 + 20 * entry for entry in range(count))):
        (offset,) = struct.unpack_from(f"{order}I", data, place)
        struct.pack_into(f"{order}I", data, place, offset + distance)
    return bytes(data)


async def test_an_oddly_named_movie_plays_and_no_hotkey_leaves_it(tmp_path, start):
    name = 'Döc s/a@2 "b"\n--debuglevel.MMM'
    files = {f"Döc s/{n}": content for n, content in director.movie_files().items()}
    files[name] = files.pop(f"Döc s/{director.MOVIE}")
    emulator = await start(work(tmp_path, files, name))
    await until(lambda: director.read_stage(to_image(emulator.display.pixels)), 20)
    press(emulator, "ControlLeft", "F5")
    press(emulator, "F5", "ControlRight")
    press(emulator, "ControlLeft", "AltLeft", "KeyD")
    press(emulator, "ControlLeft", "KeyQ")
    press(emulator, "Digit1")

    def has_the_key():
        stage = director.read_stage(to_image(emulator.display.pixels))
        return stage and stage.character == ord("1")

    await until(has_the_key, 20)


@pytest.mark.parametrize(
    ("first", "link", "second"),
    [
        ("PC/START.MMM", "D:\\MEDIA\\NEXT.MMM", "MEDIA/NEXT.MMM"),
        ("Für PC/A/START.MMM", "NEXT.MMM", "Für PC/A/NEXT.MMM"),
        ("A/B/C/D/START.MMM", "NEXT.MMM", "A/B/C/D/NEXT.MMM"),
        ("A/B/C/D/E/START.MMM", "NEXT.MMM", "A/B/C/D/E/NEXT.MMM"),
    ],
)
async def test_a_movie_reaches_another_anywhere_on_its_disc(tmp_path, start, first, link, second):
    files = {first: director.movie_that_goes_to(link)}
    files[second] = director.movie_files()[director.MOVIE]
    emulator = await start(work(tmp_path, files, first))
    await until(lambda: director.read_stage(to_image(emulator.display.pixels)), 20)


@pytest.mark.parametrize("form", ["windows projector", "mac movie"])
async def test_a_real_movie_in_other_forms(tmp_path, start, form):
    movie = shared("samples/director/INK8B-1.DIR").read_bytes()
    if form == "mac movie":
        view_path = work(tmp_path, {"Art/Ink": movie}, "Art/Ink", "4.0.4", "mac")
    else:
        view_path = work(tmp_path, {"INK.EXE": windows_projector(movie)}, "ink.exe", "4.0")
    emulator = await start(view_path)

    def mostly_red():
        pixels = emulator.display.pixels
        return ((pixels >> 16 > 120) & (pixels & 0xC0C0 == 0)).mean() > 0.3

    await until(mostly_red, 20)


@pytest.mark.parametrize(
    ("path", "message"),
    [("BAD.DIR", "cannot read this Director file"), ("../BAD.DIR", "is not on its medium")],
)
async def test_what_cannot_play_is_explained(tmp_path, start, path, message):
    with pytest.raises(Unavailable, match=message):
        await start(work(tmp_path, {"BAD.DIR": b"x" * 999}, path, "4.0"))
