"""Floppies of different sizes in one drive.

QEMU cannot change a drive's type, and gives a disk that does not fit it the wrong geometry. So a
5.25-inch disk goes into a 3.5-inch drive as a larger one that has each sector at the same
cylinder, head and number. Outside the session it is always in its own layout.
"""

import asyncio
import struct
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import Image, MountedMedium
from eaas.emulation.image_headers import SECTOR
from eaas.emulation.images import difference, flatten, read_part

DriveType = Literal["auto", "120", "144", "288"]
"""QEMU's names, after the megabytes that each takes."""

_CYLINDERS = 80


@dataclass(frozen=True)
class Geometry:
    cylinders: int
    heads: int
    sectors: int

    @property
    def padded_track(self) -> int:
        return (9 if self.sectors <= 9 else 18) * SECTOR

    @property
    def padded_size(self) -> int:
        return _CYLINDERS * 2 * self.padded_track

    def tracks(self) -> Iterator[slice]:
        """Where each lies in the padded image."""
        for cylinder in range(self.cylinders):
            for head in range(self.heads):
                start = (cylinder * 2 + head) * self.padded_track
                yield slice(start, start + self.sectors * SECTOR)


_FIVE_INCH = {
    160 << 10: Geometry(40, 1, 8),
    180 << 10: Geometry(40, 1, 9),
    320 << 10: Geometry(40, 2, 8),
    360 << 10: Geometry(40, 2, 9),
    410 << 10: Geometry(41, 2, 10),
    420 << 10: Geometry(42, 2, 10),
    880 << 10: Geometry(80, 2, 11),
    1200 << 10: Geometry(80, 2, 15),
}
_PADDED = _FIVE_INCH | {640 << 10: Geometry(80, 2, 8)}
"""QEMU knows no disk of 640 kB in any drive."""


def drive_type(media: Sequence[MountedMedium]) -> DriveType:
    """The one that takes all of these floppies. Blocks."""
    sizes = {medium.path.stat().st_size for medium in media if medium.kind == "floppy"}
    if not sizes:
        return "auto"
    if sizes <= _FIVE_INCH.keys():
        return "120"
    # The BIOS reads no more sectors of a track than the drive's own format has.
    return "288" if max(sizes) > 1440 << 10 else "144"


def geometry_to_pad(floppy: Path, drive: DriveType) -> Geometry | None:
    """None where the drive reads it as it is. Blocks."""
    usual = _PADDED.get(floppy.stat().st_size)
    if usual is None or drive == "120":
        return None
    with floppy.open("rb") as file:
        sectors, heads = struct.unpack_from("<HH", file.read(SECTOR), 24)
    # A single-sided 3.5-inch disk has the size of a double-sided 5.25-inch one.
    if (usual.cylinders, usual.heads, usual.sectors, heads) == (40, 2, sectors, 1):
        return Geometry(_CYLINDERS, 1, sectors)
    return usual


async def pad(sandbox: Sandbox, layers: Sequence[Image], geometry: Geometry, target: Path) -> None:
    """Write the padded disk, whole, as qcow2."""
    with tempfile.TemporaryDirectory() as folder:
        own, padded = Path(folder, "own"), Path(folder, "padded")
        await flatten(sandbox, layers, own)
        await asyncio.to_thread(_spread, own, geometry, padded)
        await difference(sandbox, [], Image(padded), target)


def _spread(own: Path, geometry: Geometry, padded: Path) -> None:
    content = bytearray(geometry.padded_size)
    with own.open("rb") as file:
        for track in geometry.tracks():
            length = track.stop - track.start
            content[track] = file.read(length).ljust(length, b"\0")
    padded.write_bytes(content)


async def unpad(sandbox: Sandbox, disk: Path, geometry: Geometry, base: Sequence[Image]) -> None:
    """Replace a padded disk by its difference from `base`."""
    content = await read_part(sandbox, [Image(disk, "qcow2")], 0, geometry.padded_size)
    with tempfile.TemporaryDirectory() as folder:
        own = Path(folder, "own")
        await asyncio.to_thread(own.write_bytes, b"".join(content[t] for t in geometry.tracks()))
        await difference(sandbox, base, Image(own), disk)
