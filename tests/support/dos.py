"""Programs for DOS, and reading the text on DOSBox's screen."""

import functools
import shutil
import subprocess
from pathlib import Path

import numpy as np

from tests.support import until

_SMILING_FACE = bytes.fromhex("00007e81a58181bd9981817e00000000")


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


@functools.cache
def _letters():
    """By their shapes, from the font in the program itself, where character 1 is a face."""
    program = Path(shutil.which("dosbox")).read_bytes()
    font = program[program.index(_SMILING_FACE) - 16 :]
    return {font[16 * code : 16 * code + 16]: chr(code) for code in range(32, 127)}


def text_on(image):
    if image.size != (640, 400):
        return ""
    lit = np.asarray(image.convert("L")) > 100
    cells = np.packbits(lit, axis=1).reshape(25, 16, 80).transpose(0, 2, 1)
    rows = ("".join(_letters().get(cell.tobytes(), " ") for cell in row) for row in cells)
    return "\n".join(row.rstrip() for row in rows)


async def prints(session, wanted):
    """Wait for these words on the screen, and give all of it."""
    seen = ""

    async def is_there():
        nonlocal seen
        seen = text_on(await session.screenshot())
        return wanted in seen

    try:
        await until(is_there, 30)
    except (TimeoutError, AssertionError) as error:
        raise AssertionError(f"“{wanted}” is not on the screen:\n{seen}") from error
    return seen
