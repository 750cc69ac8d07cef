"""Programs for DOS, and reading the text on DOSBox's screen."""

import string
import subprocess

import numpy as np

from tests.support import until
from tests.support.discs import write_folder

_TEXT_MODE = (640, 400)
_LETTERS = {}


def assemble(source, target, *options):
    subprocess.run(["nasm", "-f", "bin", *options, "-o", target, source], check=True)
    return target.read_bytes()


def script(*lines):
    return "".join(f"{line}\r\n" for line in lines).encode("cp437")


def floppy_of(path, files, label="", kilobytes=1440):
    named = ["-v", label] if label else []
    subprocess.run(["mformat", "-C", "-f", str(kilobytes), *named, "-i", path, "::"], check=True)
    for name, content in files.items():
        command = ["mcopy", "-i", path, "-", f"::{name}"]
        subprocess.run(command, input=content, check=True, env={"LC_ALL": "C.UTF-8"})
    return path


def _cells(image):
    lit = np.asarray(image.convert("L")) > 100
    rows = np.packbits(lit, axis=1).reshape(25, 16, 80).transpose(0, 2, 1)
    return [[cell.tobytes() for cell in row] for row in rows]


async def learn_letters(play, folder):
    """Once, from DOSBox itself. `play` ingests a path and gives its session."""
    if _LETTERS:
        return
    letters = string.ascii_letters + string.digits + ".:|[]\\"
    files = {"START.BAT": script("@type ABC.TXT"), "ABC.TXT": script(letters)}
    session = await play(write_folder(folder, files, 1995))

    async def all_of_them():
        image = await session.screenshot()
        first = _cells(image)[0][: len(letters) + 1] if image.size == _TEXT_MODE else []
        return len(set(first)) == len(letters) + 1 and first

    _LETTERS.update(zip(await until(all_of_them), f"{letters} ", strict=True))
    await session.call("DELETE")


def text_on(image):
    rows = _cells(image) if image.size == _TEXT_MODE else []
    return "\n".join("".join(_LETTERS.get(cell, " ") for cell in row).rstrip() for row in rows)


async def prints(session, wanted):
    """Wait for these words on the screen, and give all of it."""
    seen = ""

    async def is_there():
        nonlocal seen
        seen = text_on(await session.screenshot())
        return wanted in seen

    try:
        await until(is_there, 30)
    except AssertionError as error:
        raise AssertionError(f"“{wanted}” is not on the screen:\n{seen}") from error
    return seen
