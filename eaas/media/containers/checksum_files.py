"""Checksum files beside discs, as md5sum, shasum, BSD, certutil and SFV tools write them."""

import contextlib
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.checksums import BY_LENGTH, checksums, digest_named, first_of
from eaas.base.errors import BadInput
from eaas.base.progress import Progress
from eaas.base.text import file_name, printable, read_limited, tidy, unicode_encoding
from eaas.media.containers.companions import CODE_PAGES, SheetFolder

LARGEST = 16_000_000

_LONGEST_LINE = 2000
_KIND = r"md5|sha-?(?:1|224|256|384|512)"
_NAME = re.compile(
    rf"(?:(?P<subject>.*)[._-])?(?:(?:{_KIND}|sha|check)sums?(?:\.txt)?|(?:{_KIND})\.txt)"
    rf"|(?P<stem>.*)\.(?:{_KIND}|sfv)",
    re.I,
)
_SUM = r"(?P<sum>[0-9a-f]{32,128})"
_LINES = [
    re.compile(pattern, re.I)
    for pattern in (
        rf"(?P<kind>[\w-]+) ?\((?P<name>.+)\) ?= ?{_SUM}",
        rf"(?:(?:{_KIND})[:=\s]\s*|\\)?{_SUM}(?:\s+\*?(?P<name>.+))?",
        rf"(?P<name>.*[^\s:])[\s:]\s*{_SUM}",
    )
]
_SFV_LINE = re.compile(r"(?P<name>.*\S)\s+(?P<sum>[0-9a-f]{8})", re.I)


@dataclass(frozen=True)
class Entry:
    name: str
    """Empty where the checksum stands alone."""
    algorithm: str
    value: str


@dataclass(frozen=True)
class Verified:
    """That so many files matched the checksums that came with them."""

    against: str
    files: int


@dataclass
class Checked:
    verified: list[Verified] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_checksum_file(path: Path) -> bool:
    return not path.name.startswith("._") and bool(_NAME.fullmatch(path.name))


def subject_of(path: Path) -> str:
    """The name or stem that a checksum file is named after, in lower case; else nothing."""
    named = _NAME.fullmatch(path.name)
    return (named["subject"] or named["stem"] or "").casefold() if named else ""


def parse(text: str, *, sfv: bool = False) -> Iterator[Entry]:
    for line in (line.strip() for line in text.split("\n")):
        if len(line) > _LONGEST_LINE or line.startswith((";", "#")):
            continue
        # Older versions of certutil put a space between the bytes.
        if re.fullmatch(r"([0-9a-f]{2} ){15,63}[0-9a-f]{2}", line, re.I):
            line = line.replace(" ", "")
        matches = (pattern.fullmatch(line) for pattern in ([_SFV_LINE] if sfv else _LINES))
        if found := next(filter(None, matches), None):
            stated = digest_named(found.groupdict().get("kind") or "")
            if algorithm := "crc32" if sfv else stated or BY_LENGTH.get(len(found["sum"])):
                name = (found["name"] or "").strip('"')
                yield Entry("" if name == "-" else name, algorithm, found["sum"].lower())


def check(discs: Collection[Path], others: Collection[Path], progress: Progress) -> Checked:
    """Refuses a disc's file that differs. Of the `others` that came with it, it only warns."""
    checker = _Checker(set(discs), set(others), progress)
    brought = set(filter(is_checksum_file, others))
    for path in sorted(brought.union(_beside(discs))):
        checker.check(path, brought=path in brought)
    if checker.faults:
        raise BadInput(
            f"{first_of(checker.faults)}. Copy the disc again; "
            "or, if the checksum is out of date, move its file away"
        )
    return checker.result


def _beside(discs: Collection[Path]) -> Iterator[Path]:
    """Without those named after other files, of which a collection's folder has thousands."""
    ours = _names(discs)
    for folder in {disc.parent for disc in discs}:
        with contextlib.suppress(OSError):
            files = set(folder.iterdir())
            lists = set(filter(is_checksum_file, files))
            foreign = _names(files - lists) - ours
            yield from (p for p in lists if subject_of(p) not in foreign and p.is_file())


