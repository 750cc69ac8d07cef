"""Layers of files, as Wine's system disk has them, read like a disk."""

import contextlib
import functools
import tarfile
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

from eaas.base.text import printable
from eaas.emulation.file_layers import FILES, WHITEOUT, members
from eaas.media.filesystems.tree import Contents, Entry, FileSystem, Fork

_CHUNK = 1 << 20


def open_layers(paths: Sequence[Path], opened: contextlib.ExitStack) -> Contents:
    """Blocks. Every file that any of them holds, even one that a later layer replaces."""
    entries = []
    for path in paths:
        layer = opened.enter_context(tarfile.open(path, "r:"))  # noqa: SIM115
        entries += [
            Entry(
                printable(str(name.relative_to(FILES))),
                Fork(member.size, functools.partial(_chunks, layer, member)),
                modified=_moment(member.mtime),
            )
            for name, member in members(layer)
            if name.parts[0] == FILES and member.isfile() and not name.name.startswith(WHITEOUT)
        ]
    return Contents([FileSystem("fat", "", entries)], None, [])


def _chunks(layer: tarfile.TarFile, member: tarfile.TarInfo) -> Iterator[bytes]:
    file = layer.extractfile(member)
    while file and (chunk := file.read(_CHUNK)):
        yield chunk


def _moment(seconds: float) -> datetime | None:
    """A guest can give a file any date."""
    with contextlib.suppress(OverflowError, OSError, ValueError):
        return datetime.fromtimestamp(seconds, UTC)
    return None
