"""AppleDouble, MacBinary and bare forks: the ways in which Mac files survive on other systems."""

import binascii
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

MAC_EPOCH = -2_082_844_800
_DOUBLE_EPOCH = 946_684_800
_DOUBLE_MAGIC = b"\x00\x05\x16\x07"
_RESOURCE, _NAME, _DATES, _FINDER = 2, 3, 8, 9
_UNKNOWN_DATE = -(2**31)
_BLANK_FORK = b"This resource fork intentionally left blank"


@dataclass(frozen=True)
class Fork:
    path: Path
    start: int
    size: int

    def copy_to(self, output: BinaryIO) -> None:
        with self.path.open("rb") as file:
            file.seek(self.start)
            left = self.size
            while chunk := file.read(min(left, 2**20)):
                left -= output.write(chunk)


@dataclass(frozen=True)
class MacInfo:
    finder: bytes
    """Type, creator, flags and position, in 32 bytes."""
    resource: Fork
    created: int | None = None
    modified: int | None = None

    @property
    def shows_mac_origin(self) -> bool:
        return self.resource.size > 0 or any(self.finder[:8])


@dataclass(frozen=True)
class MacBinary:
    name: str
    data: Fork
    info: MacInfo


def read_apple_double(path: Path) -> MacInfo | None:
    """None for any other kind of file. Raises ValueError for a damaged one."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(26)
        if not header.startswith(_DOUBLE_MAGIC):
            return None
        table_size = 12 * int.from_bytes(header[24:])
        table = file.read(table_size)
        if len(header) < 26 or len(table) < table_size:
            raise ValueError("its header is cut short")
        parts = {id: Fork(path, *span) for id, *span in struct.iter_unpack(">III", table)}
        if any(part.size and part.start + part.size > size for part in parts.values()):
            raise ValueError("it is cut short")
        nothing = Fork(path, 0, 0)

        def head(id: int, length: int) -> bytes:
            part = parts.get(id, nothing)
            file.seek(part.start)
            return file.read(min(length, part.size)).ljust(length, b"\0")

        resource = parts.get(_RESOURCE, nothing)
        # macOS pads a file of extended attributes with a fork that holds no resources.
        if resource.size <= 286 and _BLANK_FORK in head(_RESOURCE, 286):
            resource = nothing
        created, modified = (
            None if date in (0, _UNKNOWN_DATE) else date + _DOUBLE_EPOCH
            for date in struct.unpack(">ii", head(_DATES, 8))
        )
        return MacInfo(head(_FINDER, 32), resource, created, modified)


def read_mac_binary(path: Path) -> MacBinary | None:
    """None for any other kind of file. Raises ValueError for a damaged one."""
    with path.open("rb") as file:
        header = file.read(128)
    if len(header) < 128 or header[0] or header[74] or header[82] or not 1 <= header[1] <= 63:
        return None
    name = header[2 : 2 + header[1]]
    data_size, resource_size, *dates = struct.unpack_from(">4I", header, 83)
    data = Fork(path, 128 + _padded(int.from_bytes(header[120:122])), data_size)
    resource = Fork(path, data.start + _padded(data_size), resource_size)
    end = resource.start + resource_size if resource_size else data.start + data_size
    size = path.stat().st_size
    has_checksum = binascii.crc_hqx(header[:124], 0) == int.from_bytes(header[124:126])
    # The first version has no checksum, so everything else about it has to fit.
    is_first_version = (
        not any(header[99:126]) and end <= size <= _padded(end) and min(header[65:73]) >= 32
    )
    if b"\0" in name or not (has_checksum or is_first_version):
        return None
    if size < end:
        raise ValueError("it is cut short")
    finder = (header[65:74] + header[101:102] + header[75:81]).ljust(32, b"\0")
    created, modified = (date + MAC_EPOCH if date else None for date in dates)
    return MacBinary(name.decode("mac_roman"), data, MacInfo(finder, resource, created, modified))


def read_bare_halves(resource: Path | None, finder: Path | None) -> MacInfo:
    """A resource fork and the Finder's information, each a file. One of them may be absent."""
    source = resource or finder
    assert source
    info = b""
    if finder:
        with finder.open("rb") as file:
            info = file.read(32)
    if resource and not any(info[:4]) and {b"CODE", b"cfrg"} & (resource_types(resource) or set()):
        # Without a type the Finder would not start it.
        info = b"APPL????"
    return MacInfo(info.ljust(32, b"\0"), Fork(source, 0, source.stat().st_size if resource else 0))


def resource_types(path: Path) -> set[bytes] | None:
    """None unless the file is a bare resource fork."""
    with path.open("rb") as file:
        data, table, data_size, table_size = struct.unpack(">4I", file.read(16).ljust(16, b"\0"))
        fits = data >= 16 and data + data_size <= table <= path.stat().st_size - table_size
        if not fits or table_size < 30:
            return None
        file.seek(table + 24)
        file.seek(table + int.from_bytes(file.read(2)))
        types = file.read(8 * ((int.from_bytes(file.read(2)) + 1) % 2**16))
    return {types[at : at + 4] for at in range(0, len(types), 8)}


def write_apple_double(path: Path, name: str, info: MacInfo, modified: int) -> None:
    dates = (
        min(max(date - _DOUBLE_EPOCH, _UNKNOWN_DATE + 1), 2**31 - 1)
        for date in (info.created or modified, modified)
    )
    parts = {
        _NAME: name.encode("mac_roman"),
        _DATES: struct.pack(">ii8x", *dates),
        _FINDER: info.finder,
    }
    sizes = {id: len(part) for id, part in parts.items()} | {_RESOURCE: info.resource.size}
    with path.open("xb") as file:
        file.write(_DOUBLE_MAGIC + struct.pack(">I16xH", 0x20000, len(sizes)))
        start = 26 + 12 * len(sizes)
        for id, size in sizes.items():
            file.write(struct.pack(">III", id, start, size))
            start += size
        file.writelines(parts.values())
        info.resource.copy_to(file)


def _padded(size: int) -> int:
    return -(-size // 128) * 128
