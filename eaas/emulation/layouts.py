"""Keyboard layouts: which keys make a guest type a character."""

import functools
import string
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from eaas.base.errors import BadInput
from eaas.base.messages import translatable
from eaas.emulation import xkb
from eaas.emulation.keys import character_code

LayoutName = Literal[
    "us", "us-intl", "gb", "de", "fr", "es", "it", "pt", "br", "nl", "be", "ch", "ch-fr", "ca",
    "se", "no", "dk", "fi", "pl", "cz", "hu", "jp", "latam",
]  # fmt: skip
NAMES: tuple[LayoutName, ...] = get_args(LayoutName)
KEYB_CODES: dict[str, LayoutName] = {
    "us": "us", "uk": "gb", "gr": "de", "fr": "fr", "it": "it", "sp": "es", "nl": "nl",
    "sv": "se", "dk": "dk", "no": "no", "su": "fi", "po": "pt", "br": "br",
}  # fmt: skip

_ALONE = {"\u0300": "`", "\u0301": "\u00b4", "\u0302": "^", "\u0303": "~", "\u0308": "\u00a8"}
_ONLY_IN_X = {"fr": "~", "it": "`~"}
_MODIFIERS = ((), ("ShiftLeft",), ("AltRight",), ("ShiftLeft", "AltRight"))
_PLAINER = dict(zip("\u2018\u2019\u201c\u201d\u201e\u2013\u2014\u00a0", '\'\'"""-- ', strict=True))


class Stroke(NamedTuple):
    modifiers: tuple[str, ...]
    keys: tuple[str, ...]
    """Pressed and released in turn, while the modifiers are held."""


Strokes = tuple[Stroke, ...]


@dataclass(frozen=True)
class Layout:
    name: LayoutName = "us"
    system: Literal["pc", "dos", "windows", "mac", "x11"] = "pc"
    """DOS and Windows also take a character's number after Alt, and X takes any character."""

    def load(self) -> None:
        """Blocks the first time, after which nothing else here does."""
        _table(self)

    def strokes(self, character: str) -> Strokes:
        """Empty where the guest cannot type it."""
        if found := _table(self).get(character):
            return found
        if self.system == "x11" and character.isprintable():
            return (Stroke((), (character_code(character),)),)
        return ()

    def spell(self, text: str) -> list[Stroke]:
        text = unicodedata.normalize("NFC", text).removeprefix("\ufeff")
        strokes: list[Stroke] = []
        for character in text.replace("\r\n", "\n").replace("\r", "\n"):
            found = self.strokes(character) or self.strokes(_PLAINER.get(character, character))
            if not found:
                sign = f"“{character}”" if character.isprintable() else character_code(character)
                raise BadInput(
                    translatable(
                        "This computer's keyboard ({name}) has no key for {sign}. "
                        "Nothing was typed.",
                        name=self.name,
                        sign=sign,
                    )
                )
            strokes += found
        return strokes


def signs(name: LayoutName, *, mac: bool = False) -> dict[xkb.Place, str]:
    layout, _, variant = name.partition("-")
    if mac and layout == "ch":
        return xkb.signs(layout, f"{variant or 'de'}_mac")
    # The Japanese variant for Macs has only kana.
    return xkb.signs(layout, "mac") if mac and layout != "jp" else xkb.signs(layout, variant)


def alone(accent: str, name: LayoutName, *, mac: bool = False) -> str:
    """What a dead key gives before a space."""
    quotes = {"\u0301": "'", "\u0308": '"'} if name == "us-intl" and not mac else {}
    return (_ALONE | quotes).get(accent, "")


def is_dead(sign: str) -> bool:
    return len(sign) == 1 and bool(unicodedata.combining(sign))


@functools.cache
def _table(layout: Layout) -> Mapping[str, Strokes]:
    table: dict[str, Strokes] = {"\n": (Stroke((), ("Enter",)),), "\t": (Stroke((), ("Tab",)),)}
    keys = _keys(layout)
    code_page = "cp1250" if layout.name in ("pl", "cz", "hu") else "cp1252"
    for sign, stroke in keys:
        if not is_dead(sign):
            table.setdefault(sign, (stroke,))
        elif spacing := alone(sign, layout.name, mac=layout.system == "mac"):
            table.setdefault(spacing, (stroke, Stroke((), ("Space",))))
    for sign, stroke in keys:
        for letter in string.ascii_letters if is_dead(sign) else ():
            composed = unicodedata.normalize("NFC", letter + sign)
            if len(composed) == 1 and composed.encode(code_page, "ignore") and letter in table:
                table.setdefault(composed, (stroke, *table[letter]))
    if layout.system not in ("dos", "windows"):
        return table
    # Beyond ASCII, what xkeyboard-config has under AltGr is often not there in these systems,
    # and an accent there may be a dead key.
    return _by_number(layout, code_page) | {
        character: strokes
        for character, strokes in table.items()
        if (
            (character.isascii() and character not in "`~^")
            or "AltRight" not in strokes[0].modifiers
        )
        and character not in _ONLY_IN_X.get(layout.name, "")
    }


def _keys(layout: Layout) -> list[tuple[str, Stroke]]:
    """Where several keys give a sign, the one that the guest is surest to have comes first."""
    own = signs(layout.name, mac=layout.system == "mac")
    # Most layouts inherit signs under AltGr from this one, which DOS and Windows lack.
    inherited = {
        place
        for place, sign in xkb.signs("latin").items()
        if place[1] > 1 and own.get(place) == sign
    }

    def exists(place: xkb.Place) -> bool:
        code, level = place
        if code == "IntlBackslash" and layout.name in ("us", "us-intl", "jp"):
            return False
        if code in ("IntlRo", "IntlYen") and layout.name not in ("br", "jp"):
            return False
        if layout.system == "mac":
            return True
        if level == 3:
            return own[place].isupper() and layout.name in ("pl", "us-intl")
        sign = _ALONE.get(own[place], own[place])
        return place not in inherited or sign.isascii() or sign in "€²³µ"

    places = sorted(filter(exists, own), key=lambda place: (place in inherited, place[1]))
    return [(own[code, level], Stroke(_MODIFIERS[level], (code,))) for code, level in places]


def _by_number(layout: Layout, code_page: str) -> dict[str, Strokes]:
    if layout.system == "dos":
        # DOSBox's code page is 437, or with some layouts one of the family of 850.
        western, numbered = _numbered("cp850"), _numbered("cp437")
        return {c: s for c, s in numbered.items() if layout.name == "us" or western.get(c) == s}
    return _numbered(code_page, "0") if layout.system == "windows" else {}


def _numbered(code_page: str, prefix: str = "") -> dict[str, Strokes]:
    return {
        character: (Stroke(("AltLeft",), tuple(f"Numpad{d}" for d in f"{prefix}{number}")),)
        for number in range(32, 256)
        if (character := bytes([number]).decode(code_page, "ignore")) and character.isprintable()
    }
