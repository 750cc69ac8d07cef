"""Discs with the programs of tests/guests/windows/installed.c, and what their windows show."""

import numpy as np

from tests.guests import data_disc
from tests.guests.windows import build, compiled
from tests.support import until


def piece():
    return compiled("installed.c")


def setup_disc(path, folder="PIECE", installer="SETUP.EXE", *options):
    program = compiled("installed.c", f"-DINSTALLS={folder}", *options)
    beside = installer.rpartition("/")[0] + "/PIECE.BIN"
    return data_disc(path, "SETUP", {installer: program, beside.lstrip("/"): piece()})


def linked_piece(folder):
    """The work that needs PART.DLL, and that library."""
    definition = folder / "part.def"
    definition.write_text("LIBRARY PART.DLL\nEXPORTS\npart\n")
    library = build("installed.c", folder / "PART.DLL", "-DLIBRARY", "-shared", str(definition))
    return compiled("installed.c", "-DLINKED", str(library)), library.read_bytes()


async def shows_signs(session, *wanted):
    """A session's first picture may come before its window is painted."""

    async def shown():
        return signs(await session.screenshot()) == set(wanted)

    await until(shown)


def signs(pixels):
    pixels = np.asarray(pixels)
    middle = pixels[pixels.shape[0] // 3, pixels.shape[1] // 3]
    names = ("argument", "installed", "xp")
    return {name for name, value in zip(names, middle, strict=False) if value > 200}
