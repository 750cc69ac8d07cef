"""A Video CD's films, whose sectors in Mode 2 Form 2 hold 276 bytes more than a plain one.

The image has those tails after the disc's last sector, and ends with a trailer that places them.
"""

import struct
from collections.abc import Iterator
from functools import partial

from eaas.media.filesystems.image import SECTOR, Image
from eaas.media.filesystems.tree import Fork

TAIL = 276
PACK = b"\0\0\1\xba"
"""How each sector of an MPEG stream begins."""

_TRAILER = struct.Struct("<16sQII")
_MAGIC = b"Form 2 tails\0\0\0\1"
_SECTORS_AT_ONCE = 448
_LONGEST_MARGIN = 300


def trailer(offset: int, first: int, count: int) -> bytes:
    """For tails at `offset`, of `count` sectors from `first`. It fills the last sector."""
    packed = _TRAILER.pack(_MAGIC, offset, first, count)
    return bytes(-(offset + count * TAIL + len(packed)) % SECTOR) + packed


def film(image: Image, start: int, size: int) -> Fork | None:
    """The MPEG stream in a file, to whose size each sector counts as 2048 bytes."""
    found = image.peek(image.size - _TRAILER.size, _TRAILER.size)
    if not found.startswith(_MAGIC):
        return None
    _, offset, first, count = _TRAILER.unpack(found)
    if not (first + count) * SECTOR <= offset <= image.size - count * TAIL:
        return None
    sectors = range(max(start // SECTOR, first), min(-(-(start + size) // SECTOR), first + count))
    # A track begins with empty sectors, behind which no program would know the format.
    for margin, sector in enumerate(sectors[:_LONGEST_MARGIN]):
        if image.peek(sector * SECTOR, len(PACK)) == PACK:
            chunks = partial(_chunks, image, sectors[margin:], offset - first * TAIL)
            return Fork(len(sectors[margin:]) * (SECTOR + TAIL), chunks)
    return None


def _chunks(image: Image, sectors: range, origin: int) -> Iterator[bytes]:
    for first in sectors[::_SECTORS_AT_ONCE]:
        count = min(_SECTORS_AT_ONCE, sectors.stop - first)
        heads = image.peek(first * SECTOR, count * SECTOR)
        tails = image.peek(origin + first * TAIL, count * TAIL)
        yield b"".join(
            heads[n * SECTOR : (n + 1) * SECTOR] + tails[n * TAIL : (n + 1) * TAIL]
            for n in range(count)
        )
