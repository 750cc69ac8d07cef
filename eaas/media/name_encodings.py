"""The encodings of file names from before Unicode: their names, and telling one from another."""

import codecs
import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import islice

from eaas.base.errors import BadInput

MAC_JAPANESE = "mac-japanese"
TITLES = {
    "cp437": "DOS, United States",
    "cp850": "DOS, Western European",
    "cp852": "DOS, Central European",
    "cp866": "DOS, Cyrillic",
    "cp1252": "Windows, Western European",
    "cp1250": "Windows, Central European",
    "cp1251": "Windows, Cyrillic",
    "cp1253": "Windows, Greek",
    "koi8-r": "KOI8-R, Cyrillic",
    "cp932": "Shift-JIS, Japanese",
    "gbk": "GBK, Simplified Chinese",
    "cp950": "Big5, Traditional Chinese",
    "cp949": "Korean",
    "mac-roman": "MacRoman",
    "mac-latin2": "Mac, Central European",
    "mac-cyrillic": "MacCyrillic",
    MAC_JAPANESE: "MacJapanese",
}
"""Those that the desk offers."""
WARNING = "The encoding of its file names is not certain"

# For each script: the code page of Windows, the encoding of the Mac, and others.
_SCRIPTS = (
    ("cp1252", "mac-roman", "cp437", "cp850", "iso8859-1"),
    ("cp1250", "mac-latin2", "cp852", "iso8859-2"),
    ("cp1251", "mac-cyrillic", "cp866", "koi8-r", "koi8-u", "iso8859-5"),
    ("cp1253", "mac-greek", "cp737"),
    ("cp1254", "mac-turkish", "cp857"),
    ("cp932", MAC_JAPANESE, "shift_jis", "euc_jp"),
    ("cp936", "gb2312", "gbk", "gb18030"),
    ("cp949", "euc_kr"),
    ("cp950", "big5"),
)
# Python has no codec for MacJapanese, which is Shift-JIS with these single bytes added.
_APPLES_BYTES = {b"\x80": "\\", b"\xa0": "\xa0", b"\xfd": "©", b"\xfe": "™", b"\xff": "…"}
_SHIFT_JIS_CHARACTER = re.compile(rb"[\x81-\x9f\xe0-\xfc][\x40-\xfc]|.", re.S)


def encoding_named(name: str) -> str:
    """The one spelling of an encoding that a person has named."""
    letters = re.sub(r"^x(?=mac)", "", re.sub(r"[\W_]", "", name.lower()))
    for known in TITLES:
        if letters == known.replace("-", ""):
            return known
    try:
        found = codecs.lookup(name.strip()).name
        if b"Az09._ \\u0041\xe9".decode(found, "replace").startswith("Az09._ \\u0041"):
            return found
    except (LookupError, ValueError):
        pass
    raise BadInput(
        f"“{name[:60]}” is not an encoding of file names. "
        f"Give one such as shift_jis, {MAC_JAPANESE}, cp1251, cp866 or cp850."
    )


def decode(raw: bytes, encoding: str) -> str:
    if raw.isascii():
        return raw.decode()
    if encoding != MAC_JAPANESE:
        return raw.decode(encoding, "replace")
    characters = _SHIFT_JIS_CHARACTER.findall(raw)
    return "".join(_APPLES_BYTES.get(c) or c.decode("shift_jis", "replace") for c in characters)


def encode(name: str, encoding: str) -> bytes:
    return name.encode("shift_jis" if encoding == MAC_JAPANESE else encoding, "replace")


def windows_code_page(encoding: str) -> str | None:
    """The number of the one with which Windows writes the same script."""
    return next((script[0][2:] for script in _SCRIPTS if encoding in script), None)


def on_side(encoding: str, *, mac: bool) -> str:
    """The two sides of a hybrid disc write one script in different encodings."""
    if encoding.startswith("mac-") == mac:
        return encoding
    return next((script[mac] for script in _SCRIPTS if encoding in script), encoding)


# A reading costs the bits of surprise that its letters would cause a reader of that script.
_UNHEARD_OF = 16.0
_CLEAR_LEAD = 7
_CLEAR_LEAD_OF_THE_USUAL = 3
_MOST_FOR_A_BYTE = 7
_MOST_FOR_A_USUAL_BYTE = 12
_MOST_NAMES = 300
_WESTERN = {
    **dict.fromkeys("œæßøåãõìòùîûëïÿ™®©•ƒ…–—‘’“”«»°§£¡¿\xa0", 6.5),
    **dict.fromkeys("èàäöüçñáíóúêâô", 4.5),
    "é": 2.5,
}
_PER_THOUSAND_IN_RUSSIAN = (
    110, 85, 80, 74, 67, 63, 55, 47, 45, 44, 35, 32, 30, 28, 26, 20, 19,
    17, 17, 16, 16, 14, 12, 10, 9, 7, 6, 5, 4, 3, 3, 1, 1,
)  # fmt: skip
_RUSSIAN = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё"
_CYRILLIC = dict.fromkeys("№«»іїєў", 8.0) | {
    letter: -math.log2(share / 1000)
    for letter, share in zip(_RUSSIAN, _PER_THOUSAND_IN_RUSSIAN, strict=True)
}


