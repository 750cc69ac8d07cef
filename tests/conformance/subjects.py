"""Each emulator under test, with the guest that reports what reaches it."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

from eaas.base import resources
from eaas.emulation.display import to_image
from eaas.emulation.emulator import Image, Startup
from tests.guests import (
    DOS_PROBE,
    data_disc,
    director,
    dos_probe_disc,
    movies,
    probe_disc,
    read_probe,
    windows,
)
from tests.support import until
from tests.support.browser_engine import BAR_HEIGHT, web_view_path
from tests.support.sessions import shipped_view_path, view_path
from tests.support.wine import wine_view_path

FLOPPY_BYTES = 1_474_560


class Subject:
    name: str
    process: str
    """How the name of the emulator's process begins."""
    keys: dict[str, dict[str, int]]
    """What the guest shows after each of some keys that do nothing else."""
    buttons: dict[int, dict[str, int]]
    """What it shows while each mask is held."""
    tones: dict[str, int]
    """The frequency that a key starts."""

    def emulators(self, folder):
        """A folder of emulators to take the place of shipped ones."""

    def view_path(self, folder):
        raise NotImplementedError

    def read(self, image):
        raise NotImplementedError

    def pixels(self, session):
        """The part of the picture that the guest draws."""
        return session.emulator.display.pixels

    def pointer_range(self, image):
        """How many of the guest's units the screen is wide and high."""
        return image.size

    async def ask_for_positions(self, session):
        pass

    def reading(self, session):
        assert session.state != "ended", session.end_message
        return self.read(to_image(self.pixels(session)))

    async def shows(self, session, condition=lambda seen: True, **expected):
        def matches():
            seen = self.reading(session)
            return seen and expected.items() <= vars(seen).items() and condition(seen) and seen

        try:
            return await until(matches, 30)
        except AssertionError as error:
            error.add_note(f"expected {expected}, and the guest shows {self.reading(session)}")
            raise


class Pc(Subject):
    """A machine that runs the probe, with the discs AA and BB, a floppy and a hard disk."""

    writable = {"disk": 1, "floppy": 1}
    keys = {
        code: {"scancode": scancode, "held": 0}
        for code, scancode in {
            "KeyZ": 0x2C,
            "Digit1": 0x02,
            "Backquote": 0x29,
            "IntlBackslash": 0x56,
            "ShiftRight": 0x36,
            "AltRight": 0xE038,
            "ArrowLeft": 0xE04B,
            "Numpad4": 0x4B,
            "F5": 0x3F,
            "Escape": 0x01,
        }.items()
    }
    buttons = {mask: {"buttons": shown} for mask, shown in {1: 1, 4: 2, 2: 4, 5: 3, 0: 0}.items()}
    tones = {"KeyT": 440, "KeyP": 880}

    def read(self, image):
        return read_probe(image)


class Qemu(Pc):
    name, process = "qemu", "qemu-system"

    def view_path(self, folder):
        disk, floppy = folder / "system.raw", folder / "floppy.img"
        disk.write_bytes(bytes(4 << 20))
        floppy.write_bytes(bytes(FLOPPY_BYTES))
        discs = probe_disc(folder / "first.iso"), data_disc(folder / "second.iso", "BB")
        drives = [{"kind": "cdrom"}, {"kind": "floppy"}]
        return view_path(*discs, floppy, system_disk=[Image(disk)], drives=drives)

    def pointer_range(self, image):
        return 65_536, 65_536

    async def ask_for_positions(self, session):
        if not session.emulator.display.absolute_pointer:
            await session.press([["KeyA"]])


class Libvirt(Qemu):
    name = "libvirt"


class Dosbox(Pc):
    name = process = "dosbox"
    # Its description withholds the middle button, with which DOSBox would grab the pointer.
    buttons = {mask: {"buttons": shown} for mask, shown in {1: 1, 4: 2, 2: 0, 5: 3, 0: 0}.items()}

    def view_path(self, folder):
        floppy = folder / "floppy.img"
        subprocess.run(["mformat", "-C", "-f", "1440", "-i", floppy], check=True)
        discs = dos_probe_disc(folder / "first.iso"), data_disc(folder / "second.iso", "BB")
        return shipped_view_path("dos", *discs, floppy, startup=Startup(0, DOS_PROBE))

    def pointer_range(self, image):
        return 640, 480 if image.height == 480 else 200


class Wine(Pc):
    name, process = "wine", "launcher.exe"
    writable = {"disk": 1}

    def view_path(self, folder):
        first = data_disc(folder / "first.iso", "AA", {"PROBE.EXE": windows.compiled("probe.c")})
        floppy = folder / "floppy.img"
        subprocess.run(["mformat", "-C", "-f", "1440", "-i", floppy], check=True)
        second = data_disc(folder / "second.iso", "BB")
        return wine_view_path(first, second, floppy, program="PROBE.EXE")


class Scummvm(Subject):
    name = process = "scummvm"
    keys = {"KeyZ": {"character": ord("z")}, "Digit1": {"character": ord("1")}}
    buttons = {1: {"mouse_down": 1}, 0: {"mouse_down": 0}}
    tones = {"KeyT": 440}

    def view_path(self, folder):
        return movie_view_path(folder, director.movie_files(), director.MOVIE, "3.0")

    def read(self, image):
        return director.read_stage(image)


class Web(Subject):
    name, process = "web", "WebKitWebProcess"
    keys = {"KeyZ": {"scancode": ord("Z")}, "Digit1": {"scancode": ord("1")}}
    buttons = {1: {"buttons": 1}, 0: {"buttons": 0}}
    tones = {"KeyT": 440}

    def view_path(self, folder):
        page = (Path(__file__).parent.parent / "guests/probe.html").read_bytes()
        return web_view_path(folder, {"probe.htm": page})

    def pixels(self, session):
        return session.emulator.display.pixels[:-BAR_HEIGHT]

    def read(self, image):
        return read_probe(image)


class Mpv(Subject):
    """No film can report its input, so the shipped folder gets a script that does."""

    name = process = "mpv"
    keys = {"KeyZ": {"scancode": ord("z")}, "Digit1": {"scancode": ord("1")}}
    buttons = {1: {"buttons": 1}, 0: {"held": 0}}
    tones = {"KeyT": 440}

    def emulators(self, folder):
        copy = shutil.copytree(resources.EMULATORS / "mpv", folder / "emulators/mpv")
        shutil.copy(movies.PROBE, copy / "player/main.lua")
        return copy.parent

    def view_path(self, folder):
        return movies.player_of(data_disc(folder / "a.iso", "AA", {"TONE.WAV": movies.tone(440)}))

    def read(self, image):
        return read_probe(image)


def movie_view_path(folder, files, movie, version):
    def extract(medium, side, into):
        for name, content in files.items():
            (into / name).write_bytes(content)

    startup = Startup(0, movie, None, "director", version, "windows", is_document=True)
    disc = data_disc(folder / "movie.iso", "MOVIE")
    return replace(shipped_view_path("director", disc, startup=startup), extract=extract)


PCS = [Qemu(), Libvirt(), Dosbox(), Wine()]
SUBJECTS = [*PCS, Scummvm(), Mpv(), Web()]
