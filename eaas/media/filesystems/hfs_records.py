"""The headers and records of HFS and HFS+, which differ in layout more than in meaning."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from eaas.media.filesystems.image import Damaged, big

Extents = list[tuple[int, int]]
"""The first allocation block and the number of blocks, for each stretch."""


@dataclass(frozen=True, slots=True)
class Stored:
    size: int
    extents: Extents


@dataclass(frozen=True)
class Header:
    plus: bool
    origin: int
    """The offset of allocation block 0."""
    block: int
    blocks: int
    label: bytes
    created: datetime | None
    blessed: int
    overflow: Stored
    catalog: Stored


@dataclass(frozen=True, slots=True)
class Node:
    """A file, or a folder if it has no data."""

    parent: int
    name: str
    number: int
    data: Stored | None = None
    resource: Stored | None = None
    finder: bytes = b""
    created: datetime | None = None
    modified: datetime | None = None
    mode: int = 0
    compressed: bool = False
    linked: int = 0


def read_header(raw: bytes, start: int) -> Header:
    if raw[:2] == b"BD":
        header = Header(
            plus=False,
            origin=start + 512 * big(raw, 28, 2),
            block=big(raw, 20),
            blocks=big(raw, 18, 2),
            label=raw[37 : 37 + min(raw[36], 27)],
            created=_date(raw, 2),
            blessed=big(raw, 92),
            overflow=_stored(raw, 130, 134),
            catalog=_stored(raw, 146, 150),
        )
    elif raw[:2] in (b"H+", b"HX"):
        header = Header(
            plus=True,
            origin=start,
            block=big(raw, 40),
            blocks=big(raw, 44),
            label=b"",
            created=_date(raw, 16),
            blessed=big(raw, 80),
            overflow=_stored_plus(raw, 192),
            catalog=_stored_plus(raw, 272),
        )
    else:
        raise Damaged("its volume header is missing")
    if not header.block or header.block % 512:
        raise Damaged("its volume header is damaged")
    return header


def read_overflow(record: bytes, plus: bool) -> tuple[tuple[int, bool], int, Extents]:
    """The file and whether this is its resource fork; the block in the fork; the extents."""
    if plus:
        fork, number, first = struct.unpack_from(">2xBxII", record)
        return (number, bool(fork)), first, list(struct.iter_unpack(">II", record[12:76]))
    fork, number, first = struct.unpack_from(">xBIH", record)
    return (number, bool(fork)), first, list(struct.iter_unpack(">HH", record[8:20]))


def read_node(record: bytes, decode: Callable[[bytes], str]) -> Node | None:
    if not record[0]:
        return None
    parent, name = big(record, 2), decode(record[7 : 7 + record[6]])
    body = record[(record[0] + 2) & ~1 :]
    if body[0] == 1:
        return Node(parent, name, big(body, 6))
    if body[0] in (3, 4):
        return None
    if body[0] != 2 or len(body) < 98:
        raise Damaged("it is malformed")
    data, resource = _stored(body, 26, 74), _stored(body, 36, 86)
    return Node(
        parent, name, big(body, 20), data, resource, body[4:14], _date(body, 44), _date(body, 48)
    )


def read_node_plus(record: bytes) -> Node | None:
    parent = big(record, 2)
    name = record[8 : 8 + 2 * min(big(record, 6, 2), 255)].decode("utf-16-be", "replace")
    body = record[big(record, 0, 2) + 2 :]
    if body[1] == 1:
        return Node(parent, name, big(body, 8))
    if body[1] in (3, 4):
        return None
    if body[1] != 2 or len(body) < 248:
        raise Damaged("it is malformed")
    return Node(
        parent,
        name,
        big(body, 8),
        _stored_plus(body, 88),
        _stored_plus(body, 168),
        body[48:58],
        _date(body, 12, universal=True),
        _date(body, 16, universal=True),
        mode=big(body, 42, 2),
        compressed=bool(body[41] & 0x20),
        linked=big(body, 44) if body[48:56] == b"hlnkhfs+" else 0,
    )


def _stored(raw: bytes, size: int, extents: int) -> Stored:
    return Stored(big(raw, size), list(struct.iter_unpack(">HH", raw[extents : extents + 12])))


def _stored_plus(raw: bytes, at: int) -> Stored:
    extents = struct.iter_unpack(">II", raw[at + 16 : at + 80])
    return Stored(big(raw, at, 8), [extent for extent in extents if extent[1]])


def _date(raw: bytes, at: int, universal: bool = False) -> datetime | None:
    seconds = big(raw, at)
    epoch = datetime(1904, 1, 1, tzinfo=UTC if universal else None)
    return epoch + timedelta(seconds=seconds) if seconds else None
