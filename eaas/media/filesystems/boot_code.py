"""Whether a floppy's boot sector starts something of its own, or is what a formatter left."""

import re
from collections.abc import Collection

_CODE = slice(62, 510)
_OF_MTOOLS = bytes.fromhex("fa31c08ed88ec0fcb90001")
_LOOKS_FOR_A_SYSTEM = re.compile(
    rb"IO {6}SYS|IBMBIO  ?COM|KERNEL  SYS|NTLDR|BOOTMGR|BIOS +SYS", re.I
)
_SENTENCE = re.compile(rb"[A-Za-z][A-Za-z ,.'-]{11}")
_READS_THE_DISK = b"\xcd\x13"
_SETS_A_SCREEN_MODE = re.compile(rb"(\xb8[\x04-\x13]\x00|\xb0[\x04-\x13])\xcd\x10")


def has_own_boot_code(sector: bytes, paths: Collection[str]) -> bool:
    """`paths` are those of the floppy's files."""
    code = sector[_CODE]
    if sector[510:] != b"\x55\xaa" or not any(code):
        return False
    if code.startswith(_OF_MTOOLS) or _LOOKS_FOR_A_SYSTEM.search(code):
        return False
    names = [path.upper().partition(".") for path in paths if "/" not in path]
    listed = (f"{stem:8}{extension:3}".encode("cp437", "replace") for stem, _, extension in names)
    if _READS_THE_DISK in code and any(name in code for name in listed):
        return True
    # Beside DOS programs, unknown code is more often a virus than the work.
    if any(extension in ("EXE", "COM", "BAT") for _, _, extension in names):
        return False
    if _READS_THE_DISK in code or _SETS_A_SCREEN_MODE.search(code):
        return True
    # What is left either says that the disk does not boot, or only hands back to the BIOS.
    return not (_SENTENCE.search(code) or b"\xcd\x18" in code or b"\xcd\x19" in code)
