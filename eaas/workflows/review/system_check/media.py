"""The CD and the floppy that a check gives a system."""

from pathlib import Path

from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import MountedMedium
from eaas.emulation.environment import Environment
from eaas.media.mastering import master
from eaas.workflows.playback.file_transfer.upload import write_floppy

WORD = "HARMONICA"
"""The CD's name and its text. It is never typed, so on the screen it has come from the CD."""
TEXT_FILE = "cd.txt"
TONE_FILE = "tone.com"

_WRITE_REGISTERS = bytes.fromhex(
    "be1301"  # mov si, table
    "ad"  # next: lodsw
    "84c0"  # test al, al
    "740a"  # jz done
    "ba8803"  # mov dx, 388h
    "ee"  # out dx, al
    "42"  # inc dx
    "88e0"  # mov al, ah
    "ee"  # out dx, al
    "ebf1"  # jmp next
    "c3"  # done: ret
)
# Registers of the FM synthesiser and their values: a mute modulator, a held carrier, and an A.
_TONE = bytes.fromhex("403f 2321 4300 63f0 8300 a044 b032 0000")


def make_media(folder: Path, environment: Environment, sandbox: Sandbox) -> list[MountedMedium]:
    """One for each kind of drive that it has. Blocks."""
    files = folder / "files"
    files.mkdir()
    tone = files / TONE_FILE.upper()
    tone.write_bytes(_WRITE_REGISTERS + _TONE)
    (files / TEXT_FILE.upper()).write_bytes(f"\r\nThis is the {WORD} disc\r\n".encode())
    (files / "AUTORUN.INF").write_bytes(f"[autorun]\r\nopen=notepad.exe {TEXT_FILE}\r\n".encode())
    kinds, media = {drive.kind for drive in environment.drives}, []
    if "cdrom" in kinds:
        image = master(files, folder, sandbox, label=WORD).image
        assert image
        media.append(MountedMedium("cdrom", "Check CD", image, WORD))
    # DOS may have no driver for the CD. A Macintosh would ask to format a PC's floppy.
    if "floppy" in kinds and environment.machine.architecture == "i386":
        write_floppy(folder / "floppy.img", "TONE", [tone], sandbox)
        media.append(MountedMedium("floppy", "Check floppy", folder / "floppy.img"))
    return media
