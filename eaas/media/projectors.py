"""Taking the movies and casts out of a Macintosh Director projector, for a runtime to play."""

import mmap
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_HEADER = re.compile(rb"PJ\d\d|\d\dJP")
_ORDERS = {b"RIFX": ">", b"XFIR": "<"}
_MOVIES, _CASTS = (b"MV93", b"FGDM"), (b"MC95", b"FGDC")
_MAP_OFFSET = 24
_MOST_CHUNKS = 200_000
_PIECE = 1 << 20


class Member(NamedTuple):
    name: str
    start: int
    size: int
    is_movie: bool


def members(data: bytes | mmap.mmap) -> list[Member]:
    """In the projector's order. Empty for any other file, or for a damaged one."""
    try:
        start = struct.unpack_from(">I", data, 4)[0] if _HEADER.match(data[:4]) else 0
        found = list(_members(data, start))
    except (struct.error, KeyError):
        return []
    return found if sum(member.size for member in found) <= len(data) else []


def _members(data: bytes | mmap.mmap, start: int) -> Iterator[Member]:
    files, names = [start], []
    if _tag(data, start + 8, _ORDERS[data[start : start + 4]]) == b"APPL":
        chunks = [(tag, offset) for tag, offset, _ in _map(data, start)]
        files = [offset for tag, offset in chunks if tag == b"File"]
        names = next((_names(data, offset) for tag, offset in chunks if tag == b"Dict"), [])
    for number, offset in enumerate(files):
        if order := _ORDERS.get(data[offset : offset + 4]):
            kind = _tag(data, offset + 8, order)
            size = min(struct.unpack_from(f"{order}I", data, offset + 4)[0] + 8, len(data) - offset)
            name = names[number] if number < len(names) else ""
            if kind in _MOVIES + _CASTS:
                is_cast = kind in _CASTS or name.lower().endswith((".cst", ".cxt", ".cct"))
                yield Member(name, offset, size, not is_cast)


def _tag(data: bytes | mmap.mmap, offset: int, order: str) -> bytes:
    return data[offset : offset + 4][:: -1 if order == "<" else 1]


def _map(data: bytes | mmap.mmap, start: int) -> Iterator[tuple[bytes, int, int]]:
    """Each chunk's tag and offset, and where that offset is written. All count from the file."""
    order = _ORDERS[data[start : start + 4]]
    (at,) = struct.unpack_from(f"{order}I", data, start + _MAP_OFFSET)
    if _tag(data, at, order) == b"mmap":
        header, width, count = struct.unpack_from(f"{order}8xHH4xI", data, at)
        for index in range(min(count, _MOST_CHUNKS)):
            entry = at + 8 + header + width * index
            (offset,) = struct.unpack_from(f"{order}I", data, entry + 8)
            yield _tag(data, entry, order), offset, entry + 8


def _names(data: bytes | mmap.mmap, start: int) -> list[str]:
    """The `Dict` chunk has the path that each file had on its author's computer."""
    order = ">" if struct.unpack_from(">I", data, start + 8)[0] < 1 << 16 else "<"
    table, count = struct.unpack_from(f"{order}I12xI", data, start + 8)
    at = start + 32 + table
    at += struct.unpack_from(f"{order}H", data, at)[0] - 16
    names = []
    for _ in range(min(count, _MOST_CHUNKS)):
        (length,) = struct.unpack_from(f"{order}I", data, at)
        path = data[at + 4 : at + 4 + min(length, 1000)].decode("mac_roman")
        names.append(re.split(r"[:\\/\0]", path)[-1][:80].strip("."))
        at += 4 + length + -length % 4
    return names


def write_member(data: bytes | mmap.mmap, member: Member, target: Path) -> None:
    """As a file of its own, whose offsets count from its start."""
    start, end = member.start, member.start + member.size
    order = _ORDERS[data[start : start + 4]]
    with target.open("xb") as file:
        for at in range(start, end, _PIECE):
            file.write(data[at : min(at + _PIECE, end)])
        for place in _offsets(data, start):
            if start <= place <= end - 4:
                (offset,) = struct.unpack_from(f"{order}I", data, place)
                file.seek(place - start)
                file.write(struct.pack(f"{order}I", offset - start if offset >= start else offset))


def _offsets(data: bytes | mmap.mmap, start: int) -> list[int]:
    """Where they are written. A Shockwave movie has none that would change."""
    try:
        # A free entry's offset is no place in the file.
        places = [place for tag, _, place in _map(data, start) if tag != b"free"]
    except struct.error:
        return []
    return [start + _MAP_OFFSET, *places] if places else []
