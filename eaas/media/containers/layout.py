"""Where a disc's tracks lie in its files: what each container's reader gives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eaas.media.containers.medium import Flag
from eaas.media.containers.signatures import SYNC

Sectors = NDArray[np.uint8]

SECTOR = 2048
RAW_SECTOR = 2352
SECOND = 75
STANDARD_GAP = 2 * SECOND
SESSION_GAP = 11_250
"""The lead-out of a first session and the lead-in of the second."""
CDRDAO_MODES = {
    "MODE1": "MODE1/2048",
    "MODE1_RAW": "MODE1/2352",
    "MODE2": "MODE2/2336",
    "MODE2_FORM1": "MODE2/2048",
    "MODE2_FORM2": "MODE2/2324",
    "MODE2_FORM_MIX": "MODE2/2336",
    "MODE2_RAW": "MODE2/2352",
    "AUDIO": "AUDIO",
}
"""CHD has the same names."""
_BATCH = 448
_CONTROL_BITS: dict[Flag, int] = {"DCP": 2, "4CH": 8, "PRE": 1}


@dataclass(frozen=True)
class Run:
    """Sectors that follow one another in a file. The file may end before they do."""

    path: Path
    offset: int
    stride: int
    sectors: int
    big_endian: bool = False

    def part(self, first: int, count: int) -> "Run":
        count = max(0, min(count, self.sectors - first))
        return replace(self, offset=self.offset + first * self.stride, sectors=count)

    def stored(self) -> "Run":
        return self.part(0, (self.path.stat().st_size - self.offset) // self.stride)

    def batches(self) -> Iterator[Sectors]:
        """A row for each sector that the file has."""
        left = self.stored().sectors
        if not left:
            return
        with self.path.open("rb") as file:
            file.seek(self.offset)
            for done in range(0, left, _BATCH):
                data = file.read(min(_BATCH, left - done) * self.stride)
                whole = len(data) - len(data) % self.stride
                yield np.frombuffer(data, np.uint8, whole).reshape(-1, self.stride)


@dataclass
class StoredTrack:
    number: int
    mode: str
    """As a cue sheet spells it. The size leaves out subchannel data, which a stride includes."""
    start: int
    runs: list[Run]
    pregap: int = 0
    gap: list[Run] = field(default_factory=list)
    """As much of the pregap as is stored."""
    session: int = 1
    title: str = ""
    performer: str = ""
    flags: list[Flag] = field(default_factory=list)
    isrc: str = ""

    @property
    def is_audio(self) -> bool:
        return self.mode == "AUDIO"

    @property
    def sectors(self) -> int:
        return sum(run.sectors for run in self.runs)


@dataclass
class Layout:
    tracks: list[StoredTrack]
    warnings: list[str] = field(default_factory=list)


def control_flags(control: int) -> list[Flag]:
    """From the four control bits of a disc's table of contents."""
    return [flag for flag, bit in _CONTROL_BITS.items() if control & bit]


def isrc_in(text: str) -> str:
    """Empty for anything else, such as the zeros of a track that has none."""
    code = re.sub(r'[\s"-]', "", text).upper()
    return code if re.fullmatch(r"[A-Z0-9]{5}[0-9]{7}", code) and code.strip("0") else ""


def data_mode(first_sector: bytes, stride: int) -> str:
    """The mode of a data track, from the distance between its sectors and the first one."""
    if stride < RAW_SECTOR:
        return "MODE1/2048" if stride == SECTOR else f"MODE2/{stride}"
    return "MODE2/2352" if first_sector[15:16] == b"\2" else "MODE1/2352"


def user_data(batch: Sectors, mode: str) -> Sectors:
    """The 2048 bytes of each sector that a file system sees."""
    if mode.endswith("/2336"):
        return batch[:, 8 : 8 + SECTOR]
    if not mode.endswith("/2352"):
        return batch[:, :SECTOR]
    # Each sector's own header decides, since sheets are often wrong and tracks can be mixed.
    mode_2 = batch[:, 15] == 2
    if not mode_2.any():
        return batch[:, 16 : 16 + SECTOR]
    if mode_2.all():
        return batch[:, 24 : 24 + SECTOR]
    return np.where(mode_2[:, None], batch[:, 24 : 24 + SECTOR], batch[:, 16 : 16 + SECTOR])


def form_2(batch: Sectors, mode: str) -> tuple[NDArray[np.intp], Sectors]:
    """The rows of the sectors that are in Mode 2 Form 2, and the 2324 bytes of each."""
    if mode.endswith("/2352"):
        rows = np.flatnonzero((batch[:, 15] == 2) & (batch[:, 18] & 0x20 != 0))
        return rows, batch[rows, 24:2348]
    if mode.endswith("/2336"):
        rows = np.flatnonzero(batch[:, 2] & 0x20)
        return rows, batch[rows, 8:2332]
    rows = np.arange(len(batch) if mode.endswith("/2324") else 0, dtype=np.intp)
    return rows, batch[rows, :2324]


def header_address(sector: bytes) -> int | None:
    """The address that a raw data sector gives for itself."""
    digits = sector[12:15].hex()
    if not sector.startswith(SYNC) or len(digits) < 6 or not digits.isdecimal():
        return None
    return (int(digits[:2]) * 60 + int(digits[2:4])) * SECOND + int(digits[4:]) - STANDARD_GAP
