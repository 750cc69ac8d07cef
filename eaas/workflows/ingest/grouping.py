"""Which artifacts are in what a curator dropped. Everything here blocks."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from eaas.base.errors import BadInput
from eaas.base.text import file_name
from eaas.media.arrangement import (
    IMAGES,
    PICTURES,
    arrange,
    find_artifacts,
    holds_papers,
    is_paper,
    is_web_archive,
    sets_among,
    without_companions,
)
from eaas.media.containers import group
from eaas.media.containers.checksum_files import is_checksum_file, subject_of
from eaas.media.mastering import loose_files
from eaas.media.scan_sidecars import is_scan_sidecar
from eaas.media.wrappers import archive_kind, is_program_or_movie, needs_unar
from eaas.metadata.bag.members import is_bag
from eaas.workflows.ingest.bags import bags_among, whole_bags
from eaas.workflows.ingest.mets_files import is_mets, mets_in, without_listed

Grouping = Literal["auto", "one", "collection"]

MOST_ARTIFACTS = 2000
_IMAGES = IMAGES | {".zip", ".7z", ".gz", ".xz", ".rar", ".sit", ".hqx", ".tar"}
_ON_A_DISC = {".exe", ".com", ".bat", ".inf", ".dir", ".dxr"}
DOCUMENTS = {
    *(".pdf", ".rtf", ".doc", ".docx", ".odt", ".wpd", ".pages", ".eml", ".msg"),
    *(".csv", ".xls", ".xlsx", ".ods", ".numbers", ".ppt", ".pptx", ".odp"),
}
PHOTOGRAPHS = PICTURES | {".heic", ".heif", ".avif", ".dng", ".cr2", ".cr3", ".nef", ".arw"}
PAPERWORK = PHOTOGRAPHS | DOCUMENTS | {".txt", ".md", ".log", ".db", ".ini", ".xmp"}


@dataclass
class Part:
    paths: list[Path]
    papers: list[Path] = field(default_factory=list)

    @property
    def name(self) -> str:
        more = len(self.paths) - 1
        return file_name(self.paths[0]) + (f" and {more} more" if more else "")


@dataclass
class GroupedUpload:
    parts: list[Part] = field(default_factory=list)
    left_out: list[Path] = field(default_factory=list)


def divide(dropped: list[Path], grouping: Grouping) -> GroupedUpload:
    dropped = without_listed(whole_bags(dropped))
    if grouping == "one":
        return GroupedUpload([Part(without_companions(dropped))])
    division = GroupedUpload()
    others = _add_bags(division, dropped)
    _add_files(division, [path for path in others if path.is_file()])
    folders = [path for path in others if path.is_dir()]
    if grouping == "collection":
        for folder in folders:
            _add_collection(division, folder)
    else:
        _add_folders(division, folders)
    if not division.parts and len(dropped) == len(folders) == 1:
        # A work may be nothing but pictures and texts.
        return GroupedUpload([Part(dropped)])
    if not division.parts:
        raise BadInput(
            f"{file_name(dropped[0])}: neither a disc image nor a folder of a disc's files. "
            "To make a disc of loose files, send the folder that holds them."
        )
    if len(division.parts) > MOST_ARTIFACTS:
        raise BadInput(f"That is more than {MOST_ARTIFACTS} artifacts; send it in parts.")
    return division


def gathered(part: Part, workspace: Path) -> list[Path]:
    """The paths to ingest. Papers count as attachments only in a folder with their images."""
    if not part.papers:
        return part.paths
    folder = workspace / arrange(part.paths).title.lstrip(".")
    folder.mkdir(exist_ok=True)
    neighbours = [path for path in part.paths[0].parent.iterdir() if path.is_file()]
    images = [path for files in group(neighbours) if files[0] in part.paths for path in files]
    for path in dict.fromkeys(part.paths + images + part.papers):
        (folder / path.name).hardlink_to(path)
    return [folder]


def folder_kind(members: list[Path], files: list[Path]) -> Literal["papers", "collection", "work"]:
    """What a folder, or a numbered set of them, is by its files. A scan asks this too."""
    if all(file.suffix.lower() in PAPERWORK or file.name.startswith(".") for file in files):
        return "papers"
    return "collection" if len(members) == 1 and _is_collection(members[0], files) else "work"


def _add_bags(division: GroupedUpload, paths: list[Path]) -> list[Path]:
    """Returns the other paths. A bag is never divided, since it is valid only as a whole."""
    bags = [path for path in paths if not path.name.startswith("._") and is_bag(path)]
    division.parts += [Part(members) for members in sets_among(bags)]
    return [path for path in paths if path not in bags]


def _add_files(division: GroupedUpload, files: list[Path], *, shelved: bool = False) -> None:
    files = [file for file in files if not (file.name.startswith(".") or is_scan_sidecar(file))]
    packages = [file for file in files if is_mets(file)]
    division.parts += [Part([mets]) for mets in packages]
    files = [file for file in files if file not in packages]
    images = group([file for file in files if not is_web_archive(file.name)])
    archives = [file for file in sorted(set(files).difference(*images)) if archive_kind(file)]
    works = [file for file in archives if not holds_papers(file)]
    images += [[file] for file in (works if works or images else archives)]
    parts = [Part(paths) for paths in sets_among(paths[0] for paths in images)]
    namesakes = {path.stem.casefold(): part for part in parts for path in part.paths}
    namesakes |= {
        path.name.casefold(): namesakes[files[0].stem.casefold()]
        for files in images
        for path in files
    }
    only = parts[0] if len(parts) == 1 else None
    division.parts += parts
    others = sorted(set(files).difference(*images))
    # Programs and Director's movies that are dropped together may well belong together.
    apart = not parts and all(
        is_program_or_movie(file) and file.suffix.lower() not in _ON_A_DISC for file in others
    )
    for other in others:
        suffix = other.suffix.lower()
        owner = namesakes.get(other.stem.casefold(), only)
        if owner and needs_unar(owner.paths[0]) and not (is_paper(other) or other in archives):
            owner = None
        if (len(files) == 1 or apart or (shelved and not owner)) and is_program_or_movie(other):
            division.parts.append(Part([other]))
        elif suffix in _IMAGES and not (is_web_archive(other.name) or other in archives):
            # Its ingest will say what is wrong with it.
            division.parts.append(Part([other]))
        elif parts and is_checksum_file(other):
            named = namesakes.get(subject_of(other))
            for part in [named] if named else parts:
                part.papers.append(other)
        elif suffix not in _ON_A_DISC and owner:
            owner.papers.append(other)
        else:
            division.left_out.append(other)


def _add_folders(division: GroupedUpload, folders: list[Path]) -> None:
    for members in sets_among(folder for folder in folders if not folder.name.startswith(".")):
        files = [file for member in members for file in _files_in(member)]
        if packages := [member for member in members if len(mets_in(member)) == 1]:
            division.parts += [Part([member]) for member in packages]
            _add_folders(division, [member for member in members if member not in packages])
        elif any(bags_among(member, files) for member in members):
            for member in members:
                _add_collection(division, member)
        elif (kind := folder_kind(members, files)) == "papers":
            division.left_out += members
        elif kind == "collection":
            _add_collection(division, members[0])
        else:
            division.parts.append(Part(members))


def _files_in(folder: Path) -> list[Path]:
    """A folder that a scan keeps its sidecars in has none, and is no fault."""
    only_sidecars = all(path.is_dir() or is_scan_sidecar(path) for path in folder.rglob("*"))
    return [] if only_sidecars else loose_files(folder)[0]


def _add_collection(division: GroupedUpload, folder: Path) -> None:
    inside = _add_bags(division, without_listed(sorted(folder.iterdir())))
    _add_files(division, [path for path in inside if path.is_file()], shelved=True)
    _add_folders(division, [path for path in inside if path.is_dir()])


def _is_collection(folder: Path, files: list[Path]) -> bool:
    """A disc's own files may include images too, but then a program lies at the top."""
    if any(file.parent == folder and file.suffix.lower() in _ON_A_DISC for file in files):
        return False
    if mets_in(folder) or any(mets_in(path) for path in folder.iterdir() if path.is_dir()):
        return True
    isos = [file for file in files if file.suffix.lower() == ".iso" and file.name[0] != "."]
    damaged = set(isos).difference(*group(isos))
    return len(find_artifacts(folder, files)) + len(damaged) > 1
