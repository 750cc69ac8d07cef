"""Plain text to UTF-8. Old files do not say their encoding, so the likeliest is taken."""

import re
import unicodedata
from pathlib import Path

from eaas.base.text import human_size, unicode_encoding
from eaas.conversion.protocol import Failed, File

LARGEST = 100 * 10**6
_SAMPLE = 2**18
_LEGACY = {
    "cp1252": "Windows-1252",
    "mac_roman": "MacRoman",
    "cp437": "DOS code page 437",
    "cp932": "Shift JIS",
}
_COMMON_LETTERS = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ")
_OPENING = set("“‘«„¿¡")
_CLOSING = set("”’»…®™°")
_FREE = set("–—•©£¥€§·½¼×±\xa0")


def version() -> str:
    return "Python codecs"


def read(file: File) -> tuple[str, str]:
    """The text, and a sentence on how it was read."""
    path = Path(file.path)
    if path.stat().st_size > LARGEST:
        raise Failed(f"it is over the limit of {human_size(LARGEST)} for a text")
    data = path.read_bytes()
    encoding = file.encoding or unicode_encoding(data)
    try:
        text, note = data.decode(encoding), f"Read as {_LEGACY.get(encoding, encoding.upper())}."
    except UnicodeDecodeError as error:
        if file.encoding or encoding != "utf-8":
            raise Failed(f"the byte at offset {error.start} is not {encoding.upper()}") from error
        text, encoding = _guess(data, file.from_mac)
        note = f"Read as {_LEGACY[encoding]}, which is a guess: the file does not say."
    return text.removeprefix("\ufeff"), note


def plain_lines(text: str) -> str:
    """With Unix line ends, and without DOS's end-of-file mark."""
    return (text.rstrip("\x1a") or text).replace("\r\n", "\n").replace("\r", "\n")


def convert(source: File, copy: File, options: dict[str, str]) -> list[str]:
    text, note = read(source)
    written = text if options.get("line_ends") == "keep" else plain_lines(text)
    Path(copy.path).write_bytes(written.encode())
    return [note] if written == text else [note, "Line ends are now in the Unix form."]


def _guess(data: bytes, from_mac: bool) -> tuple[str, str]:
    mac_lines = b"\r" in data and b"\n" not in data
    head_start = {"mac_roman": 1.5 * from_mac + 2.5 * mac_lines - 1.5 * (b"\r\n" in data)}
    readings = []
    for encoding in _LEGACY:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        readings.append((_plausibility(text) + head_start.get(encoding, 0), text, encoding))
    _, text, encoding = max(readings, key=lambda reading: reading[0])
    return text, encoding


def _plausibility(text: str) -> float:
    padded = f" {text} "
    found = re.finditer("[^\0-\x7f]", padded)
    places = (match.start() for match, _ in zip(found, range(_SAMPLE), strict=False))
    return sum(_fit(*padded[place - 1 : place + 2]) for place in places)


def _fit(before: str, character: str, after: str) -> float:
    """How well a character beyond ASCII suits its neighbours."""
    in_word = before.isalpha() and after.isalpha()
    if _is_japanese(character):
        # Each stands for two bytes, and they come in runs.
        return 3 if _is_japanese(before) or _is_japanese(after) else -2
    if "─" <= character <= "▓":
        return 1.5 if "─" <= before <= "▓" or "─" <= after <= "▓" else -1
    if character.lower() in _COMMON_LETTERS:
        if character.isupper():
            return -2 if before.islower() or not (before.isupper() or after.isalpha()) else 0.5
        if not (before.isascii() or after.isascii()) or (after.isupper() and character != "ß"):
            return -1
        return 1 if before.isalpha() or after.isalpha() else 0.5 * (character in "àèé")
    if character in _OPENING:
        return -1 if before.isalpha() else 1
    if character in _CLOSING:
        return 1 if character == "’" or not after.isalpha() else -1
    if character in _FREE:
        return 0 if in_word else 0.75
    return -3 if unicodedata.category(character).startswith("C") else -1


def _is_japanese(character: str) -> bool:
    return "\u3000" <= character <= "\u9fff" or "\uff01" <= character <= "\uff5e"
