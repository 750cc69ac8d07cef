"""CloneCD: a table of contents (CCD), raw sectors (IMG) and subchannel data (SUB)."""

import re
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.text import read_limited, tidy, unicode_encoding
from eaas.media.containers.companions import Companions, SheetFolder
from eaas.media.containers.layout import (
    RAW_SECTOR,
    Layout,
    Run,
    StoredTrack,
    control_flags,
    data_mode,
    isrc_in,
)
from eaas.media.containers.signatures import MAX_SHEET
from eaas.media.containers.workspace import Workspace, read_at

_LEAD_OUT = 0xA2
_DATA = 4


def companions(path: Path) -> Companions:
    folder = SheetFolder(path)
    found = folder.companions([f"{path.stem}.img"])
    found.files.append(folder.find(f"{path.stem}.sub"))
    return found


def read(path: Path, workspace: Workspace) -> Layout:
    sections, isrcs = _sections(path)
    if sections.get("disc", {}).get("datatracksscrambled"):
        raise BadInput(f"{path}: its data tracks are scrambled; rip the disc again without that")
    image = companions(path).require()[0]
    try:
        return Layout(_tracks(sections, isrcs, image))
    except KeyError as error:
        raise BadInput(f"{path}: damaged: an entry has no {error.args[0]}") from error


def _tracks(
    sections: dict[str, dict[str, int]], isrcs: dict[str, str], image: Path
) -> list[StoredTrack]:
    entries = [values for name, values in sections.items() if name.startswith("entry")]
    ends = {e.get("session", 1): e["plba"] for e in entries if e["point"] == _LEAD_OUT}
    listed = sorted((e for e in entries if 1 <= e["point"] <= 99), key=lambda e: e["point"])

    def first_sector(entry: dict[str, int]) -> int:
        return sections.get(f"track{entry['point']}", {}).get("index0", entry["plba"])

    tracks: list[StoredTrack] = []
    left_out = 0
    for entry, following in zip(listed, [*listed[1:], None], strict=False):
        session, start = entry.get("session", 1), entry["plba"]
        pregap = max(0, start - max(0, first_sector(entry)))
        if tracks and tracks[-1].session != session:
            # The file goes straight from the end of one session to the next one's first track.
            left_out += start - tracks[-1].start - tracks[-1].sectors
            pregap = 0
        if following and following.get("session", 1) == session:
            end = first_sector(following)
        else:
            end = ends.get(session, left_out + image.stat().st_size // RAW_SECTOR)
        offset = (start - left_out) * RAW_SECTOR
        is_data = entry["control"] & _DATA
        mode = data_mode(read_at(image, offset, 16), RAW_SECTOR) if is_data else "AUDIO"
        run = Run(image, offset, RAW_SECTOR, end - start)
        gap = Run(image, offset - pregap * RAW_SECTOR, RAW_SECTOR, pregap)
        tracks.append(StoredTrack(entry["point"], mode, start, [run], pregap, [gap], session))
        tracks[-1].flags = control_flags(entry["control"])
        tracks[-1].isrc = isrcs.get(f"track{entry['point']}", "")
    return tracks


def _sections(path: Path) -> tuple[dict[str, dict[str, int]], dict[str, str]]:
    """The numbers and the ISRC in each section, by names in lower case without spaces."""
    data = read_limited(path, MAX_SHEET)
    sections: dict[str, dict[str, int]] = {}
    values: dict[str, int] = {}
    isrcs: dict[str, str] = {}
    name = ""
    for line in tidy(data.decode(unicode_encoding(data), "replace")).lower().split("\n"):
        line = "".join(line.split())
        if line.startswith("["):
            name = line.strip("[]")
            values = sections.setdefault(name, {})
        elif line.startswith("isrc="):
            isrcs[name] = isrc_in(line.removeprefix("isrc="))
        elif match := re.fullmatch(r"(\w+)=(0x[0-9a-f]{1,8}|-?[0-9]{1,10})", line):
            values[match[1]] = int(match[2], 16 if "x" in match[2] else 10)
    return sections, isrcs
