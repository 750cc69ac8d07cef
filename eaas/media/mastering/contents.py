"""What goes on the disc: the folder's files, each joined with its Mac half."""

import unicodedata
from dataclasses import dataclass, field, replace
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.text import human_size
from eaas.media.mastering.forks import (
    Fork,
    MacInfo,
    read_apple_double,
    read_bare_halves,
    read_mac_binary,
    resource_types,
)
from eaas.media.mastering.listing import Listing
from eaas.media.mastering.names import listed, shown

LARGEST_HYBRID = 2 * 10**9
"""System 7 mounts no larger volume."""
MOST_HYBRID_FILES = 20_000
"""Each fork takes at least one of the 65,535 blocks of an HFS volume."""
_BARE_FOLDERS = (".rsrc", ".finf")
"""Where BasiliskII and SheepShaver keep resource forks and the Finder's information."""
_SIDECAR_FOLDERS = ("__MACOSX", ".AppleDouble", *_BARE_FOLDERS)


@dataclass(frozen=True)
class File:
    place: Path
    """Relative to the folder."""
    name: str
    data: Path | Fork
    modified: int
    mac: MacInfo | None = None


@dataclass
class Contents:
    files: list[File] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)
    """Relative to the folder. Those that hold files need not be among them."""
    warnings: list[str] = field(default_factory=list)

    @property
    def hybrid(self) -> bool:
        return any(file.mac for file in self.files)


def is_sidecar(place: Path) -> bool:
    """Whether the name alone shows that it is what a Mac keeps about other files."""
    named = place.name.startswith("._") or place.name == ".DS_Store"
    return named or any(part in _SIDECAR_FOLDERS for part in place.parts)


def gather(folder: Path, listing: Listing) -> Contents:
    contents = Contents()
    places = (path.relative_to(folder) for path in listing.folders)
    contents.folders = [p for p in places if not any(n in p.parts for n in _SIDECAR_FOLDERS)]
    sidecars: dict[Path, MacInfo] = {}
    present = set(listing.files)
    for path in listing.files:
        place = path.relative_to(folder)
        file = File(place, path.name, path.resolve(), int(path.stat().st_mtime))
        try:
            if _owner(place) and (info := _read_sidecar(path, place, present)):
                sidecars[_one_of_a_pair(path, place, present)] = info
                continue
            if wrapped := read_mac_binary(path):
                modified = wrapped.info.modified or file.modified
                file = File(place, wrapped.name, wrapped.data, modified, wrapped.info)
        except ValueError as damage:
            contents.warnings.append(
                f"The Mac file {shown(place)} is on the disc as it is, not unpacked: {damage}"
            )
        contents.files.append(file)
    _join(contents, sidecars)
    if not contents.files:
        raise BadInput(f"{folder}: the folder holds no files but macOS's notes on missing ones")
    if contents.hybrid:
        _check_hybrid_limits(folder, listing, contents)
    return contents


def _read_sidecar(path: Path, place: Path, present: set[Path]) -> MacInfo | None:
    if info := read_apple_double(path):
        return info
    if place.parent.name in _BARE_FOLDERS:
        pair = (path.parent.with_name(name) / path.name for name in _BARE_FOLDERS)
        return read_bare_halves(*(half if half in present else None for half in pair))
    # A Mac's own NAME.rsrc, such as ResEdit makes, has a Mac half or no namesake.
    is_fork = (
        place.suffix.lower() == ".rsrc"
        and path.with_suffix("") in present
        and not any(path.parent / name in present for name in _sidecar_names(path.name))
        and resource_types(path) is not None
    )
    return read_bare_halves(path, None) if is_fork else None


def _sidecar_names(name: str) -> list[str]:
    return [f"._{name}", f"{name}.rsrc", *(f"{folder}/{name}" for folder in _SIDECAR_FOLDERS)]


def _one_of_a_pair(path: Path, place: Path, present: set[Path]) -> Path:
    """The two bare halves of a file count as one sidecar, under the fork's name."""
    if place.parent.name == ".finf" and path.parent.with_name(".rsrc") / path.name in present:
        return place.parent.with_name(".rsrc") / place.name
    return place


def _owner(place: Path) -> Path | None:
    """The file that this one describes, if it is named as a Mac half is."""
    if place.parent.name in _BARE_FOLDERS:
        return place.parent.parent / place.name
    if place.parent.name == ".AppleDouble":
        above = place.parent.parent
        return above if place.name == ".Parent" else above / place.name
    if place.name.startswith("._") and place.name not in ("._", "._.."):
        return Path(*(part for part in place.parent.parts if part != "__MACOSX"), place.name[2:])
    return place.with_suffix("") if place.suffix.lower() == ".rsrc" and place.stem != "." else None


def _join(contents: Contents, sidecars: dict[Path, MacInfo]) -> None:
    # An archive may spell the accents of a file and of its sidecar differently.
    positions = {_composed(file.place): n for n, file in enumerate(contents.files)}
    folders = {_composed(place): place for place in (Path(), *contents.folders)}
    unused = []
    for place, info in sidecars.items():
        owner = _owner(place) or place
        key = _composed(owner)
        if not info.shows_mac_origin or key in folders:
            unused.append(place)
        elif key not in positions:
            # Copying often loses a file whose data fork is empty, as a 68k program's is.
            positions[key] = len(contents.files)
            source = info.resource.path
            modified = info.modified or int(source.stat().st_mtime)
            owner = folders.get(_composed(owner.parent), owner.parent) / owner.name
            contents.files.append(File(owner, owner.name, Fork(source, 0, 0), modified, info))
        elif (file := contents.files[positions[key]]).mac:
            contents.warnings.append(
                f"Left off the disc: {shown(place)}, a second set of Mac data for {shown(owner)}"
            )
        else:
            joined = replace(file, mac=info, modified=info.modified or file.modified)
            contents.files[positions[key]] = joined
    if unused:
        contents.warnings.append(
            "Left off the disc, since they hold only extended attributes or Finder settings: "
            + listed(unused)
        )


def _composed(place: Path) -> str:
    return unicodedata.normalize("NFC", str(place))


def _check_hybrid_limits(folder: Path, listing: Listing, contents: Contents) -> None:
    if len(contents.files) > MOST_HYBRID_FILES:
        raise BadInput(
            f"{folder}: more than the limit of {MOST_HYBRID_FILES:,} files for a Mac disc"
        )
    if sum(path.stat().st_size for path in listing.files) > LARGEST_HYBRID:
        raise BadInput(
            f"{folder}: larger than the limit of {human_size(LARGEST_HYBRID)} for a Mac disc"
        )
