"""Guests for an emulator that runs without a session."""

import subprocess

from eaas.emulation.display import to_image
from eaas.emulation.emulator import Image
from tests.guests import read_probe
from tests.support import until

SWITCH_OFF = "mov dx, 0x604\nmov ax, 0x2000\nout dx, ax"


def boot_disk(path, code):
    """A hard disk whose boot sector runs these lines of assembly."""
    source = path.with_suffix(".asm")
    source.write_text(
        f"bits 16\norg 0x7C00\n{code}\nidle: hlt\njmp idle\ntimes 510-($-$$) db 0\ndw 0xAA55\n"
        "times (4<<20)-512 db 0"
    )
    subprocess.run(["nasm", "-f", "bin", "-o", path, source], check=True)
    return Image(path)


def press(emulator, code):
    emulator.display.key(code, True)
    emulator.display.key(code, False)


async def shows(emulator, **expected):
    def matches():
        assert not emulator.ended.done(), emulator.ended.result()
        probe = read_probe(to_image(emulator.display.pixels))
        return probe and expected.items() <= vars(probe).items()

    await until(matches)


async def monitor(emulator, line):
    return await emulator._execute("human-monitor-command", {"command-line": line})


async def word_at(emulator, address):
    return int((await monitor(emulator, f"xp /1hx {address}")).split()[-1], 16)
