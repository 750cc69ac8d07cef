"""Flattening a QuickTime movie whose index, the `moov` atom, is in its resource fork."""

import io
import itertools
import struct
import zlib
from collections.abc import Iterator

from eaas.media.characterise.formats.mac_files import read_resources
from eaas.media.characterise.formats.subject import Malformed, Source, Subject
from eaas.media.filesystems.tree import Entry, Fork

_HEADER = struct.Struct(">I4s")
_LARGEST_FORK = 2**24
_TO_THE_SAMPLES = (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"stbl")
_DEEPEST = 8
_IN_THIS_FILE = struct.pack(">III4sI", 0, 1, 12, b"alis", 1)


def flattened(entry: Entry) -> Iterator[bytes] | None:
    """The movie as one file; None where its data fork is all there is to read.

    The data fork need not be made of atoms, so all of it goes into a new one.
    """
    fork, size = entry.resource, _HEADER.size + entry.data.size
    if entry.mac_type not in ("MooV", None) or not fork or fork.size > _LARGEST_FORK:
        return None
    if not entry.data.size or size >= 2**32:
        return None
    resources = Source(io.BytesIO(b"".join(fork.chunks())))
    subject = Subject(entry.path, resources)
    try:
        read_resources(subject, resources)
        if (resource := subject.resource(b"moov")) is None or _has_index(entry.data):
            return None
        index = _relocated(resource.read(_LARGEST_FORK))
    except (Malformed, struct.error, zlib.error):
        return None
    return itertools.chain([_HEADER.pack(size, b"mdat")], entry.data.chunks(), [index])


def _has_index(data: Fork) -> bool:
    """Many movies have it in both forks."""
    at, rest = 0, b""
    for chunk in data.chunks():
        rest += chunk
        while at + _HEADER.size <= len(rest):
            size, kind = _HEADER.unpack_from(rest, at)
            if kind == b"moov" or size < _HEADER.size or not kind.isalpha():
                return bool(kind == b"moov")
            at += size
        passed = min(at, len(rest))
        at, rest = at - passed, rest[passed:]
    return False


def _relocated(atoms: bytes, depth: int = 0) -> bytes:
    """With each chunk's offset moved past the new atom's header."""
    parts, at = [], 0
    while at + _HEADER.size <= len(atoms):
        size, kind = _HEADER.unpack_from(atoms, at)
        if not _HEADER.size <= size <= len(atoms) - at or depth > _DEEPEST:
            raise Malformed
        content = atoms[at + _HEADER.size : at + size]
        at += size
        if kind == b"moov" and content[4:8] == b"cmov" and not depth:
            packed = content[content.find(b"cmvd") + 8 :]
            return _relocated(zlib.decompressobj().decompress(packed, _LARGEST_FORK), 1)
        if kind in _TO_THE_SAMPLES:
            content = _relocated(content, depth + 1)
        elif kind == b"stco":
            layout = f">{len(content[8:]) // 4}I"
            offsets = (offset + _HEADER.size for offset in struct.unpack(layout, content[8:]))
            content = content[:8] + struct.pack(layout, *offsets)
        elif kind == b"dref" and content[:8] == _IN_THIS_FILE[:8]:
            # Such a movie often names its own data fork by an alias, which only a Mac can follow.
            content = _IN_THIS_FILE
        parts.append(_HEADER.pack(_HEADER.size + len(content), kind) + content)
    return b"".join(parts)
