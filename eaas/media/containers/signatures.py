"""Telling containers apart by their first and last bytes."""

import re
import struct

from eaas.base.text import unicode_encoding

SYNC = b"\0" + b"\xff" * 10 + b"\0"
RAW_STRIDES = (2352, 2448, 2368)
HEAD = 18 * 2448
TAIL = 512
MAX_SHEET = 1_000_000
SHEET_HEAD = 16384
TEXT_SHEETS = {".cue": "bin/cue", ".ccd": "ccd"}
SHEETS = ("ccd", "mdf/mds", "bin/toc", "bin/cue")
"""Where two describe one image, the earlier says more."""
DISK_COPY_HEADER = 84

_MAC_FLOPPIES = {kib * 1024 for kib in (400, 720, 800, 1440)}
_PC_FLOPPIES = {kib * 1024 for kib in (160, 180, 320, 360, 640, 720, 1200, 1440, 1680, 1722, 2880)}
_ORDINARY = (b"MZ", b"\xff\xd8", b"RIF", b"XFIR", b"FORM", b"GIF8", b"\x89PNG", b"%PDF", b"BM")
_MAGIC = (
    (b"MComprHD", "chd"),
    (b"MEDIA DESCRIPTOR", "mdf/mds"),
    (b"PK\3\4", "zip"),
    (b"\x1f\x8b\x08", "gzip"),
    (b"\xfd7zXZ\0", "xz"),
)
_CUE_PROOF = re.compile(
    r"\s*(TRACK\s+\d+\s+(AUDIO\s*$|CDG|CDI/|MODE.?/)|FILE\s.*\s(BINARY|MOTOROLA|WAVE)\s*$)", re.I
)
_TOC_START = re.compile(
    r"(\s|//[^\n\r]*+)*+(CD_(DA|ROM|ROM_XA|I|TEXT)\b|CATALOG\s+\"|TRACK\s+(AUDIO|MODE))", re.I
)
_TOC_PROOF = re.compile(r"\bTRACK\s+(AUDIO|MODE[12])", re.I)
_CUE_LINE = re.compile(
    r"\s*(;|#|//|(REM|FILE|TRACK|INDEX|PREGAP|POSTGAP|FLAGS|TITLE|PERFORMER|SONGWRITER|ISRC"
    r"|CATALOG|CDTEXTFILE)\b)",
    re.I,
)


def identify(head: bytes, tail: bytes, size: int) -> str | None:
    """The container's name. Archives are named whatever they hold."""
    if tail[-512:].startswith(b"koly\0\0\0\4"):
        return "dmg"
    if (tail[-12:-8] == b"NER5" and int.from_bytes(tail[-8:]) < size) or (
        tail[-8:-4] == b"NERO" and int.from_bytes(tail[-4:]) < size
    ):
        return "nrg"
    for magic, name in _MAGIC:
        if head.startswith(magic):
            return name
    return image_kind(head, size) or _text_sheet(head)


def image_kind(head: bytes, size: int) -> str | None:
    """For an image that is nothing but sectors, or a floppy behind a header."""
    if stride_of(head) not in (None, 2048):
        return "bin"
    if _is_descriptor(head, 16 * 2048):
        return "iso"
    if _is_disk_copy(head):
        return "diskcopy"
    if is_hfs(head):
        return "floppy" if size in _MAC_FLOPPIES else "iso"
    if has_apple_map(head):
        return "iso"
    return "floppy" if fat_floppy_size(head) or _is_bare_floppy(head, size) else None


def stride_of(head: bytes) -> int | None:
    """The bytes from one data sector to the next, where the content shows it."""
    if head.startswith(SYNC):
        return next((size for size in RAW_STRIDES if head.startswith(SYNC, size)), None)
    for stride, skip in ((2048, 0), (2336, 8), (2352, 16), (2352, 24)):
        if _is_descriptor(head, 16 * stride + skip):
            return stride
    return None


def has_volume(head: bytes) -> bool:
    """Whether plain sectors begin a file system of the kinds that CDs have."""
    return _is_descriptor(head, 16 * 2048) or is_hfs(head) or has_apple_map(head)