def _names(files: Iterable[Path]) -> set[str]:
    return {name.casefold() for file in files for name in (file.name, file.stem)}


class _Checker:
    def __init__(self, discs: set[Path], others: set[Path], progress: Progress) -> None:
        self._discs, self._ours, self._progress = discs, discs | others, progress
        self._known: dict[tuple[Path, str], str] = {}
        self.faults: list[str] = []
        self.result = Checked()

    def check(self, path: Path, *, brought: bool) -> None:
        shown, subject, warnings = file_name(path), subject_of(path), self.result.warnings
        namesakes = sorted(
            file
            for file in self._ours
            if file.parent == path.parent and subject in _names([file]) and file != path
        )
        concerns_us = brought or bool(namesakes)
        try:
            stated, absent = self._stated(path, namesakes)
        except BadInput as error:
            cause = str(error).removeprefix(f"{path}: ")
            warnings += [f"{shown}: not checked: {cause}"] if concerns_us else []
            return
        matched = set()
        for (files, algorithm), values in stated.items():
            # Several values are those of files of one name in folders that are not here.
            if match := next((f for f in files if self._checksum(f, algorithm) in values), None):
                matched.add(match)
                continue
            actual = self._checksum(files[0], algorithm)
            cause = f"its {algorithm.upper()} is {actual}, but {shown} gives {min(values)}"
            if files[0] in self._discs:
                self.faults.append(f"{files[0]}: does not match its checksum: {cause}")
            else:
                warnings.append(f"{file_name(files[0])}: does not match its checksum: {cause}")
        if matched:
            self.result.verified.append(Verified(shown, len(matched)))
        if absent and concerns_us:
            warnings.append(f"{shown} lists files that are not here: {first_of(absent, 5)}")

    def _stated(
        self, path: Path, namesakes: list[Path]
    ) -> tuple[dict[tuple[tuple[Path, ...], str], set[str]], list[str]]:
        """The values by the files that they may be of and their algorithm; and absent names."""
        folder = SheetFolder(path)
        entries = _entries(path, folder)
        stated: dict[tuple[tuple[Path, ...], str], set[str]] = {}
        absent = []
        exact = [file for file in namesakes if file.name.casefold() == subject_of(path)]
        for entry in entries:
            if not entry.name:
                candidates = exact or namesakes or self._discs
                files = sorted(candidates, key=lambda file: -file.stat().st_size)
            elif file := folder.find(entry.name):
                files = [file] if file in self._ours else []
            elif not (files := exact if len(entries) == 1 else []):
                absent.append(printable(entry.name[:200]))
            if files and (entry.name or subject_of(path) in _names(files) or path in self._ours):
                stated.setdefault((tuple(files), entry.algorithm), set()).add(entry.value)
        return stated, absent

    def _checksum(self, file: Path, algorithm: str) -> str:
        if (file, algorithm) not in self._known:
            self._known[file, algorithm] = checksums(file, [algorithm], self._progress)[algorithm]
        return self._known[file, algorithm]


def _entries(path: Path, folder: SheetFolder) -> list[Entry]:
    """In the code page in which most of its names are those of files."""
    data, sfv = read_limited(path, LARGEST), path.suffix.lower() == ".sfv"
    try:
        entries = list(parse(tidy(data.decode(unicode_encoding(data))), sfv=sfv))
    except UnicodeDecodeError:
        entries = max(
            (list(parse(tidy(data.decode(page, "replace")), sfv=sfv)) for page in CODE_PAGES),
            key=lambda read: sum(not e.name.isascii() and bool(folder.find(e.name)) for e in read),
        )
    if not entries:
        raise BadInput("it holds no checksum that can be read")
    return entries
