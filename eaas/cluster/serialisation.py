"""Values that name files, on their way between machines that share no file system."""

import asyncio
import io
import pickle
import re
import struct
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from aiohttp import StreamReader

from eaas.base.threads import entered_in_thread

_PIECE = 1 << 20
_HEADER = struct.Struct("<QI")
"""A piece's offset and length. The last is empty, and its offset is the file's size."""


@dataclass(frozen=True)
class Item:
    name: str
    sha256: str | None
    """Known for a file of the store, which a node may therefore keep."""


@dataclass(frozen=True)
class Payload:
    pickled: bytes
    """With a number in place of each path."""
    items: Sequence[Item]
    url: str = ""
    """Item n is at `url/n`."""


def pack(value: object) -> tuple[Payload, list[Path]]:
    paths: dict[Path, int] = {}

    class Packer(pickle.Pickler):
        def persistent_id(self, obj: Any) -> int | None:
            return paths.setdefault(obj, len(paths)) if isinstance(obj, Path) else None

    Packer(output := io.BytesIO()).dump(value)
    return Payload(output.getvalue(), [*map(_item, paths)]), list(paths)


def unpack(payload: Payload, folder: Path) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, pid: int) -> Path:
            return place_of(folder, pid, payload.items[pid])

    return Unpacker(io.BytesIO(payload.pickled)).load()


def place_of(folder: Path, number: int, item: Item) -> Path:
    """Each keeps its name, since that helps to tell a format."""
    return folder / str(number) / item.name


def _item(path: Path) -> Item:
    stored = re.fullmatch("[0-9a-f]{64}", path.name) and path.parent.name == path.name[:2]
    return Item(path.name, path.name if stored else None)


async def pieces_of(file: IO[bytes]) -> AsyncIterator[bytes]:
    """Without its empty stretches, of which a disk mostly consists."""
    offset = 0
    while piece := await asyncio.to_thread(file.read, _PIECE):
        if piece != bytes(len(piece)):
            yield _HEADER.pack(offset, len(piece)) + piece
        offset += len(piece)
    yield _HEADER.pack(offset, 0)


async def write_pieces(stream: StreamReader, path: Path) -> None:
    """EOFError where they break off."""
    await asyncio.to_thread(path.parent.mkdir, parents=True, exist_ok=True)
    async with entered_in_thread(await asyncio.to_thread(path.open, "wb")) as file:
        while True:
            offset, length = _HEADER.unpack(await stream.readexactly(_HEADER.size))
            if not length:
                await asyncio.to_thread(file.truncate, offset)
                return
            await asyncio.to_thread(_write_at, file, offset, await stream.readexactly(length))


def _write_at(file: IO[bytes], offset: int, piece: bytes) -> None:
    file.seek(offset)
    file.write(piece)
