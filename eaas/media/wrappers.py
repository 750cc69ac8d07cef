"""Telling the files that are no disc, yet hold a work: archives, programs and movies."""

import contextlib
import re
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.media.containers import archives
from eaas.media.containers.recognition import outer_kind
from eaas.media.containers.signatures import HEAD, TAIL, identify
from eaas.media.containers.workspace import read_at
from eaas.media.mastering.forks import read_mac_binary

_ARCHIVES = {
    "zip": rb"(PK00|PK\x07\x08)?PK\x03\x04",
    "gzip": rb"\x1f\x8b\x08",
    "xz": rb"\xfd7zXZ\0",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "7z": rb"7z\xbc\xaf\x27\x1c",
    "rar": rb"Rar!\x1a\x07",
    "stuffit": rb"S[IT]..{7}rLau|StuffIt[ !?][(\x00-\x1f\x80-\xff]|StuffIt!",
    "tar": rb".{257}ustar",
    "applesingle": rb"\0\x05\x16\0\0[\x01\x02]\0\0",
    "lha": rb"..-l(h[0-7d]|z[45s])-",
    # Mail and news put their own lines in front.
    "binhex": rb"([^\0]{0,8000}[\r\n])?\(This file must be converted[^\r\n]{0,40}\s+:",
}
_PROGRAM_OR_MOVIE = re.compile(
    rb"MZ|Joy!peff|RIFX|XFIR|RIFF....(AVI |RMMP|CDXA)|[FCZ]WS[\x01-\x30]|FLV\x01|\.RMF|SMK[24]"
    rb"|BIK[b-k]|\0\0\x01[\xba\xb3]|\x30\x26\xb2\x75|....([\x11\x12]\xaf|STAK|moov|mdat|pnot)"
    rb"|\0\0..(ftyp|wide|free|skip)",
    re.S,
)
# These are ZIP or gzip files in form only.
_DOCUMENTS = (
    *(".docx", ".xlsx", ".pptx", ".odt", ".ods", ".odp", ".odg", ".epub", ".pages", ".numbers"),
    *(".jar", ".pk3", ".kmz", ".svgz", ".wacz", ".warc.gz"),
)


def archive_kind(path: Path) -> str | None:
    """By its content. MacBinary counts only around an image or another archive."""
    if path.name.startswith("._") or path.name.lower().endswith(_DOCUMENTS):
        return None
    try:
        if not path.is_file():
            return None
        if wrapped := read_mac_binary(path):
            fork = wrapped.data
            head = read_at(path, fork.start, min(HEAD, fork.size))
            tail = read_at(path, fork.start + fork.size - TAIL, TAIL)
            return "macbinary" if _by_magic(head) or identify(head, tail, fork.size) else None
        kind = _by_magic(read_at(path, 0, HEAD))
        # A DMG begins with its first compressed chunk.
        return kind if kind and outer_kind(path) in (None, *archives.ARCHIVES) else None
    except ValueError:
        return "macbinary"  # cut short, as opening it will say
    except OSError:
        return None


def _by_magic(head: bytes) -> str | None:
    return next((kind for kind, magic in _ARCHIVES.items() if re.match(magic, head, re.S)), None)


def needs_unar(path: Path) -> bool:
    """Plain ZIP, gzip and xz around images are read without it, and keep their holes."""
    if (kind := archive_kind(path)) not in archives.ARCHIVES:
        return kind is not None
    assert kind
    try:
        return not archives.is_plain(path, kind)
    except (BadInput, NotImplementedError, UnicodeDecodeError):
        return True
    except (OSError, ValueError, OverflowError, *archives.DAMAGE):
        return False


def is_program_or_movie(path: Path) -> bool:
    with contextlib.suppress(OSError, ValueError):
        if path.is_file() and not outer_kind(path):
            is_com = path.suffix.lower() == ".com" and 0 < path.stat().st_size < 2**16
            found = _PROGRAM_OR_MOVIE.match(read_at(path, 0, 16))
            return bool(is_com or found or read_mac_binary(path))
    return False
