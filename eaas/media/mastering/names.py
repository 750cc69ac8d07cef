"""Names that DOS, Windows and the Mac can hold."""

import os
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from eaas.base.text import printable
from eaas.media.name_encodings import decode

JOLIET_LENGTH = 64
MAC_LENGTH = 31
_COMPARED_BYTES = 103
"""genisoimage refuses two Joliet names that begin with this much of the same UTF-8."""
_NOT_ON_WINDOWS = re.compile(r'[\x00-\x1f\x7f*/:;?\\"<>|\U00010000-\U0010ffff]|[. ]$')
_NOT_IN_JOLIET = re.compile(r"[\x00-\x1f\x7f*/:;?\\]")
_DOS_LETTER = r"[A-Za-z0-9_~#!$%&'()@^`{}-]"
_DOS_NAME = re.compile(rf"{_DOS_LETTER}{{1,8}}(\.{_DOS_LETTER}{{1,3}})?")
# genisoimage would take these for its own, and read %41 as A.
_RESERVED_IN_HYBRID = re.compile(r"^\.(?=AppleDouble$|AppleDesktop$|\.?$)|%(?=[0-9A-Fa-f]{2})")


def shown(place: Path | str) -> str:
    text = os.fsencode(place).decode(errors="backslashreplace")
    return "“" + printable(text.replace("\r", "\\r").replace("\n", "\\n")) + "”"


def listed(places: Sequence[Path]) -> str:
    more = f" and {len(places) - 5:,} more" if len(places) > 5 else ""
    return ", ".join(map(shown, places[:5])) + more


def fits_dos(name: str) -> bool:
    return _DOS_NAME.fullmatch(name) is not None


def on_joliet(name: str) -> str:
    """What genisoimage makes of a Mac name on the Windows side."""
    return _NOT_IN_JOLIET.sub("_", name)


def legal(name: str, *, hybrid: bool, encoding: str | None = None) -> tuple[str, list[str]]:
    """The name in characters that the disc can hold, and the causes of any change.

    `encoding` is that of a name which is not UTF-8.
    """
    causes = []
    try:
        name.encode()
    except UnicodeEncodeError:
        code_page = "MacRoman" if hybrid else encoding or "Windows-1252"
        name = decode(os.fsencode(name), code_page)
        causes.append(f"it is not UTF-8, and was read as {code_page}")
    name = unicodedata.normalize("NFC", name)
    if hybrid:
        # Unix shows a Mac name's slash as a colon, and Netatalk as :2f.
        name = re.sub(":(2f)?", "/", name)
        fit = _RESERVED_IN_HYBRID.sub("_", "".join(map(_in_mac_roman, name)))
    else:
        fit = _NOT_ON_WINDOWS.sub("_", name)
    if fit != name:
        causes.append(f"it has characters that {'HFS' if hybrid else 'Windows'} cannot hold")
    return fit, causes


def _in_mac_roman(letter: str) -> str:
    for candidate in (letter, unicodedata.normalize("NFD", letter)[0]):
        if candidate.encode("mac_roman", "ignore"):
            return candidate
    return "_"


def shortened(name: str, length: int, mark: str = "") -> str:
    """No longer than `length`, with `mark` before the extension."""
    stem, dot, extension = name.rpartition(".")
    if not stem or not 1 <= len(extension) <= 5:
        stem, dot, extension = name, "", ""
    ending = mark + dot + extension
    stem = stem[: length - len(ending)]
    return stem + ending if ending or stem == name else stem.rstrip(". ") or "_"


class Namer:
    """Gives the entries of one folder names that differ on every side of the disc."""

    def __init__(self, *, hybrid: bool) -> None:
        self._compared = MAC_LENGTH if hybrid else JOLIET_LENGTH
        self._taken: set[str] = set()
        self._clashes = 0

    def claim(self, name: str) -> bool:
        # HFS takes a no-break space for a space.
        key = on_joliet(name)[: self._compared].replace("\xa0", " ").lower()
        key = key.encode()[:_COMPARED_BYTES].decode(errors="ignore")
        free = key not in self._taken
        self._taken.add(key)
        return free

    def another(self, name: str) -> str:
        while True:
            self._clashes += 1
            candidate = shortened(name, self._compared, f"~{self._clashes}")
            if len(candidate.encode()) > _COMPARED_BYTES:
                candidate = shortened(name, _COMPARED_BYTES // 3, f"~{self._clashes}")
            if self.claim(candidate):
                return candidate
