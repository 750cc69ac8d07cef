"""An alias of the work in Startup Items, which the Finder opens. All of it blocks."""

import binascii
import contextlib
import logging
import os
import secrets
import struct
import subprocess
import tempfile
from pathlib import Path

from eaas.base.programs import Program
from eaas.base.sandbox import Sandbox, clean_environment
from eaas.emulation.emulator import Icon

log = logging.getLogger(__name__)

HFSUTILS = Program("hmount", "run `make install`, which adds the package hfsutils")

_FOLDERS = (
    "System Folder:Startup Items",
    "Systemordner:Startobjekte",
    "Dossier Système:Ouverture au démarrage",
    "Cartella Sistema:Avvio automatico",
    "Carpeta del Sistema:Ítems de arranque",
    "Systeemmap:Opstartonderdelen",
)
_NAME = b"Start the work"
_IS_ALIAS = b"\x80\0"
_PIECE = 4 << 20
_UNKNOWN = -1
_FULL_PATH, _LAST = 2, -1
_OTHER_EJECTABLE = 5
_MOST_SECONDS = 30


def add_alias(sandbox: Sandbox, disk: Path, icon: Icon, path: str) -> bool:
    """False if the attempt may have damaged the raw disk, which must then be copied again.

    One that is not HFS, or has no such folder, is left as it is.
    """
    if (hmount := HFSUTILS.find()) is None:
        log.warning("The work cannot start by itself: hfsutils is %s", HFSUTILS.absence())
        return True
    try:
        # The catalogue has a colon where the Macintosh has a slash.
        names = [name.replace(":", "/") for name in (icon.volume, *path.split("/"))]
        encoded = [name.encode(icon.encoding or "mac-roman") for name in names]
    except (UnicodeEncodeError, LookupError):
        return True
    kind, creator = (
        (code or "").encode("mac-roman", "replace").ljust(4, b"?")[:4]
        for code in (icon.type, icon.creator)
    )
    # hcopy drops the flag of an alias, so the file gets a mark by which to find its record.
    mark = secrets.token_bytes(8)
    alias = _mac_binary(mark, _resource_fork(_alias_record(encoded, kind, creator)))
    finder_info = (b"adrp" if kind == b"APPL" else kind) + creator + _IS_ALIAS
    with tempfile.TemporaryDirectory(dir=disk.parent) as temporary:
        home = Path(temporary)
        (home / "alias").write_bytes(alias)
        (home / "disk").symlink_to(disk)

        def run(tool: str, *arguments: str | bytes) -> bool:
            program = sandbox.wrap([hmount.with_name(tool)], writable=[home, disk])
            done = subprocess.run(
                [*program, *arguments],
                cwd=home,
                env=clean_environment(home),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_MOST_SECONDS,
            )
            return done.returncode == 0

        try:
            for folder in _FOLDERS if run("hmount", "disk") else ():
                name = f":{folder}:".encode("mac-roman")
                if run("hcd", name):
                    if copied := run("hcopy", "-m", "alias", b":" + _NAME):
                        _overwrite(disk, mark, finder_info)
                    return copied
        except subprocess.TimeoutExpired:
            log.warning("The system disk could not be read, so the work will not start by itself")
            return False
    return True


def _overwrite(disk: Path, mark: bytes, content: bytes) -> None:
    """Wherever the mark is. No record crosses a sector, so none crosses a piece."""
    with disk.open("r+b", buffering=0) as file:
        descriptor, start = file.fileno(), 0
        while (start := _next_data(descriptor, start)) >= 0:
            piece, found = os.pread(descriptor, _PIECE, start), -1
            while (found := piece.find(mark, found + 1)) >= 0:
                os.pwrite(descriptor, content, start + found)
            start += _PIECE


def _next_data(descriptor: int, start: int) -> int:
    with contextlib.suppress(OSError):
        return os.lseek(descriptor, start, os.SEEK_DATA)
    return -1


def _mac_binary(type_and_creator: bytes, fork: bytes) -> bytes:
    header = struct.pack(">x64p8s10xII31xBB", _NAME, type_and_creator, 0, len(fork), 129, 129)
    checksum = struct.pack(">H2x", binascii.crc_hqx(header, 0))
    return header + checksum + fork + bytes(-len(fork) % 128)


def _alias_record(names: list[bytes], kind: bytes, creator: bytes) -> bytes:
    """It holds no dates or file numbers, so the Alias Manager goes by the full path."""
    path = b":".join(names)
    body = struct.pack(
        ">hh28pI2shi64piI4s4shh16x",
        *(2, 0, names[0], 0, b"BD", _OTHER_EJECTABLE, _UNKNOWN),
        *(names[-1], _UNKNOWN, 0, kind, creator, _UNKNOWN, _UNKNOWN),
    )
    body += struct.pack(">hH", _FULL_PATH, len(path)) + path + bytes(len(path) % 2)
    body += struct.pack(">hH", _LAST, 0)
    return struct.pack(">4xH", 6 + len(body)) + body


def _resource_fork(record: bytes) -> bytes:
    """With one resource: `alis` 0."""
    data = struct.pack(">I", len(record)) + record
    lists = struct.pack(">8xHHH4sHHhh8x", 28, 50, 0, b"alis", 0, 10, 0, -1)
    header = struct.pack(">4I", 256, 256 + len(data), len(data), 16 + len(lists))
    return header.ljust(256, b"\0") + data + header + lists
