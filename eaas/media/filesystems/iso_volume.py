"""The volume descriptors of ISO 9660 and High Sierra, and the sessions that hold them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import cache

from eaas.media.filesystems.image import CHUNK, SECTOR, Image, little
from eaas.media.filesystems.listing import clean, legacy, moment

_FIRST_DESCRIPTOR = 16
_MOST_DESCRIPTORS = 64
_MOST_SESSIONS = 99
# A lead-out, a lead-in and a pregap take 11,400 sectors.
_WIDEST_GAP = 12_000
_PRIMARY = b"\x01CD001\x01"
_JOLIET_ESCAPES = (b"%/@", b"%/C", b"%/E")
_DETAILS = {
    "system": (8, 32),
    "volume_set": (190, 128),
    "publisher": (318, 128),
    "preparer": (446, 128),
    "application": (574, 128),
}


@cache
def zone(quarters: int) -> timezone | None:
    """The zone that a signed byte gives in quarters of an hour."""
    quarters -= 256 * (quarters > 127)
    return timezone(timedelta(minutes=15 * quarters)) if -48 <= quarters <= 52 else None


def long_date(raw: bytes) -> datetime | None:
    if len(raw) < 16 or not raw[:14].isdigit():
        return None
    fields = [int(raw[:4]), *(int(raw[at : at + 2]) for at in range(4, 14, 2))]
    return moment(fields, zone(raw[16]) if len(raw) > 16 else None)


@dataclass(frozen=True)
class Descriptor:
    raw: bytes
    sierra: bool = False
    joliet: bool = False
    encoding: str = "cp1252"

    @property
    def block(self) -> int:
        size = little(self.raw, 136 if self.sierra else 128, 2)
        return size if size in (512, 1024) else SECTOR

    @property
    def size(self) -> int:
        return little(self.raw, 88 if self.sierra else 80) * self.block

    @property
    def root(self) -> int:
        return little(self.raw, 182 if self.sierra else 158)

    @property
    def created(self) -> datetime | None:
        return long_date(self.raw[790:806] if self.sierra else self.raw[813:830])

    @property
    def label(self) -> str:
        return self._text(40, 32)

    @property
    def details(self) -> dict[str, str]:
        return {name: text for name, place in _DETAILS.items() if (text := self._text(*place))}

    @property
    def raw_label(self) -> bytes:
        return self._field(40, 32).partition(b"\0")[0].strip()

    def _field(self, at: int, length: int) -> bytes:
        if self.sierra:
            at += 8 if at < 80 else 24
        return self.raw[at : at + length]

    def _text(self, at: int, length: int) -> str:
        raw = self._field(at, length)
        text = raw.decode("utf-16-be", "replace") if self.joliet else legacy(raw, self.encoding)
        return clean(text.partition("\0")[0].strip())


@dataclass(frozen=True)
class Session:
    start: int
    primary: Descriptor | None
    joliet: Descriptor | None
    el_torito: bool

    @property
    def label(self) -> str:
        plain = self.primary.label if self.primary else ""
        rich = self.joliet.label if self.joliet else ""
        # Joliet has room for 16 characters only, and each label replaces some with `_`.
        pairs = list(zip(rich, plain, strict=False))
        alike = all(a.upper() == b.upper() or "_" in (a, b) for a, b in pairs)
        if alike and 0 < len(rich) <= len(plain) and len(rich) >= min(15, len(plain)):
            return "".join(b if a == "_" else a for a, b in pairs) + plain[len(rich) :]
        return rich or plain

    @property
    def ends(self) -> list[int]:
        """Where it may end: some programs count from the disc's start, some from the session's."""
        volume = self.primary or self.joliet
        if volume is None:
            return []
        from_session = self.start * SECTOR + volume.size
        from_disc = self.start and volume.size > volume.root * volume.block
        return [volume.size, from_session] if from_disc else [from_session]


def read_session(image: Image, start: int) -> Session | None:
    primary = joliet = None
    found = el_torito = False
    for index in range(_MOST_DESCRIPTORS):
        raw = image.peek((start + _FIRST_DESCRIPTOR + index) * SECTOR, SECTOR)
        sierra = raw[9:14] == b"CDROM" and raw[1:6] != b"CD001"
        if raw[1:6] != b"CD001" and not sierra:
            # A lost first descriptor need not hide the Joliet one behind it.
            if index > 2:
                break
            continue
        found = True
        kind = raw[8 if sierra else 0]
        if kind == 255 or len(raw) < SECTOR:
            break
        if kind == 1:
            primary = primary or Descriptor(raw, sierra)
        elif kind == 2 and raw[88:91] in _JOLIET_ESCAPES:
            joliet = joliet or Descriptor(raw, joliet=True)
        el_torito |= kind == 0 and raw[7:].startswith(b"EL TORITO")
    return Session(start, primary, joliet, el_torito) if found else None


def find_sessions(image: Image, starts: Sequence[int]) -> list[Session]:
    known = sorted({0, *starts[:_MOST_SESSIONS]})
    sessions = [session for start in known if (session := read_session(image, start))]
    while 0 < len(sessions) < _MOST_SESSIONS:
        later = next(_sessions_after(image, sessions[-1]), None)
        if later is None:
            break
        sessions.append(later)
    return sessions


def _sessions_after(image: Image, last: Session) -> Iterator[Session]:
    for end in last.ends:
        first = max(end // SECTOR, last.start + _FIRST_DESCRIPTOR + 1)
        for sector, raw in _sectors(image, first, _WIDEST_GAP, _PRIMARY):
            volume = Descriptor(raw)
            # An image that is only a file on this disc has addresses that do not fit.
            top = image.peek(volume.root * SECTOR, 68)
            fits = volume.root > sector and _is_top_folder(top, volume.root)
            if fits and (session := read_session(image, sector - _FIRST_DESCRIPTOR)):
                yield session


def displacement(image: Image, volume: Descriptor) -> int:
    """How many sectors came before, if this is a later session that was copied by itself."""
    if volume.block != SECTOR or _is_top_folder(image.peek(volume.root * SECTOR, 68), volume.root):
        return 0
    for sector, raw in _sectors(image, _FIRST_DESCRIPTOR, min(volume.root, 1000), b""):
        if sector < volume.root and _is_top_folder(raw, volume.root):
            return volume.root - sector
    return 0


def _is_top_folder(raw: bytes, block: int) -> bool:
    return raw[32:34] == b"\x01\x00" and little(raw, 2) == block


def _sectors(image: Image, first: int, count: int, prefix: bytes) -> Iterator[tuple[int, bytes]]:
    for start in range(first, first + count, CHUNK // SECTOR):
        data = image.peek(start * SECTOR, CHUNK)
        for at in range(0, len(data), SECTOR):
            if data.startswith(prefix, at):
                yield start + at // SECTOR, data[at : at + SECTOR]