def _is_descriptor(head: bytes, at: int) -> bool:
    return head.startswith((b"CD001\1", b"BEA01\1", b"CD-I \1"), at + 1) or head.startswith(
        b"CDROM\1", at + 9
    )


def is_hfs(head: bytes) -> bool:
    header = head[1024:1088]
    if len(header) < 64:
        return False
    if header.startswith((b"H+\0\4", b"HX\0\5")):
        return int.from_bytes(header[40:44]).bit_count() == 1
    bitmap, block = struct.unpack_from(">H4xI", header, 14)
    return (
        header.startswith(b"BD")
        and 3 <= bitmap < 256
        and 0 < block < 1 << 24
        and block % 512 == 0
        and header[36] <= 27
    )


def has_apple_map(head: bytes) -> bool:
    return any(
        head.startswith(b"PM\0\0", at) and head.startswith(b"Apple_", at + 48) for at in (512, 2048)
    )


def fat_floppy_size(head: bytes) -> int | None:
    """The size that a floppy's BIOS parameter block declares."""
    if len(head) < 1024 or head.startswith(_ORDINARY):
        return None
    sector, cluster, reserved, tables, roots, total, media = struct.unpack_from(
        "<HBHBHHB", head, 11
    )
    plausible = (
        sector in (512, 1024)
        and cluster.bit_count() == 1
        and 1 <= reserved <= 32
        and tables in (1, 2)
        and 0 < roots <= 1024
        and media >= 0xF0
        and min(_PC_FLOPPIES) <= sector * total <= max(_PC_FLOPPIES)
    )
    return int(sector * total) if plausible else None


def _is_bare_floppy(head: bytes, size: int) -> bool:
    """Without a parameter block: DOS 1, a floppy that only boots, or the Macintosh's MFS."""
    if size in _MAC_FLOPPIES and head.startswith(b"\xd2\xd7", 1024):
        return True
    if size not in _PC_FLOPPIES or head.startswith(_ORDINARY) or len(head) < 2048:
        return False
    table = head[512:528]
    repeated = any(head.startswith(table, 512 * sector) for sector in (2, 3, 4, 8, 10))
    has_tables = table[0] >= 0xF0 and table[1:3] == b"\xff\xff" and repeated
    # A run of white pixels has the same bytes as the start of a table, but goes on before it.
    return head[510:512] == b"\x55\xaa" or (has_tables and head[496:512] != table)


def _is_disk_copy(head: bytes) -> bool:
    if head[82:84] != b"\1\0" or head[0] > 63:
        return False
    data, tags = struct.unpack_from(">II", head, 64)
    return data in _MAC_FLOPPIES and tags in (0, data // 512 * 12)


def is_long_sheet(head: bytes, size: int) -> bool:
    """For a file that is named as a sheet, whose tracks may lie beyond what `identify` reads.

    `head` is its first `MAX_SHEET` bytes. One that is longer counts, so that it is refused as such.
    """
    text = head.decode(unicode_encoding(head), "replace")
    if size > MAX_SHEET:
        return "\0" not in text.rstrip("\0")
    return any(_CUE_PROOF.match(line[:1000].strip()) for line in text.splitlines())


def _text_sheet(head: bytes) -> str | None:
    head = head[:SHEET_HEAD]
    letters = head.upper().replace(b"\0", b"")
    if b"[CLONECD]" in letters[:200]:
        return "ccd"
    if b"TRACK" not in letters and b"BINARY" not in letters:
        return None
    text = head.decode(unicode_encoding(head), "replace")
    if _TOC_START.match(text.lstrip("\ufeff")) and _TOC_PROOF.search(text):
        return "bin/toc"
    lines = [line[:1000].strip() for line in text.splitlines() if line.strip()]
    # Notes that quote a sheet are mostly something else.
    mostly = 3 * sum(bool(_CUE_LINE.match(line)) for line in lines) >= 2 * len(lines)
    return "bin/cue" if mostly and any(map(_CUE_PROOF.match, lines)) else None
