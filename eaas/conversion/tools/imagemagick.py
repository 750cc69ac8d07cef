"""Pictures, through ImageMagick, which alone reads PICT."""

import functools
import re
import struct
import subprocess
from collections.abc import Sequence
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.base.programs import Program, debian_program
from eaas.conversion.protocol import Absent, Failed, File

_HEADER = 512
_VERSION_MARKS = (b"\x00\x11\x02\xff", b"\x11\x01")
# PackBitsRect or DirectBitsRect, or their forms with a region, up to a short row's length.
_PIXEL_MAP = re.compile(rb"\x00(?:[\x98\x99]|[\x9a\x9b]....)(?=\x80[\xc9-\xff]|\x81)", re.DOTALL)
_PIXEL_MAP_SIZE = 46
_RECTANGLES_AND_MODE = 18
_MOST_BITMAPS = 1000


def restated(content: bytes) -> bytes:
    """With the empty header that a resource lacks, and with row lengths as it expects them.

    QuickDraw gives a packed row's length in two bytes where a row in memory has more than 250.
    ImageMagick reads two where a row in the file unpacks to more than 200.
    """
    headed = content.startswith(_VERSION_MARKS, _HEADER + 10)
    if content.startswith(_VERSION_MARKS, 10) and not headed:
        content = bytes(_HEADER) + content
    parts, done = [], 0
    for match, _ in zip(_PIXEL_MAP.finditer(content), range(_MOST_BITMAPS), strict=False):
        if match.start() < done or match.start() % 2:
            continue
        try:
            first, rows, end = _restate_rows(content, match[0][1], match.end())
        except (struct.error, ValueError, OverflowError):
            continue
        # The next opcode begins at an even offset.
        parts += [content[done:first], rows, bytes((first + len(rows)) % 2)]
        done = end + end % 2
    return b"".join([*parts, content[done:]])


def _restate_rows(content: bytes, opcode: int, place: int) -> tuple[int, bytes, int]:
    """The new rows, between the old ones' start and end. Raises unless every row is whole."""
    fields = struct.unpack_from(">H4h18xHH", content, place)
    row_bytes, top, left, bottom, right, bits, components = fields[0] & 0x7FFF, *fields[1:]
    place += _PIXEL_MAP_SIZE
    if opcode in (0x98, 0x99):
        place += 8 + 8 * (struct.unpack_from(">6xH", content, place)[0] + 1)
    place += _RECTANGLES_AND_MODE
    if opcode in (0x99, 0x9B):
        place += struct.unpack_from(">H", content, place)[0]
    unpacked = (right - left) * components if bits == 32 else row_bytes
    given, wanted = 1 + (row_bytes > 250), 1 + (unpacked > 200)
    if given == wanted or bottom <= top:
        raise ValueError("nothing to restate")
    first, rows = place, []
    for _ in range(bottom - top):
        length = int.from_bytes(content[place : place + given])
        row = content[place + given : place + given + length]
        if _unpacked_size(row, 2 if bits == 16 else 1) != unpacked:
            raise ValueError("not a bitmap, or a damaged one")
        rows += [length.to_bytes(wanted), row]
        place += given + length
    return first, b"".join(rows), place


def _unpacked_size(row: bytes, unit: int) -> int:
    count = place = 0
    while place < len(row):
        flag = row[place]
        if flag < 128:
            count, place = count + flag + 1, place + 1 + (flag + 1) * unit
        elif flag > 128:
            count, place = count + 257 - flag, place + 1 + unit
        else:
            place += 1
    return count * unit if place == len(row) else -1


# It calls these warnings, and fills in what is missing.
_DAMAGE = re.compile(r"end.of.file|premature end|insufficient image data|not enough|corrupt", re.I)
_COMPLAINT = re.compile(r"^[\w.-]+: (.+?)(?: [`(].*| @ .*)$", re.M)
_LIMITS = ("-limit", "memory", "1GB", "-limit", "map", "0", "-limit", "disk", "0")


def program() -> Program:
    """Version 7 has a name of its own. In version 6 it is `convert`, like other programs."""
    names = ("magick", "convert-im6", "convert")
    candidates = [debian_program(name, "imagemagick") for name in names]
    return next((candidate for candidate in candidates if candidate.find()), candidates[0])


@functools.cache
def _path() -> Path:
    return program().require()


@functools.cache
def version() -> str:
    try:
        return f"ImageMagick {program().version()}"
    except Unavailable as error:
        raise Absent(f"ImageMagick is not installed: {program().advice}") from error


def run(
    source: File, after: Sequence[str], *, before: Sequence[str] = (), frames: str = "[0]"
) -> tuple[bytes, str]:
    """Its output and its log. The format is always named, so that it never guesses one."""

    def words(name: str) -> list[str]:
        return [*_LIMITS, *before, f"{source.reader}:{name}{frames}", "-auto-orient", *after]

    try:
        return _run(words(source.path))
    except Failed:
        if source.reader != "PICT":
            raise
        content = Path(source.path).read_bytes()
        if (sound := restated(content)) == content:
            raise
    return _run(words("-"), sound)


def _run(words: Sequence[str], content: bytes = b"") -> tuple[bytes, str]:
    done = subprocess.run([_path(), *words], input=content, capture_output=True)
    log = done.stderr.decode(errors="replace")
    complaints = _COMPLAINT.findall(log)
    damage = [complaint for complaint in complaints if _DAMAGE.search(complaint)]
    if done.returncode or damage:
        said = next(iter(damage + complaints), "it crashed")
        if "exceeds limit" in said or "exhausted" in said:
            raise Failed(f"the picture is over ImageMagick's limits ({said})")
        raise Failed(f"it is damaged, or of a kind that ImageMagick cannot handle ({said})")
    return done.stdout, log


def convert(source: File, copy: File, options: dict[str, str]) -> list[str]:
    settings = [word for name, value in options.items() for word in (f"-{name}", value)]
    paged = source.reader == copy.reader == "TIFF"
    # Without its dates, the same picture always gives the same bytes.
    undated = ["-define", "png:exclude-chunks=date,time"]
    words = ["+repage", *undated, *settings, f"{copy.reader}:{copy.path}"]
    run(source, words, frames="" if paged else "[0]")
    return []