def _is_latin(character: str) -> bool:
    return character.isascii() and character.isalpha()


def _case_break(before: str, character: str, after: str) -> float:
    return 8 * (
        (before.islower() and character.isupper()) or (character.islower() and after.isupper())
    )


def _western(before: str, character: str, after: str) -> float:
    cost = _WESTERN.get(character.lower(), _UNHEARD_OF) + 5 * (not before.isascii())
    # DOS leaves an accented letter small in a name of capitals.
    return cost + _case_break(before, character, after) / (2 if character.islower() else 1)


def _cyrillic(before: str, character: str, after: str) -> float:
    cost = _CYRILLIC.get(character.lower(), _UNHEARD_OF) + 8 * (
        _is_latin(before) + _is_latin(after)
    )
    alone = before.isascii() and after.isascii()
    return cost + 4 * alone + _case_break(before, character, after) / 2


def _japanese(before: str, character: str, after: str) -> float:
    raw = character.encode("cp932", "ignore")
    cost: float = 5 * (_is_latin(before) + _is_latin(after))
    if len(raw) < 2:
        half_width = "\uff61" <= character <= "\uff9f"
        alone = before.isascii() and after.isascii()
        return cost + 6 * alone + (7 if half_width else 7 if character in "©™…" else 30)
    # Any other reading has the second byte as a character of its own.
    cost -= 0 if raw[1] > 127 else 4 if raw[1:].isalpha() else 9
    if "\u3041" <= character <= "\u30fc":
        return cost + 6.5
    return cost + (10 if raw[0] <= 0x82 else 11.5 if 0x88 <= raw[0] <= 0x98 else 20)


_Cost = Callable[[str, str, str], float]
# Each with a cost for being rarer than the usual one.
_ON_A_PC: dict[str, tuple[_Cost, int]] = {
    "cp437": (_western, 2),
    "cp1252": (_western, 2),
    "cp850": (_western, 3),
    "cp932": (_japanese, 4),
    "cp1251": (_cyrillic, 4),
    "cp866": (_cyrillic, 4),
    "koi8-r": (_cyrillic, 10),
}
_ON_A_MAC: dict[str, tuple[_Cost, int]] = {
    MAC_JAPANESE: (_japanese, 4),
    "mac-cyrillic": (_cyrillic, 5),
}


@dataclass(frozen=True)
class Detected:
    encoding: str
    doubt: str | None = None


def detect(names: Collection[bytes], usual: str) -> Detected:
    """Of names that are not ASCII. The `usual` encoding stays unless another is clearly better."""
    sample = [name.removesuffix(b";1") for name in islice(names, _MOST_NAMES)]
    rivals = _ON_A_MAC if usual == "mac-roman" else _ON_A_PC
    readings: dict[tuple[str, ...], tuple[float, str]] = {}
    candidates: dict[str, tuple[_Cost, int]] = {usual: (_western, 0)}
    candidates |= {name: rival for name, rival in rivals.items() if name != usual}
    for encoding, (cost, rarity) in candidates.items():
        texts = tuple(decode(name, encoding) for name in sample)
        readings.setdefault(texts, (rarity + sum(_cost(text, cost) for text in texts), encoding))
    costs = {encoding: cost for cost, encoding in sorted(readings.values())}
    best, second, *_ = *costs, usual
    lead = costs[second] - costs[best]
    for_a_byte = (costs[best] - candidates[best][1]) / sum(b > 127 for n in sample for b in n)
    if best == usual:
        clear = lead >= _CLEAR_LEAD_OF_THE_USUAL and for_a_byte <= _MOST_FOR_A_USUAL_BYTE
    else:
        clear = lead >= _CLEAR_LEAD and for_a_byte <= _MOST_FOR_A_BYTE
        if for_a_byte > _MOST_FOR_A_BYTE or costs[usual] - costs[best] < _CLEAR_LEAD:
            best, second = usual, best
    if clear:
        return Detected(best)
    name = max(sample, key=lambda name: (decode(name, best) != decode(name, second), len(name)))
    return Detected(
        best,
        f"{WARNING}: “{decode(name, best)}” was read as {best}, and would be "
        f"“{decode(name, second)}” in {second}",
    )


def _cost(text: str, cost: _Cost) -> float:
    neighbours = zip(f" {text}", text, f"{text[1:]} ", strict=False)
    return sum(cost(*three) for three in neighbours if not three[1].isascii())
