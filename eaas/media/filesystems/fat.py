"""FAT12, FAT16 and FAT32, with long names."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import pairwise

from eaas.media.filesystems.boot_code import has_own_boot_code
from eaas.media.filesystems.image import Damaged, Image, Run, little, trim
from eaas.media.filesystems.listing import Listing, clean, moment
from eaas.media.filesystems.tree import Entry, FileSystem
from eaas.media.name_encodings import decode

_HIDDEN, _LABEL, _FOLDER, _LONG_NAME = 2, 8, 16, 15
_LARGEST_FOLDER = 65_536 * 32
# A multiple of three and four bytes, so that no entry straddles two pages.
_PAGE = 12_288
_SYSTEM_FILES = {"IO.SYS", "IBMBIO.COM", "DRBIOS.SYS", "KERNEL.SYS", "LDLINUX.SYS", "NTLDR"}
# DOS 1 wrote no parameters: the first byte of the table tells the format.
_EARLY_FLOPPIES = {
    (0xFE, 163_840): (512, 1, 1, 2, 64, 320, 1),
    (0xFC, 184_320): (512, 1, 1, 2, 64, 360, 2),
    (0xFF, 327_680): (512, 2, 1, 2, 112, 640, 1),
    (0xFD, 368_640): (512, 2, 1, 2, 112, 720, 2),
}


@dataclass(frozen=True)
class Parameters:
    sector: int
    cluster_sectors: int
    reserved: int
    tables: int
    root_entries: int
    sectors: int
    table_sectors: int


def read_parameters(image: Image, start: int) -> Parameters | None:
    boot = image.peek(start, 515)
    if len(boot) < 515:
        return None
    sector, cluster, reserved, tables, root, total, media, table = struct.unpack_from(
        "<HBHBHHBH", boot, 11
    )
    total, table = total or little(boot, 32), table or little(boot, 36)
    sizes = sector in (512, 1024, 2048, 4096) and cluster.bit_count() == 1
    if sizes and reserved and tables in (1, 2) and media >= 0xF0 and total and table:
        return Parameters(sector, cluster, reserved, tables, root, total, table)
    early = _EARLY_FLOPPIES.get((boot[512], image.size))
    return Parameters(*early) if early and boot[513:] == b"\xff\xff" else None


def read_fat(listing: Listing, start: int, parameters: Parameters) -> FileSystem:
    volume = _Volume(listing, start, parameters)
    boot = listing.image.read(start, 512)
    extended = boot[64 if volume.bits == 32 else 36 :]
    label = decode(extended[7:18], volume.encoding).strip(" \0") if extended[2] == 0x29 else ""
    listing.end = start + parameters.sectors * parameters.sector
    paths = [entry.path.upper() for entry in listing.entries]
    is_floppy = not start and volume.bits == 12
    listing.boots = not _SYSTEM_FILES.isdisjoint(paths) or (
        is_floppy and has_own_boot_code(boot, paths)
    )
    system = boot[3:11].decode("cp437").strip(" \0")
    return FileSystem(
        "fat",
        clean(volume.label or ("" if label == "NO NAME" else label)),
        listing.finish(),
        volume.labelled,
        sorted({*listing.features, f"fat{volume.bits}"}),
        {"application": system} if system and system.isascii() and system.isprintable() else {},
    )


class _Volume:
    def __init__(self, listing: Listing, start: int, given: Parameters) -> None:
        self.label = ""
        self.encoding = listing.encoding or "cp437"
        self.labelled: datetime | None = None
        self._listing = listing
        self._table = start + given.reserved * given.sector
        root = self._table + given.tables * given.table_sectors * given.sector
        self._root = (root, given.root_entries * 32)
        self._data = root + -(-given.root_entries * 32 // given.sector) * given.sector
        self._cluster = given.cluster_sectors * given.sector
        self._clusters = (start + given.sectors * given.sector - self._data) // self._cluster
        self.bits = 32 if not given.root_entries else 12 if self._clusters < 4085 else 16
        self._page = lru_cache(256)(lambda n: listing.image.peek(self._table + n * _PAGE, _PAGE))
        # On a sound volume, all chains together pass each cluster once.
        self._steps_left = 4 * min(self._clusters, listing.image.size * 8 // self.bits)
        first = little(listing.image.read(start, 48), 44) if self.bits == 32 else 0
        listing.walk((first, (first, "")), self._read_folder)

    def _chain(self, cluster: int, size: int) -> Iterator[Run]:
        # A loop comes back to the cluster that was noted at the last power of two.
        noted = 0
        for step in range(1, -(-size // self._cluster) + 1):
            if not 2 <= cluster < self._clusters + 2 or cluster == noted or self._steps_left < 0:
                return
            self._steps_left -= 1
            yield self._data + (cluster - 2) * self._cluster, self._cluster
            if step.bit_count() == 1:
                noted = cluster
            page, at = divmod(cluster * self.bits // 8, _PAGE)
            value = little(self._page(page), at, 4 if self.bits == 32 else 2)
            if self.bits == 12:
                value = value >> 4 if cluster & 1 else value & 0xFFF
            cluster = value & 0x0FFFFFFF

    def _records(self, cluster: int) -> Iterator[bytes]:
        runs = self._chain(cluster, _LARGEST_FOLDER) if cluster else [self._root]
        seen = set()
        for offset, length in runs:
            if offset in seen:
                raise Damaged("it loops")
            seen.add(offset)
            self._listing.spend("bytes of directories", length)
            data = self._listing.image.peek(offset, length)
            for at in range(0, len(data) - 31, 32):
                if not data[at]:
                    return
                yield data[at : at + 32]
            if len(data) < length:
                raise Damaged("it lies beyond the end of the image")
        if not seen:
            raise Damaged("it is not where the disk says")

    def _read_folder(
        self, path: str, folder: tuple[int, str]
    ) -> Iterator[tuple[str, int, tuple[int, str]]]:
        listing = self._listing
        parts: list[bytes] = []
        for record in self._records(folder[0]):
            flags = record[11]
            if flags == _LONG_NAME and record[0] != 0xE5:
                parts = [record] if record[0] & 0x40 else [record, *parts[:19]]
                continue
            long_name, parts = _long_name(parts, record), []
            if record[0] == 0xE5 or record[:11].rstrip() in (b".", b".."):
                continue
            listing.spend("directory entries")
            modified = _date(little(record, 24, 2), little(record, 22, 2))
            if flags & _LABEL:
                if not path and not self.label:
                    self.label = listing.name(record[:11].strip(b" \0"), "cp437")
                    self.labelled = modified
                continue
            raw = _short_name(record)
            short = decode(raw, self.encoding) if long_name else listing.name(raw, "cp437")
            short = _in_its_case(short, record[12])
            short_path = folder[1] + clean(short if short.strip(".") else "_").replace("/", "_")
            cluster = little(record, 26, 2) | (little(record, 20, 2) << 16) * (self.bits == 32)
            if long_name:
                listing.features.add("long-names")
            if flags & _FOLDER:
                yield long_name or short, cluster, (cluster, f"{short_path}/")
                continue
            size, full = little(record, 28), listing.path(path, long_name or short)
            runs = trim(self._chain(cluster, size), size)
            loops = any(sum(run) > after[0] for run, after in pairwise(sorted(runs)))
            entry = Entry(
                full,
                listing.fork(() if loops else runs, size),
                created=_date(little(record, 16, 2), little(record, 14, 2)),
                modified=modified,
                hidden=bool(flags & _HIDDEN),
                short_path=None if short_path.upper() == full.upper() else short_path.upper(),
            )
            listing.entries.append(entry)


def _short_name(record: bytes) -> bytes:
    raw = b"\xe5" + record[1:11] if record[0] == 5 else record[:11]
    stem, extension = raw[:8].rstrip(), raw[8:].rstrip()
    return stem + b"." + extension if extension else stem


def _in_its_case(name: str, flags: int) -> str:
    """Windows NT keeps a name such as readme.txt with no long name, by two flags."""
    stem, dot, extension = name.partition(".")
    stem = stem.lower() if flags & 8 else stem
    return stem + dot + (extension.lower() if flags & 16 else extension)


def _long_name(parts: list[bytes], record: bytes) -> str:
    """Empty if the parts are not this record's, as when plain DOS has renamed the file."""
    if not parts:
        return ""
    checksum = 0
    for byte in record[:11]:
        checksum = ((checksum >> 1 | checksum << 7) + byte) & 0xFF
    if any(part[13] != checksum or part[0] & 0x3F != n for n, part in enumerate(parts, 1)):
        return ""
    raw = b"".join(part[1:11] + part[14:26] + part[28:] for part in parts)
    return raw.decode("utf-16-le", "replace").partition("\0")[0]


def _date(day: int, time: int) -> datetime | None:
    return moment(
        (1980 + (day >> 9), day >> 5 & 15, day & 31, time >> 11, time >> 5 & 63, time % 32 * 2)
    )
