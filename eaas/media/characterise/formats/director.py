"""Macromedia Director: movies, casts and the projectors that play them."""

import contextlib
import re
import struct
from collections.abc import Iterator

from eaas.media.characterise.formats.subject import Malformed, Source, Subject

# The first file version that each release wrote. Director MX wrote those of 8.5.
_RELEASES = (
    (0x79F, "12.0"),
    (0x782, "11.5"),
    (0x781, "11.0"),
    (0x73B, "10.0"),
    (0x6A4, "8.5"),
    (0x582, "8.0"),
    (0x4C8, "7.0"),
    (0x4C2, "6.0"),
    (0x4B1, "5.0"),
    (0x45B, "4.0"),
    (0x405, "3.1"),
    (0x404, "3.0"),
    (0, "2.0"),
)
_EARLIEST_OF_PROJECTOR = {
    b"PJ93": "4.0",
    b"PJ95": "5.0",
    b"PJ97": "6.0",
    b"PJ00": "7.0",
    b"PJ01": "8.0",
}
_ROLES = {b"MV93": "movie", b"MC95": "cast", b"FGDM": "movie", b"FGDC": "cast"}
_AFTERBURNER = (b"FGDM", b"FGDC")
_BYTE_ORDERS = {b"RIFX": ">", b"XFIR": "<"}
_PROTECTED = 0x163C
_MOST_CHUNKS = 200_000
_MOST_SCRIPT_BYTES = 2**22
# A script's strings each have their length before them and a zero after.
_LITERAL = re.compile(rb"\0\0\0([\3-\x50])([ -~]{2,79})(?=\0)")
_MOVIE_NAME = re.compile(r"[A-Za-z][\w-]+|[\w -]+\.(dir|dxr|dcr)", re.I)


def read_movie(subject: Subject) -> bool:
    data = subject.data
    order, kind = _container(data, 0)
    if kind in _ROLES:
        role = "cast" if subject.extension in ("cst", "cxt", "cct") else _ROLES[kind]
        found = _found(subject, role, "mac" if order == ">" else "windows")
        subject.note(container="shockwave" if kind in _AFTERBURNER else "director")
        if kind in _AFTERBURNER:
            found["version"] = _afterburner_version(data, 0)
            return True
        settings = _settings(data, 0)
    elif _is_mmm(data):
        found = _found(subject, "movie", "windows")
        subject.note(container="director")
        settings = _mmm_settings(data)
    elif resource := subject.resource(b"VWCF"):
        found = _found(subject, "movie", "mac")
        subject.note(container="director")
        settings = resource.read(64)
    else:
        return False
    found["version"] = _version(settings)
    subject.note(protected=int.from_bytes(settings[2:4]) == _PROTECTED)
    if found["role"] == "movie":
        _note_stage(subject, settings)
        if kind in _ROLES:
            subject.note(mentions=_possible_movies(data))
    return True


def _possible_movies(data: Source) -> list[str]:
    """The strings in its scripts that could name a movie, which needs no extension there."""
    order, left, names = _container(data, 0)[0], _MOST_SCRIPT_BYTES, []
    with contextlib.suppress(Malformed):
        for tag, offset in _chunks(data, 0):
            if tag == b"Lscr":
                script = data.read(offset + 8, min(data.number(f"{order}I", offset + 4), left))
                left -= len(script)
                for length, text in _LITERAL.findall(script):
                    name = re.split(r"[:\\/]", text.decode())[-1]
                    if length[0] == len(text) + 1 and _MOVIE_NAME.fullmatch(name):
                        names.append(name)
    return sorted(dict.fromkeys(names), key=lambda name: "." not in name)


def _note_stage(subject: Subject, settings: bytes) -> None:
    top, left, bottom, right = struct.unpack_from(">4h", settings, 4)
    if right > left and bottom > top:
        subject.note(width=right - left, height=bottom - top)


def read_projector(subject: Subject) -> None:
    """For a file that is known to be a program."""
    data = subject.data
    windows = data.head.startswith(b"MZ")
    header = data.number("<I", data.size - 4) if windows else 0
    tag = data.read(header, 4)
    earliest = _EARLIEST_OF_PROJECTOR.get(tag) or _EARLIEST_OF_PROJECTOR.get(tag[::-1])
    platform = "windows" if windows else "mac"
    if earliest or _container(data, 0)[1] == b"APPL":
        found = _found(subject, "projector", platform)
        found["version"] = earliest
        start = data.number("<I" if windows else ">I", header + 4) if earliest else 0
        versions = [earliest, *_read_embedded(subject, start)]
        found["version"] = max(filter(None, versions), key=float, default=None)
    elif windows and _lists_mmm(data.read(header, 300)):
        _found(subject, "projector", platform)["version"] = "3.0"
    elif resource := subject.resource(b"VWCF"):
        _found(subject, "projector", platform)["version"] = _version(resource.read(64))


