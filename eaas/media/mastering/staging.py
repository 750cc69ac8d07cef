"""Laying the disc out as a tree of links, under the names that it will have."""

import os
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.text import printable
from eaas.media.mastering import names
from eaas.media.mastering.contents import Contents, File
from eaas.media.mastering.forks import Fork, write_apple_double
from eaas.media.mastering.names import shown
from eaas.media.name_encodings import detect

_MOST_REPORTED = 200


@dataclass(frozen=True)
class Staged:
    root: Path
    hybrid: bool
    newest: int
    size: int
    dos_punctuation: bool
    """Whether a name that DOS accepts has a sign, such as $, that ISO 9660 forbids."""
    warnings: list[str]


def stage(contents: Contents, root: Path, encoding: str | None = None) -> Staged:
    """`encoding` is that of the names which are not UTF-8. Without one, it is detected."""
    stager = _Stager(contents.hybrid, max(file.modified for file in contents.files), encoding)
    # A Mac name keeps its bytes, and its encoding is chosen when the disc is read.
    if not (encoding or contents.hybrid) and (legacy := _not_utf8(contents)):
        found = detect(legacy, "cp1252")
        stager.encoding = None if found.encoding == "cp1252" else found.encoding
        stager.changes += (
            [f"{printable(found.doubt)}. Choose one with --names"] if found.doubt else []
        )
    for file in contents.files:
        stager.files[file.place.parent].append(file)
    for folder in {*contents.folders, *stager.files}:
        for place in (folder, *folder.parents)[:-1]:
            stager.folders[place.parent].add(place)
    stager.fill(Path(), root)
    warnings = stager.changes[:_MOST_REPORTED]
    if unreported := len(stager.changes) - len(warnings):
        warnings.append(f"{unreported:,} more names were changed")
    if stager.not_for_dos:
        warnings.append(
            f"DOS and Windows 3.11 see shortened names for {names.listed(stager.not_for_dos)}"
        )
    return Staged(root, stager.hybrid, stager.newest, stager.size, stager.punctuation, warnings)


def _not_utf8(contents: Contents) -> list[bytes]:
    places = [*contents.folders, *(file.place for file in contents.files)]
    parts = sorted({part for place in places for part in place.parts})
    return [os.fsencode(part) for part in parts if re.search("[\udc80-\udcff]", part)]


@dataclass
class _Entry:
    place: Path
    file: File | None
    name: str
    causes: list[str]


@dataclass
class _Stager:
    hybrid: bool
    newest: int
    encoding: str | None
    files: dict[Path, list[File]] = field(default_factory=lambda: defaultdict(list))
    folders: dict[Path, set[Path]] = field(default_factory=lambda: defaultdict(set))
    changes: list[str] = field(default_factory=list)
    not_for_dos: list[Path] = field(default_factory=list)
    punctuation: bool = False
    size: int = 0

    def fill(self, place: Path, target: Path) -> int:
        """Returns the folder's date: that of its newest file, since copying resets its own."""
        target.mkdir()
        dates = []
        for entry in self._named(place):
            self._report(entry)
            path = target / self._on_disk(entry)
            if entry.file:
                self._put(entry.file, entry.name, path)
            dates.append(entry.file.modified if entry.file else self.fill(entry.place, path))
        date = max(dates, default=self.newest)
        os.utime(target, (date, date))
        return date

    def _named(self, place: Path) -> list[_Entry]:
        entries = [self._entry(folder, None) for folder in sorted(self.folders[place])]
        entries += [self._entry(file.place, file) for file in self.files[place]]
        # A name that needs no change is never the one to give way.
        entries.sort(key=lambda entry: bool(entry.causes))
        namer = names.Namer(hybrid=self.hybrid)
        for entry in [entry for entry in entries if not namer.claim(entry.name)]:
            entry.name = namer.another(entry.name)
            entry.causes.append("it clashes with another name")
        return entries

    def _entry(self, place: Path, file: File | None) -> _Entry:
        name, causes = names.legal(
            file.name if file else place.name, hybrid=self.hybrid, encoding=self.encoding
        )
        # genisoimage gives a Mac file its Mac name on the Windows side too.
        length = names.MAC_LENGTH if file and file.mac else names.JOLIET_LENGTH
        if len(name) > length:
            name = names.shortened(name, length)
            causes.append(f"it is longer than {length} characters")
        return _Entry(place, file, name, causes)

    def _report(self, entry: _Entry) -> None:
        place, name = shown(entry.place), entry.name
        if entry.causes:
            self.changes.append(f"Renamed {place} to {shown(name)}: {'; '.join(entry.causes)}")
        if self.hybrid and len(name) > names.MAC_LENGTH:
            self.changes.append(f"A Mac sees {place} as {shown(name[: names.MAC_LENGTH])}")
        has_mac_name = entry.file and entry.file.mac
        if (on_windows := names.on_joliet(name if has_mac_name else _escaped(name))) != name:
            self.changes.append(f"Windows sees {place} as {shown(on_windows)}")
        if not names.fits_dos(name):
            self.not_for_dos.append(entry.place)
        elif re.search(r"[^\w.~#-]", name):
            self.punctuation = True

    def _on_disk(self, entry: _Entry) -> str:
        if not self.hybrid:
            return os.fsdecode(entry.name.encode())
        # genisoimage cannot make HFS names from UTF-8.
        return os.fsdecode(_escaped(entry.name).encode("mac_roman"))

    def _put(self, file: File, name: str, path: Path) -> None:
        data = file.data
        if isinstance(data, Path) and int(data.stat().st_mtime) != file.modified:
            data = Fork(data, 0, data.stat().st_size)
        if isinstance(data, Path):
            path.symlink_to(data)
        else:
            with path.open("xb") as output:
                data.copy_to(output)
            os.utime(path, (file.modified, file.modified))
        self.size += path.stat().st_size
        if file.mac:
            sidecar = path.parent / ".AppleDouble" / path.name
            sidecar.parent.mkdir(exist_ok=True)
            write_apple_double(sidecar, name, file.mac, file.modified)
            os.utime(sidecar, (file.modified, file.modified))
            self.size += file.mac.resource.size


def _escaped(name: str) -> str:
    """A Mac name as Netatalk spells it."""
    return name.replace("/", ":2f")
