"""Windows guests, compiled from the C files of this folder."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

_LIBRARIES = ("-lgdi32", "-lwinmm", "-lws2_32", "-lvfw32", "-lddraw")


def build(source_name, target, *options):
    """Write the program, whose entry is `main` or `WinMain`. `options` go to the compiler."""
    target.write_bytes(compiled(source_name, *options))
    return target


@cache
def compiled(source_name, *options):
    source = Path(__file__).with_name(source_name)
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "guest.exe")
        compiler = ["i686-w64-mingw32-gcc", "-O1", "-s", "-Wall", "-mwindows"]
        subprocess.run([*compiler, "-o", program, source, *options, *_LIBRARIES], check=True)
        return program.read_bytes()