def _found(subject: Subject, role: str, platform: str) -> dict[str, str | None]:
    found = {"role": role, "platform": platform, "version": None}
    subject.facts["director"] = found
    if role != "projector":
        subject.facts["category"] = "director"
    return found


def _release(file_version: int) -> str | None:
    if file_version == _PROTECTED:
        return None
    return next(name for first, name in _RELEASES if file_version >= first)


def _version(settings: bytes) -> str | None:
    """From the settings chunk, which is big-endian on every platform."""
    if len(settings) < 12:
        raise Malformed("its Director settings are missing")
    # Protection overwrites the first of the two; the earliest movies lack the second.
    later = int.from_bytes(settings[36:38])
    return _release(later if 0x400 <= later < 0x1000 else int.from_bytes(settings[2:4]))


def _container(data: Source, start: int) -> tuple[str, bytes]:
    head = data.read(start, 12)
    order = _BYTE_ORDERS.get(head[:4], "")
    return order, _upright(head[8:], order) if order else b""


def _upright(tag: bytes, order: str) -> bytes:
    return tag[::-1] if order == "<" else tag


def _chunks(data: Source, start: int) -> Iterator[tuple[bytes, int]]:
    """The tag and offset of each chunk in the memory map."""
    order, _ = _container(data, start)
    listed = data.number(f"{order}I", start + 24)
    # Inside a projector, offsets count from the start of the file or from that of the movie.
    for base in (0, start):
        if _upright(data.read(base + listed, 4), order) == b"mmap":
            break
    else:
        raise Malformed("its Director map is missing")
    header, width, count = data.unpack(f"{order}8xHH4xI", base + listed)
    for index in range(min(count, _MOST_CHUNKS)):
        tag, offset = data.unpack(f"{order}4s4xI", base + listed + 8 + header + width * index)
        yield _upright(tag, order), base + offset


def _settings(data: Source, start: int) -> bytes:
    for tag, offset in _chunks(data, start):
        if tag in (b"VWCF", b"DRCF"):
            return data.read(offset + 8, 64)
    return b""


def _afterburner_version(data: Source, start: int) -> str | None:
    # The Fver chunk holds numbers of seven bits a byte: length, own version, map's, Director's.
    numbers, value = [], 0
    for byte in data.read(start + 16, 20):
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            numbers.append(value)
            value = 0
    return _release(numbers[3]) if len(numbers) > 3 and numbers[1] >= 0x401 else None


def _read_embedded(subject: Subject, start: int) -> Iterator[str | None]:
    """The versions of a projector's movies, which its header tells only roughly, and its stage."""
    data = subject.data
    try:
        kind = _container(data, start)[1]
        bundled = kind == b"APPL"
        files = (at for tag, at in _chunks(data, start) if tag == b"File") if bundled else [start]
        for offset in files:
            kind = _container(data, offset)[1]
            if kind in _AFTERBURNER:
                yield _afterburner_version(data, offset)
            elif kind in _ROLES:
                yield _version(settings := _settings(data, offset))
                if _ROLES[kind] == "movie" and "width" not in subject.metadata:
                    _note_stage(subject, settings)
    except Malformed:
        return


def _is_mmm(data: Source) -> bool:
    head = data.head[:16].upper()
    return head.startswith(b"RIFF") and head[8:] == b"RMMPCFTC"


def _mmm_settings(data: Source) -> bytes:
    for index in range(min(data.number("<I", 16) // 16, _MOST_CHUNKS)):
        tag, size, offset = data.unpack("<4sI4xI", 24 + 16 * index)
        if tag.upper() == b"VWCF":
            # An id and a name, padded to an even length, come before the content.
            name = (data.number("B", offset + 12) + 2) & ~1
            return data.read(offset + 12 + name, min(size - 4 - name, 64))
    return b""


def _lists_mmm(trailer: bytes) -> bool:
    """A Director 3 projector ends with the number of its movies and the name of each."""
    if len(trailer) < 12 or not 0 < int.from_bytes(trailer[:2], "little") < 1000:
        return False
    return trailer[12 : 12 + trailer[11]].upper().endswith(b".MMM")
