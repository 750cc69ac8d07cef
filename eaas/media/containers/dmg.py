"""Apple's disk images (UDIF): tables of compressed chunks, found through a trailer."""

import bz2
import lzma
import plistlib
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.parsers.expat import ExpatError

from eaas.base.errors import BadInput
from eaas.media.containers.workspace import CHUNK, Workspace, read_at, write_sparse

MAX_TABLE = 32_000_000
MAX_CHUNK = 64 * 2**20

_BLOCK = 512
_ZEROS, _RAW, _FREE = 0, 1, 2
_ADC, _ZLIB, _BZIP2, _LZFSE, _XZ = range(0x80000004, 0x80000009)
_COMMENT, _END = 0x7FFFFFFE, 0xFFFFFFFF
_CRC32 = 2
_DAMAGE = (
    *(struct.error, zlib.error, lzma.LZMAError, ExpatError, EOFError),
    *(ValueError, LookupError, TypeError, AttributeError),
)


@dataclass(frozen=True)
class _Partition:
    name: str
    first: int
    blocks: int
    data_at: int
    checksum: int | None
    chunks: bytes


def expand(path: Path, workspace: Workspace) -> Path:
    try:
        partitions = _partitions(path)
        origin = 0
        if any("GPT" in part.name or "MBR" in part.name for part in partitions):
            # No emulated CD drive is given a hard disk's partition table: take the volume alone.
            used = (part for part in partitions if "Apple_Free" not in part.name)
            partitions = [max(used, key=lambda part: part.blocks)]
            origin = partitions[0].first
        size = (max(part.first + part.blocks for part in partitions) - origin) * _BLOCK
        workspace.expand(path, max(size, sum(part.blocks for part in partitions) * _BLOCK))
        target = workspace.new_file(".img")
        advance = workspace.progress("Decompressing", size)
        for part in partitions:
            write_sparse(target, _content(path, part), advance, (part.first - origin) * _BLOCK)
    except _DAMAGE as error:
        raise BadInput(f"{path}: damaged: its blocks cannot be decompressed") from error
    return target


def _partitions(path: Path) -> list[_Partition]:
    trailer = read_at(path, path.stat().st_size - _BLOCK, _BLOCK)
    fork, segments, at, size = struct.unpack_from(">24xQ28xI152xQQ", trailer)
    if segments > 1:
        raise BadInput(f"{path}: one of {segments} segments; join them with `hdiutil convert`")
    if not 0 < size <= MAX_TABLE:
        raise BadInput(f"{path}: it has no usable table of blocks; try `hdiutil convert`")
    partitions = []
    for entry in plistlib.loads(read_at(path, at, size))["resource-fork"]["blkx"]:
        table = entry["Data"]
        first, blocks, data_at, kind, crc = struct.unpack_from(">8xQQQ32xI4xI", table)
        name = str(entry.get("Name") or entry.get("CFName", ""))
        checksum = crc if kind == _CRC32 else None
        partitions.append(_Partition(name, first, blocks, fork + data_at, checksum, table[204:]))
    return partitions


def _content(path: Path, part: _Partition) -> Iterator[bytes]:
    position = crc = 0
    for kind, first, blocks, at, length in struct.iter_unpack(">I4xQQQQ", part.chunks):
        if kind in (_COMMENT, _END):
            continue
        if first < position or first + blocks > part.blocks:
            raise ValueError("a chunk lies outside its partition")
        yield from _zeros((first - position) * _BLOCK)
        for data in _chunk(path, kind, part.data_at + at, length, blocks * _BLOCK):
            crc = crc if kind == _FREE else zlib.crc32(data, crc)
            yield data
        position = first + blocks
    yield from _zeros((part.blocks - position) * _BLOCK)
    if part.checksum not in (None, crc):
        raise BadInput(f"{path}: damaged: its content differs from its checksum")


def _zeros(size: int) -> Iterator[bytes]:
    return (bytes(min(CHUNK, size - done)) for done in range(0, size, CHUNK))


def _chunk(path: Path, kind: int, at: int, length: int, size: int) -> Iterator[bytes]:
    if kind in (_ZEROS, _FREE):
        yield from _zeros(size)
    elif kind == _RAW:
        if at + size > path.stat().st_size:
            raise EOFError
        for done in range(0, size, CHUNK):
            yield read_at(path, at + done, min(CHUNK, size - done))
    elif kind == _LZFSE:
        raise BadInput(f"{path}: LZFSE cannot be read; use `hdiutil convert -format UDZO`")
    elif not 0 < size <= MAX_CHUNK or length > MAX_CHUNK:
        raise BadInput(f"{path}: a chunk is empty or past the limit of {MAX_CHUNK >> 20} MiB")
    else:
        data = _decompress(kind, read_at(path, at, length), size)
        if len(data) != size:
            raise EOFError
        yield data


def _decompress(kind: int, data: bytes, size: int) -> bytes:
    if kind == _ZLIB:
        return zlib.decompressobj().decompress(data, size)
    if kind == _XZ:
        return lzma.LZMADecompressor().decompress(data, size)
    if kind == _ADC:
        return _apple_data_compression(data, size)
    if kind == _BZIP2:
        try:
            return bz2.BZ2Decompressor().decompress(data, size)
        except OSError as error:
            raise ValueError("not bzip2") from error
    raise ValueError("unknown compression")


def _apple_data_compression(data: bytes, size: int) -> bytes:
    out = bytearray()
    at = 0
    while len(out) < size:
        code = data[at]
        if code & 0x80:
            end = at + 2 + (code & 0x7F)
            out += data[at + 1 : end]
            at = end
            continue
        if code & 0x40:
            length, back, at = (code & 0x3F) + 4, data[at + 1] << 8 | data[at + 2], at + 3
        else:
            length, back, at = (code >> 2) + 3, (code & 3) << 8 | data[at + 1], at + 2
        start = len(out) - back - 1
        if start < 0:
            raise ValueError("a copy from before the start")
        # A copy may run into its own output, which repeats it.
        pattern = out[start : start + length]
        out += (pattern * (length // len(pattern) + 1))[:length]
    return bytes(out)
