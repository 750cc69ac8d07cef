"""The folders of loose files in a scan. Everything here blocks.

They are divided as on the desk. Nobody chose them, so one is taken only if something in it starts.
"""

import contextlib
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.text import human_size
from eaas.media.arrangement import archives_among, holds_papers, sets_among
from eaas.media.containers import group
from eaas.media.mastering import loose_files
from eaas.media.mastering.contents import is_sidecar
from eaas.media.mastering.forks import read_apple_double
from eaas.media.mastering.listing import LARGEST_DISC, MOST_ENTRIES
from eaas.media.wrappers import is_program_or_movie
from eaas.workflows.ingest.grouping import DOCUMENTS, PAPERWORK, PHOTOGRAPHS, folder_kind
from eaas.workflows.ingest.scan.names import on_disk, spell
from eaas.workflows.ingest.scan.walk import Listing

_FILMS = {".mov", ".qt", ".avi", ".mpg", ".mpeg", ".mp4", ".m4v", ".3gp", ".wmv", ".flv", ".rm"}
# These begin as programs or movies do.
_NEVER_START = {".dll", ".drv", ".fon", ".ocx", ".sys", ".vbx", ".x16", ".x32", ".m4a", ".wma"}
_FIRST_PAGES = {"index", "default", "start", "home"}


@dataclass
class LooseFolders:
    works: list[list[Path]] = field(default_factory=list)
    left: dict[Path, str] = field(default_factory=dict)
    """With the cause."""


def find_loose_folders(root: Path, files: list[Path], bags: list[Path]) -> LooseFolders:
    """`files` are those that lie in none of the bags."""
    found = LooseFolders()
    if files and any(path.name.lower() == "autorun.inf" for path in root.iterdir()):
        found.left[root] = "the scanned folder is itself a disc's files"
    else:
        _add_collection(found, root, files, bags)
    return found


def _add_collection(found: LooseFolders, folder: Path, files: list[Path], bags: list[Path]) -> None:
    branches: dict[Path, list[Path]] = {}
    for file in files:
        top, *below = file.parts[len(folder.parts) :]
        if below and not (top.startswith(".") or is_sidecar(Path(top))):
            branches.setdefault(folder / top, []).append(file)
    around_bags = {parent for bag in bags for parent in bag.parents}
    for members in sets_among(sorted(branches)):
        inside = [file for member in members for file in branches[member]]
        kind = folder_kind(members, inside) if around_bags.isdisjoint(members) else "collection"
        if kind == "collection":
            for member in members:
                _add_collection(found, member, branches[member], bags)
        elif images := _images(inside):
            # Programs that read a scan's report count on every image being an artifact.
            if _starts(folder, [file for file in inside if file not in images]):
                found.left[members[0]] = "only its disc images are taken"
        elif kind == "papers":
            found.left[members[0]] = "only papers and pictures"
        elif _starts(folder, inside) or _is_archived_work(folder, inside):
            found.works.append(members)
        else:
            found.left[members[0]] = "nothing in it clearly starts"


def _images(files: list[Path]) -> set[Path]:
    folders: dict[Path, list[Path]] = {}
    for file in files:
        if not file.name.startswith("._"):
            folders.setdefault(file.parent, []).append(file)
    return {file for neighbours in folders.values() for each in group(neighbours) for file in each}


def _is_archived_work(folder: Path, files: list[Path]) -> bool:
    proper = [file for file in files if not is_sidecar(file.relative_to(folder))]
    return not all(map(holds_papers, archives_among(proper)))


def _starts(folder: Path, files: list[Path]) -> bool:
    """A camera's clip among photographs, or a page saved among letters, is not enough."""
    halves = {file for file in files if is_sidecar(file.relative_to(folder))}
    proper = [file for file in files if file not in halves]

    def named(suffixes: set[str]) -> list[Path]:
        return [file for file in proper if file.suffix.lower() in suffixes]

    pages, documents = named({".htm", ".html"}), named(DOCUMENTS)
    films = list(filter(is_program_or_movie, named(_FILMS)))
    others = set(proper).difference(named(PAPERWORK | _FILMS | _NEVER_START))
    return (
        any(page.stem.lower() in _FIRST_PAGES for page in pages)
        or len(pages) > max(len(documents), 1)
        or len(films) >= max(len(documents) + len(named(PHOTOGRAPHS)), 1)
        or any(file.suffix.lower() == ".bat" or is_program_or_movie(file) for file in others)
        or any(map(_is_half_of_mac_program, halves))
    )


def _is_half_of_mac_program(path: Path) -> bool:
    with contextlib.suppress(OSError, ValueError):
        if path.parent.name == ".finf":
            with path.open("rb") as file:
                return file.read(4) == b"APPL"
        if info := read_apple_double(path):
            return info.finder.startswith(b"APPL")
    return False


def as_scanned(
    root: Path, folders: list[Path], files: list[Path], listing: Listing, workspace: Path
) -> list[Path]:
    """The folders; or copies with just these files, where they also hold what the scan left out.

    A hard link would alter a file's change time, and the next scan would read it again.
    """
    tops = tuple(f"{spell(folder.relative_to(root))}/" for folder in folders)
    for place, cause in sorted(listing.unreadable.items()):
        if place.startswith(tops):
            raise BadInput(f"{place}: {cause}")
    with contextlib.suppress(BadInput):
        if {file for folder in folders for file in loose_files(folder)[0]} == set(files):
            return folders
    for folder in folders:
        sizes = [file.stat().st_size for file in files if file.is_relative_to(folder)]
        if len(sizes) > MOST_ENTRIES or sum(sizes) > LARGEST_DISC:
            raise BadInput(
                f"{folder}: more than the limit of {MOST_ENTRIES:,} files "
                f"or {human_size(LARGEST_DISC)} for a disc"
            )
    copy = workspace / root.name
    for directory in listing.directories:
        if directory.startswith(tops):
            (copy / on_disk(directory)).mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copy2(file, copy / file.relative_to(root))
    return [copy / folder.relative_to(root) for folder in folders]
