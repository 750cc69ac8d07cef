"""Finding a link's file as Windows and the Mac OS did."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote_to_bytes

_LINK_ENCODINGS = ("utf-8", "cp1252", "cp932", "mac_roman", "cp949", "gbk", "cp950", "cp1251")
_INDEXES = ("index", "default", "start", "home", "main", "welcome")
_NUMBERED = re.compile(r"([^.]{1,6})~([1-9]\d?)(?:\.([^.]{1,3}))?")


class Discs:
    """All media lie over each other, the first on top, since links give no reliable drive."""

    def __init__(self, roots: Sequence[Path]) -> None:
        self._roots = list(roots)
        self._listings: dict[Path, dict[str, list[str]]] = {}

    def find(self, link: str) -> Path | None:
        """`link` is the path of a URL, with its percent signs."""
        found = (self._walk(root, parts) for parts in _readings(link) for root in self._roots)
        return next(filter(None, found), None)

    def find_moved(self, link: str, beside: str) -> Path | None:
        """For a path on the author's own disk: its longest end that is here or `beside` a page."""
        parts = re.split(r"/|\\|%5[Cc]", link)
        ends = ("/".join(parts[skip:]) for skip in range(len(parts)))
        found = (self.find(f"{folder}/{end}") for end in ends for folder in ("", beside))
        return next(filter(None, found), None)

    def link_to(self, path: Path) -> str:
        root = next(root for root in self._roots if path.is_relative_to(root))
        return "/" + "/".join(path.relative_to(root).parts)

    def index_of(self, folder: Path) -> Path | None:
        pages = (self._child(folder, f"{stem}.html") for stem in _INDEXES)
        return next((page for page in pages if page and page.is_file()), None)

    def names_in(self, folder: Path) -> list[str]:
        listing = self._listing(folder)
        return [name for key in sorted(listing) for name in listing[key] if name[0] != "."]

    def _walk(self, root: Path, parts: Sequence[str]) -> Path | None:
        path = root
        for part in parts:
            if part == "..":
                path = path if path == root else path.parent
            elif child := self._child(path, part):
                path = child
            else:
                return None
        return path if path.exists() else None

    def _child(self, folder: Path, name: str) -> Path | None:
        listing, key = self._listing(folder), _fold(name)
        if names := listing.get(key) or _under_another_name(listing, key):
            return folder / (name if name in names else names[0])
        return None

    def _listing(self, folder: Path) -> dict[str, list[str]]:
        """Without symbolic links, which could lead off the disc."""
        if folder not in self._listings:
            try:
                with os.scandir(folder) as entries:
                    names = sorted(entry.name for entry in entries if not entry.is_symlink())
            except OSError:
                names = []
            listing: dict[str, list[str]] = {}
            for name in names:
                listing.setdefault(_fold(name), []).append(name)
            self._listings[folder] = listing
        return self._listings[folder]


def _readings(link: str) -> Iterator[list[str]]:
    raw = unquote_to_bytes(link)
    for encoding in _LINK_ENCODINGS[: 1 if raw.isascii() else None]:
        try:
            parts = re.split(r"[/\\]", raw.decode(encoding))
        except UnicodeDecodeError:
            continue
        yield [part for part in parts if part.strip() not in ("", ".")]


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().removesuffix(";1").rstrip(". ").lstrip()


def _short(name: str) -> tuple[str, str]:
    """The stem, uncut, and the extension as a disc with 8.3 names would spell them."""
    stem, _, extension = name.rpartition(".") if "." in name else (name, "", "")
    return re.sub(r"[^a-z0-9]", "_", stem), extension[:3]


def _under_another_name(listing: dict[str, list[str]], key: str) -> list[str]:
    """A long name for one that mastering cut to 8.3, or the reverse."""
    stem, extension = _short(key)
    alike = {other: _short(other)[0] for other in sorted(listing) if _short(other)[1] == extension}
    if numbered := _NUMBERED.fullmatch(key):
        long = [
            other
            for other, its_stem in alike.items()
            if (len(its_stem) > 8 or " " in other or len(other.rpartition(".")[2]) > 3)
            and other.replace(" ", "").startswith(numbered[1])
        ]
        place = int(numbered[2]) - 1
        return listing[long[place]] if place < len(long) else []
    same = [other for other, its_stem in alike.items() if its_stem in (stem, stem[:8])]
    cut = [
        other
        for other in alike
        if (numbered := _NUMBERED.fullmatch(other))
        and key.replace(" ", "").startswith(numbered[1])
        and (len(stem) > 8 or " " in key or len(key.rpartition(".")[2]) > 3)
    ]
    # Names in another script all become underscores, and so say nothing. Nor is a guess made
    # among several, since the wrong page is worse than a notice.
    matches = same or cut
    return listing[matches[0]] if len(matches) == 1 and stem.strip("_") else []
