"""Gathers one file system's entries: safe and unique paths, limits, and what was damaged."""

import contextlib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, tzinfo
from posixpath import splitext
from typing import TypeVar

from eaas.base.errors import BadInput
from eaas.base.text import human_size, printable
from eaas.media.filesystems.image import DAMAGE, Image, Run, cause, trim
from eaas.media.filesystems.tree import Entry, Fork
from eaas.media.name_encodings import decode

MOST_DEPTH = 100
SIZE_FACTOR = 10
SIZE_ALLOWANCE = 10**9
LIMITS = {
    "directory entries": 250_000,
    "characters in paths": 50_000_000,
    "bytes of directories": 256_000_000,
    "fragments": 2_000_000,
}
_MOST_WARNINGS = 10

_CONTROL_PICTURES = {code: 0x2400 + code for code in range(32)}
_CLIMBING = re.compile(r"(?:^|(?<=[/\\]))\.\.?(?=$|[/\\])")

Folder = TypeVar("Folder")


def clean(text: str) -> str:
    """Printable text on one line. The Mac's `Icon\\r` becomes `Icon␍`."""
    if text.isascii() and text.isprintable():
        return text
    return unicodedata.normalize("NFC", printable(text.translate(_CONTROL_PICTURES)))


def legacy(raw: bytes, code_page: str = "cp1252") -> str:
    """Text whose encoding is not recorded."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return decode(raw, code_page)


def moment(fields: Iterable[int], zone: tzinfo | None = None) -> datetime | None:
    year, month, day, hour, minute, second = fields
    try:
        # At either end of the calendar a date could not be moved to another zone.
        return (
            datetime(year, month, day, hour, minute, second, 0, zone) if 1 < year < 9999 else None
        )
    except ValueError:
        return None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@dataclass(frozen=True, slots=True)
class Unreadable:
    """Stands in for the chunks of a fork whose content is known to be lost."""

    image: Image
    fault: str

    def __call__(self) -> Iterator[bytes]:
        raise BadInput(f"The file's content {self.fault}")


class Listing:
    def __init__(
        self, image: Image, title: str, spent: Counter[str], encoding: str | None = None
    ) -> None:
        """`spent` is shared by a whole image, so that many volumes cannot multiply a limit."""
        self.image = image
        self.title = title
        self.encoding = encoding
        self.legacy_names: dict[bytes, str] = {}
        self.entries: list[Entry] = []
        self.as_stored: list[Entry] = []
        self.folders: list[str] = []
        self.problems: list[str] = []
        self.features: set[str] = set()
        self.end = 0
        """Where in the image the file system says that it ends."""
        self.boots = False
        self._spent = spent
        self._taken: dict[str, int] = {}

    def another(self) -> "Listing":
        """For a second tree of names in the same file system."""
        return Listing(self.image, self.title, self._spent, self.encoding)

    def name(self, raw: bytes, usual: str, *, may_be_utf8: bool = False) -> str:
        """A name whose encoding is not recorded. It counts as evidence of that encoding."""
        if raw.isascii():
            return raw.decode()
        if may_be_utf8:
            with contextlib.suppress(UnicodeDecodeError):
                return raw.decode()
        self.legacy_names[raw] = usual
        return decode(raw, self.encoding or usual)

    def spend(self, what: str, amount: int = 1) -> None:
        self._spent[what] += amount
        if self._spent[what] > LIMITS[what]:
            raise self._refusal(f"has more than the limit of {LIMITS[what]:,} {what}")

    def warn(self, problem: str) -> None:
        if len(self.problems) <= _MOST_WARNINGS and problem not in self.problems:
            self.problems.append(problem)

    def damaged(self, what: str, error: Exception) -> None:
        self.warn(f"{what} cannot be read: {cause(error)}")

    def fork(self, runs: Iterable[Run], size: int) -> Fork:
        kept = trim(runs, size)
        self.spend("fragments", len(kept))
        fault = self.image.fault(kept, size)
        return self.lost(size, fault) if fault else self.image.plain_fork(kept, size)

    def lost(self, size: int, fault: str) -> Fork:
        # No database holds a larger number.
        return Fork(min(size, 2**53), Unreadable(self.image, fault))

    def path(self, folder: str, name: str) -> str:
        """Claim a path for a file or folder in `folder`."""
        name = clean(name)
        safe = _CLIMBING.sub(lambda dots: "_" * len(dots[0]), name) or "_"
        if safe != name:
            self.warn(f"the name “{name}” is not safe, and was changed")
        # Mac OS X shows a slash in a name as a colon too.
        safe = safe.replace("/", ":")
        prefix = f"{folder}/" if folder else ""
        path = wanted = prefix + safe
        while path in self._taken:
            self._taken[wanted] += 1
            stem, extension = splitext(safe)
            path = f"{prefix}{stem} ({self._taken[wanted]}){extension}"
        self._taken[path] = 1
        self.spend("characters in paths", len(path))
        return path

    def walk(
        self,
        root: tuple[Hashable, Folder],
        read: Callable[[str, Folder], Iterable[tuple[str, Hashable, Folder]]],
    ) -> None:
        """Visit each folder once. `read` adds its files and gives its folders with identities."""
        seen = {root[0]}
        waiting = [("", root[1])]
        while waiting:
            path, folder = waiting.pop()
            self.folders.append(path)
            if path.count("/") >= MOST_DEPTH:
                raise self._refusal(f"nests folders deeper than the limit of {MOST_DEPTH}")
            try:
                for name, identity, child in read(path, folder):
                    below = self.path(path, name)
                    if identity in seen:
                        self.warn(f"the folder “{below}” loops back to another, and was left out")
                    else:
                        seen.add(identity)
                        waiting.append((below, child))
            except DAMAGE as error:
                self.damaged(f"the folder “{path}”" if path else "the top folder", error)

    def finish(self) -> list[Entry]:
        total = 0
        lost: dict[str, list[str]] = {}
        self.as_stored = list(self.entries)
        self.entries.sort(key=lambda entry: entry.path)
        for entry in self.entries:
            forks = [entry.data, entry.resource] if entry.resource else [entry.data]
            total += sum(f.size for f in forks if not isinstance(f.chunks, Unreadable))
            for fault in {f.chunks.fault for f in forks if isinstance(f.chunks, Unreadable)}:
                lost.setdefault(fault, []).append(entry.path)
        limit = SIZE_FACTOR * self.image.size + SIZE_ALLOWANCE
        self._spent["content"] += total
        if self._spent["content"] > limit:
            raise self._refusal(
                f"has files that overlap or unpack to {human_size(self._spent['content'])}, "
                f"more than the limit of {human_size(limit)} for an image of this size"
            )
        for fault, paths in sorted(lost.items()):
            others = f" and {counted(len(paths) - 1, 'other file')}" if paths[1:] else ""
            self.problems.insert(0, f"the content of “{paths[0]}”{others} {fault}")
        return self.entries

    def warnings(self) -> list[str]:
        shown = self.problems[:_MOST_WARNINGS]
        if len(self.problems) > _MOST_WARNINGS:
            shown.append("there is more damage than is listed here")
        return [f"In the {self.title} file system, {problem}" for problem in shown]

    def _refusal(self, reason: str) -> BadInput:
        return BadInput(f"{self.image.path.name}: the {self.title} file system {reason}")
