"""HFS and HFS+."""

import stat
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from eaas.media.filesystems import finder
from eaas.media.filesystems.btree import BTree
from eaas.media.filesystems.hfs_records import (
    Extents,
    Header,
    Node,
    Stored,
    read_header,
    read_node,
    read_node_plus,
    read_overflow,
)
from eaas.media.filesystems.image import DAMAGE, Run, big, trim
from eaas.media.filesystems.listing import Listing, clean, counted, legacy
from eaas.media.filesystems.tree import Entry, FileSystem, Fork

_ABOVE_ROOT, _ROOT, _OVERFLOW_FILE, _CATALOG_FILE = 1, 2, 3, 4
_LINKED_FILES = "\0\0\0\0HFS+ Private Data"
_LONGEST_LINK = 1024


def read_hfs(listing: Listing, start: int) -> FileSystem:
    image = listing.image
    raw = image.read(start + 1024, 512)
    header = read_header(raw, start)
    boot_blocks = image.peek(start, 2) == b"LK"
    if not header.plus and raw[124:126] == b"H+":
        listing.features.add("hfs-wrapper")
        start = header.origin + big(raw, 126, 2) * header.block
        header = read_header(image.read(start + 1024, 512), start)
    if header.plus:
        listing.title = "HFS+"
    end = header.origin + header.blocks * header.block
    # genisoimage may count one unused block more than it writes.
    listing.end = image.size if end - header.block == image.size else end
    volume = _Volume(listing, header)
    listing.boots = (boot_blocks or image.peek(start, 2) == b"LK") and volume.has_blessed_system
    return FileSystem(
        "hfsplus" if header.plus else "hfs",
        clean(listing.name(header.label, "mac-roman") or volume.label),
        listing.finish(),
        header.created,
        sorted(listing.features),
    )


class _Volume:
    def __init__(self, listing: Listing, header: Header) -> None:
        self._listing = listing
        self._header = header
        self._overflow: dict[tuple[int, bool], dict[int, Extents]] = defaultdict(dict)
        self._children: dict[int, list[Node]] = defaultdict(list)
        self._read_overflow()
        self._read_catalog()
        self.label = next((node.name for node in self._children.pop(_ABOVE_ROOT, [])), "")
        self.has_blessed_system = bool(header.blessed) and any(
            node.finder[:4] in (b"zsys", b"ZSYS", b"tbxi") or node.name == "System"
            for node in self._children[header.blessed]
        )
        private = [node for node in self._children[_ROOT] if node.name == _LINKED_FILES]
        self._linked = {n.name: n for at in private for n in self._children.pop(at.number, [])}
        listing.walk((_ROOT, _ROOT), self._read_folder)
        self._adopt_orphans()

    def _read_overflow(self) -> None:
        runs = self._runs(_OVERFLOW_FILE, self._header.overflow)
        try:
            for record in BTree(self._listing, "extents file", runs).records() if runs else ():
                fork, first, extents = read_overflow(record, self._header.plus)
                self._overflow[fork][first] = extents
        except DAMAGE as error:
            self._listing.damaged("the list of fragmented files", error)

    def _read_catalog(self) -> None:
        decode = partial(self._listing.name, usual="mac-roman")
        runs = self._runs(_CATALOG_FILE, self._header.catalog)
        for record in BTree(self._listing, "catalog", runs).records():
            try:
                if (
                    node := read_node_plus(record)
                    if self._header.plus
                    else read_node(record, decode)
                ):
                    self._listing.spend("directory entries")
                    self._children[node.parent].append(node)
            except DAMAGE as error:
                self._listing.damaged("a record in the catalog", error)

    def _adopt_orphans(self) -> None:
        """Keep the files whose folder's own record is lost."""
        orphans = [node for nodes in self._children.values() for node in nodes if node.data]
        if orphans:
            folder = self._listing.path("", "lost+found")
            self._listing.warn(f"“{folder}” holds {counted(len(orphans), 'file')} with no folder")
            for node in orphans:
                self._add(folder, node)

    def _read_folder(self, path: str, number: int) -> Iterator[tuple[str, int, int]]:
        for node in self._children.pop(number, []):
            if node.data is None:
                yield node.name, node.number, node.number
            else:
                self._add(path, node)

    def _add(self, folder: str, named: Node) -> None:
        node = self._linked.get(f"iNode{named.linked}", named) if named.linked else named
        kind = stat.S_IFMT(node.mode)
        if node.data is None or kind not in (0, stat.S_IFREG, stat.S_IFLNK):
            return
        data = self._fork(node.number, node.data)
        resource = link = None
        if node.compressed:
            data = self._listing.lost(0, "is compressed by Mac OS X, which is not supported")
        elif node.resource and node.resource.size:
            resource = self._fork(node.number, node.resource, resource=True)
        if kind == stat.S_IFLNK and data.place and data.size <= _LONGEST_LINK:
            link, data = clean(legacy(b"".join(data.chunks()))), self._listing.fork((), 0)
        self._listing.entries.append(
            Entry(
                self._listing.path(folder, named.name),
                data,
                resource,
                node.created,
                node.modified,
                finder.mac_type(node.finder),
                finder.mac_creator(node.finder),
                finder.invisible(node.finder),
                link,
            )
        )

    def _fork(self, number: int, stored: Stored, resource: bool = False) -> Fork:
        return self._listing.fork(self._runs(number, stored, resource), stored.size)

    def _runs(self, number: int, stored: Stored, resource: bool = False) -> tuple[Run, ...]:
        extents = list(stored.extents)
        further = self._overflow.get((number, resource), {})
        blocks = sum(count for _, count in extents)
        while added := sum(count for _, count in further.get(blocks, ())):
            self._listing.spend("fragments", len(further[blocks]))
            extents += further[blocks]
            blocks += added
        origin, block = self._header.origin, self._header.block
        return trim(((origin + at * block, count * block) for at, count in extents), stored.size)
