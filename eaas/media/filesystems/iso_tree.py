"""One tree of names on an ISO 9660 or High Sierra disc."""

import re
import stat
from collections.abc import Iterator
from dataclasses import dataclass

from eaas.media.filesystems import finder, video_cd, zisofs
from eaas.media.filesystems.image import SECTOR, Damaged, Run, little
from eaas.media.filesystems.iso_extensions import Extensions, read_extensions, short_date
from eaas.media.filesystems.iso_volume import Descriptor
from eaas.media.filesystems.listing import Listing, clean, legacy
from eaas.media.filesystems.tree import Entry, Fork

_HIDDEN, _FOLDER, _ASSOCIATED, _CONTINUED = 1, 2, 4, 128
_XA_FORM_2, _XA_INTERLEAVED, _XA_AUDIO = 0x1000, 0x2000, 0x4000
_VERSION = re.compile(r";\d*$")


@dataclass(frozen=True, slots=True)
class Item:
    entry: Entry
    stored: tuple[int, int]
    """Its first block and length, by which it is found in another tree."""
    plain_path: str


@dataclass(frozen=True, slots=True)
class _Folder:
    block: int
    plain_path: str


class Tree:
    def __init__(self, listing: Listing, volume: Descriptor, displaced: int) -> None:
        self.listing = listing
        self.items: list[Item] = []
        self._volume = volume
        self._block = volume.block
        self._origin = -displaced * SECTOR
        # Where DOS finds the folders that Rock Ridge has moved.
        self._moved: dict[int, str] = {}
        listing.walk((volume.root, _Folder(volume.root, "")), self._read_folder)

    def plain_path(self, item: Item) -> str:
        """The path by the plain names alone."""
        if not item.plain_path.startswith("\0"):
            return item.plain_path
        block, _, rest = item.plain_path[1:].partition("/")
        return f"{self._moved.get(int(block), 'RR_MOVED')}/{rest}"

    def _offset(self, block: int) -> int:
        return self._origin + block * self._block

    def _records(self, block: int) -> Iterator[bytes]:
        image, start = self.listing.image, self._offset(block)
        first = image.read(start, 34)
        if first[0] < 34 or first[32] != 1 or first[33] > 1:
            raise Damaged("it is not where the disc says")
        end = start + little(first, 10)
        while start < end:
            length = min(SECTOR - start % SECTOR, end - start)
            self.listing.spend("bytes of directories", SECTOR)
            data, at = image.peek(start, length), 0
            while at < len(data) and data[at]:
                record = data[at : at + data[at]]
                if len(record) < max(34, data[at]) or 33 + record[32] > len(record):
                    image.read(start, length)
                    raise Damaged("a record is malformed")
                self.listing.spend("directory entries")
                at += len(record)
                yield record
            if len(data) < length:
                raise Damaged("it lies beyond the end of the image")
            start += length

    def _continuation(self, block: int, offset: int, length: int) -> bytes:
        # Each may hold hundreds of fields, so it is charged for more than its length.
        self.listing.spend("bytes of directories", 256 + 8 * min(length, SECTOR))
        return self.listing.image.peek(self._offset(block) + offset, min(length, SECTOR))

    def _read_folder(self, path: str, folder: _Folder) -> Iterator[tuple[str, int, _Folder]]:
        runs: list[Run] = []
        resources: dict[bytes, tuple[bytes, Extensions, Fork]] = {}
        for record in self._records(folder.block):
            raw = record[33 : 33 + record[32]]
            if raw in (b"\0", b"\1"):
                continue
            flags = self._flags(record)
            more = read_extensions(record[33 + (record[32] | 1) :], self._continuation)
            if more.rock_ridge:
                self.listing.features.add("rock-ridge")
            if flags & _FOLDER or more.moved_to is not None:
                name, plain = self._names(record, more, folder)
                block = little(record, 2) + record[1]
                if more.moved_here:
                    self._note_moved(block, plain)
                elif more.moved_to is not None:
                    yield name, more.moved_to, _Folder(more.moved_to, f"\0{more.moved_to}")
                else:
                    yield name, block, _Folder(block, plain)
                continue
            runs += self._runs(record)
            if flags & _CONTINUED:
                self.listing.features.add("multi-extent")
                continue
            fork = self.listing.fork(runs, sum(length for _, length in runs))
            runs = []
            if flags & _ASSOCIATED:
                resources[raw] = record, more, fork
            else:
                _, beside, resource = resources.pop(raw, (b"", more, None))
                more.finder = more.finder or beside.finder
                self._add(path, folder, record, more, fork, resource)
        for record, more, resource in resources.values():
            self._add(path, folder, record, more, self.listing.fork((), 0), resource)
        if runs:
            raise Damaged("the last part of a file is not listed")

    def _note_moved(self, block: int, plain: str) -> None:
        self._moved[block] = plain
        # Some programs hide the folder that holds the moved ones by marking it as moved too.
        for record in self._records(block) if "/" not in plain else ():
            if self._flags(record) & _FOLDER and record[33] > 1:
                _, below = self._names(record, Extensions(), _Folder(block, plain))
                self._moved.setdefault(little(record, 2), below)

    def _flags(self, record: bytes) -> int:
        return record[24 if self._volume.sierra else 25]

    def _runs(self, record: bytes) -> list[Run]:
        start, size = self._offset(little(record, 2) + record[1]), little(record, 10)
        unit, gap = record[26] * self._block, record[27] * self._block
        if not (unit and gap) or size > self.listing.image.size:
            return [(start, size)]
        self.listing.spend("fragments", size // unit)
        return [
            (start + index * (unit + gap), min(unit, size - done))
            for index, done in enumerate(range(0, size, unit))
        ]

    def _film(self, record: bytes) -> Fork | None:
        start = self._offset(little(record, 2) + record[1])
        return video_cd.film(self.listing.image, start, little(record, 10))

    def _names(self, record: bytes, more: Extensions, folder: _Folder) -> tuple[str, str]:
        """The best name, and the path by plain names."""
        listing, raw = self.listing, record[33 : 33 + record[32]]
        if self._volume.joliet:
            plain = raw[: len(raw) & ~1].decode("utf-16-be", "replace")
        elif more.name:
            plain = legacy(raw, listing.encoding or ("mac-roman" if more.finder else "cp437"))
        else:
            usual = "mac-roman" if more.finder else "cp437"
            plain = listing.name(raw, usual, may_be_utf8=not listing.encoding)
        plain = _VERSION.sub("", plain)
        if plain.strip("."):
            plain = plain.removesuffix(".")
        usual = "mac-roman" if more.finder else "cp1252"
        name = listing.name(more.name, usual, may_be_utf8=True) or plain
        plain = clean(plain).replace("/", "_").replace("\\", "_") if plain.strip(".") else "_"
        self.listing.spend("characters in paths", len(folder.plain_path))
        return name, f"{folder.plain_path}/{plain}" if folder.plain_path else plain

    def _add(
        self,
        path: str,
        folder: _Folder,
        record: bytes,
        more: Extensions,
        data: Fork,
        resource: Fork | None,
    ) -> None:
        if stat.S_IFMT(more.mode & 0xFFFF) not in (0, stat.S_IFREG, stat.S_IFLNK):
            return
        listing, stored = self.listing, (little(record, 2), data.size)
        if more.finder or resource:
            listing.features.add("apple")
        if more.link is not None:
            data = listing.fork((), 0)
        elif more.unpacked_size is not None:
            listing.features.add("zisofs")
            data = zisofs.unpacked(listing.image, data, more.unpacked_size)
        elif more.xa & _XA_AUDIO:
            data = listing.lost(data.size, "is an audio track")
        elif more.xa & (_XA_FORM_2 | _XA_INTERLEAVED) and (film := self._film(record)):
            data = film
        elif more.xa & _XA_FORM_2:
            data = listing.lost(data.size, "is in Mode 2 Form 2, which only the original holds")
        name, plain = self._names(record, more, folder)
        entry = Entry(
            listing.path(path, name),
            data,
            resource if resource and resource.size else None,
            created=more.created,
            modified=more.modified or short_date(record[18 : 24 if self._volume.sierra else 25]),
            mac_type=finder.mac_type(more.finder),
            mac_creator=finder.mac_creator(more.finder),
            hidden=bool(self._flags(record) & _HIDDEN) or finder.invisible(more.finder),
            link=None
            if more.link is None
            else clean(legacy(more.link, listing.encoding or "cp1252")),
        )
        self.items.append(Item(entry, stored, plain))
