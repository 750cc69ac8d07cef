"""Which drive a machine starts from, where a system is being installed."""

import struct
from collections.abc import Awaitable, Callable, Sequence

from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import Image, ViewPath
from eaas.emulation.environment import DriveKind
from eaas.emulation.image_headers import SECTOR
from eaas.emulation.images import ImageError, read_part

_Read = Callable[[int, int], Awaitable[bytes]]
"""Gives so many sectors, from the one of this number."""

_PC_SIGNATURE = b"\x55\xaa"
_ACTIVE = 0x80
_APPLE_MAP_SECTORS = 64


async def boot_order(
    sandbox: Sandbox, view_path: ViewPath, system_disk: Sequence[Image]
) -> tuple[DriveKind, ...]:
    """`system_disk` is as the guest has left it."""
    first = view_path.start_from
    if first is None and view_path.prefers_disk and await can_boot(sandbox, system_disk):
        first = "disk"
    usual = view_path.environment.boot
    return (first, *(kind for kind in usual if kind != first)) if first else usual


async def can_boot(sandbox: Sandbox, layers: Sequence[Image]) -> bool:
    """Whether a PC or a Macintosh would find something to start on it."""

    async def read(sector: int, count: int) -> bytes:
        return await read_part(sandbox, layers, sector * SECTOR, count * SECTOR)

    try:
        start = await read(0, _APPLE_MAP_SECTORS)
        if start[510:SECTOR] == _PC_SIGNATURE and start[:2] not in (b"ER", b"LK"):
            return await _pc_boots(read, start)
        return any([await _has_system_folder(read, volume) for volume in mac_volumes(start)])
    except ImageError:  # its tables point past its end
        return False


async def _pc_boots(read: _Read, start: bytes) -> bool:
    """FDISK writes boot code and restarts the machine before there is anything to load."""
    entries = list(struct.iter_unpack("<B3xB3xII", start[446:510]))
    is_table = all(flag in (0, _ACTIVE) for flag, *_ in entries)
    partitions = [(flag, first) for flag, kind, first, _ in entries if kind and is_table]
    if not any(start[:440]):
        return False
    for flag, first in partitions:
        if flag == _ACTIVE:
            return (await read(first, 1))[510:] == _PC_SIGNATURE
    return not partitions


def mac_volumes(start: bytes) -> list[int]:
    """The first sector of each. A disk with no partition map is one volume."""
    entries = (start[at : at + SECTOR] for at in range(SECTOR, len(start), SECTOR))
    return [
        int.from_bytes(entry[8:12])
        for entry in entries
        if entry[:2] == b"PM" and entry[48:].startswith(b"Apple_HFS")
    ] or [0]


async def _has_system_folder(read: _Read, volume: int) -> bool:
    """The first word of a volume's Finder information names the blessed folder."""
    header = await read(volume + 2, 1)
    if header[:2] == b"BD" and header[124:126] == b"H+":
        # The HFS wrapper around an HFS Plus volume always has one of its own.
        block_size, first_block = struct.unpack_from(">I4xH", header, 20)
        inner = first_block + int.from_bytes(header[126:128]) * block_size // SECTOR
        header = await read(volume + inner + 2, 1)
    at = {b"BD": 92, b"H+": 80, b"HX": 80}.get(header[:2])
    return at is not None and any(header[at : at + 4])
