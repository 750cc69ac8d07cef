"""Text as people save it."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from eaas.base.errors import BadInput, describe_os_error
from eaas.base.messages import translatable

_BYTES = translatable("bytes")
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that the bytes declare or show; UTF-8 where they do neither."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"


def read_limited(path: Path, limit: int) -> bytes:
    """The whole of a file that is meant to be small."""
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{path}: not a file")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise BadInput(describe_os_error(error)) from error
    if len(data) > limit:
        raise BadInput(f"{path}: larger than the limit of {human_size(limit)} for such a file")
    return data


def decode_unicode(data: bytes, source: object, advice: str = "save it as UTF-8") -> str:
    """Decode any Unicode encoding. A legacy code page is refused, since it could be any."""
    try:
        return tidy(data.decode(unicode_encoding(data)))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(
            f"{source}, line {line}: the byte 0x{data[error.start]:02X} is in an older "
            f"encoding that cannot be told for certain; {advice}"
        ) from error


def tidy(text: str) -> str:
    """One spelling for line ends and accents, without DOS's end-of-file mark."""
    text = text.rstrip("\x1a\x00").lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def printable(text: str) -> str:
    """Text that any database, terminal and XML file can hold."""
    return _UNPRINTABLE.sub("\ufffd", tidy(text))


def file_name(path: Path) -> str:
    """A file's name as printable text, even where an old system wrote it in a code page."""
    raw = os.fsencode(path.name)
    try:
        return printable(raw.decode())
    except UnicodeDecodeError:
        return printable(raw.decode("cp1252", "replace"))


def human_size(size: int) -> str:
    for unit, scale in (("TB", 10**12), ("GB", 10**9), ("MB", 10**6), ("kB", 10**3)):
        if size >= scale:
            return f"{size / scale:.1f}".removesuffix(".0") + f" {unit}"
    return f"{size} {_BYTES}"
