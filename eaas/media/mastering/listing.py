"""Listing a folder, within limits and without leaving it."""

import os
import stat
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.errors import BadInput, describe_os_error
from eaas.base.text import human_size
from eaas.media.mastering.names import shown
from eaas.media.scan_sidecars import is_scan_sidecar

MOST_ENTRIES = 60_000
"""ISO 9660 numbers its folders in 16 bits."""
DEEPEST = 32
LARGEST_FILE = 4 * 10**9
LARGEST_DISC = 8_500 * 10**6


@dataclass
class Listing:
    files: list[Path] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def walk(folder: Path) -> Listing:
    walker = _Walker(folder)
    try:
        walker.visit(folder, (folder.resolve(strict=True),))
    except OSError as error:
        raise BadInput(describe_os_error(error)) from error
    listing = walker.listing
    if not listing.files:
        raise BadInput("; ".join([f"{folder}: the folder holds no files", *listing.warnings[:3]]))
    return Listing(sorted(listing.files), sorted(listing.folders), sorted(listing.warnings))


@dataclass
class _Walker:
    root: Path
    listing: Listing = field(default_factory=Listing)
    entries: int = 0
    size: int = 0

    def visit(self, folder: Path, above: tuple[Path, ...]) -> None:
        """`above` holds the real path of each folder from the root down to this one."""
        if len(above) > DEEPEST + 1:
            raise BadInput(f"{self.root}: folders are nested deeper than the limit of {DEEPEST}")
        with os.scandir(folder) as entries:
            for entry in entries:
                if is_scan_sidecar(entry.path):
                    continue
                self.entries += 1
                if self.entries > MOST_ENTRIES:
                    raise BadInput(
                        f"{self.root}: more than the limit of {MOST_ENTRIES:,} files and folders"
                    )
                path = folder / entry.name
                if cause := self._take(path, entry.is_symlink(), above):
                    self.listing.warnings.append(
                        f"Left out {shown(path.relative_to(self.root))}: {cause}"
                    )

    def _take(self, path: Path, is_link: bool, above: tuple[Path, ...]) -> str | None:
        """Add the entry to the listing, or say why not."""
        real = None
        if is_link:
            try:
                real = path.resolve(strict=True)
            except (OSError, RuntimeError):
                return "a link that leads nowhere"
            if not real.is_relative_to(above[0]):
                return "a link that points outside the folder"
            if any(folder.is_relative_to(real) for folder in above):
                return "a link that makes a loop"
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            self.listing.folders.append(path)
            self.visit(path, (*above, real or above[-1] / path.name))
        elif stat.S_ISREG(status.st_mode):
            self._weigh(path, status.st_size)
            self.listing.files.append(path)
        else:
            return "a pipe, socket or device, not a file"
        return None

    def _weigh(self, path: Path, size: int) -> None:
        self.size += size
        if size > LARGEST_FILE:
            raise BadInput(
                f"{path}: larger than the limit of {human_size(LARGEST_FILE)} for a file on a disc"
            )
        if self.size > LARGEST_DISC:
            raise BadInput(
                f"{self.root}: larger than the limit of {human_size(LARGEST_DISC)} for a disc"
            )
