"""When a work was made: by its files' dates, and at the earliest by what it was made with."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from eaas.base.dates import now
from eaas.media.findings import FoundFile, FoundVolume
from eaas.media.playable import content_of

_LITTER = re.compile(r"(^|/)(\.[^/]*|thumbs\.db|desktop (db|df)|desktop\.ini|trans\.tbl)$", re.I)
_EARLIEST_YEAR = 1984
_LAST_YEAR_OF_THE_PERIOD = 2012
_RELEASED = {
    "director": {
        "3.0": 1991, "3.1": 1992, "4.0": 1994, "5.0": 1996, "6.0": 1997, "7.0": 1998, "8.0": 2000,
        "8.5": 2001, "10.0": 2004, "11.0": 2008, "11.5": 2009, "12.0": 2013,
    },
    "flash": {
        "1": 1996, "2": 1997, "3": 1998, "4": 1999, "5": 2000, "6": 2002, "7": 2003, "8": 2005,
        "9": 2006, "10": 2008,
    },
}  # fmt: skip
_WINDOWS_RELEASED = {"4.0": 1995, "4.1": 1998, "5.0": 2000, "5.1": 2001, "6.0": 2006}


class Dated(NamedTuple):
    year: int
    reason: str


def by_dates(volumes: Sequence[FoundVolume], *, copied: bool) -> Dated | None:
    plausible = range(_EARLIEST_YEAR, (_LAST_YEAR_OF_THE_PERIOD if copied else now().year) + 1)
    years = sorted(
        file.modified.year
        for volume in volumes
        for file in volume.files
        if file.modified and file.modified.year in plausible and not _LITTER.search(file.path)
    )
    mastered = [v.created.year for v in volumes if v.created and v.created.year in plausible]
    if years:
        # The very newest may come from one computer with a wrong clock.
        year = years[-1 - len(years) // 20]
        if not mastered or year <= max(mastered):
            return Dated(year, f"The newest files date from {year}.")
    return Dated(max(mastered), f"It was mastered in {max(mastered)}.") if mastered else None


def earliest(files: Iterable[FoundFile]) -> Dated | None:
    """The year before which these files cannot all have been made."""
    return max((d for file in files for d in _bounds(file)), key=lambda d: d.year, default=None)


def _bounds(file: FoundFile) -> Iterator[Dated]:
    def bound(year: int, why: str) -> Dated:
        return Dated(year, f"It is from {year} at the earliest, since {file.path} {why}.")

    content = content_of(file)
    if content and (year := _RELEASED.get(content.format, {}).get(content.version or "")):
        yield bound(year, f"is of {content.format.title()} {content.version}")
    windows = str(file.metadata.get("windows_version"))
    if "win32" in file.runs_on and windows in _WINDOWS_RELEASED:
        yield bound(_WINDOWS_RELEASED[windows], f"asks for Windows {windows}")
    built = str(file.metadata.get("link_date"))[:4]
    # Some linkers and packers write other things there, so it must not follow the file's own date.
    if built.isdecimal() and not (file.modified and int(built) > file.modified.year):
        yield bound(int(built), "was built then")
