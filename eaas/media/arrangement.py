"""Which files make up one artifact, and what part each plays."""

import bisect
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.text import file_name
from eaas.media.containers import group
from eaas.media.containers.checksum_files import is_checksum_file
from eaas.media.mastering import loose_files
from eaas.media.mastering.contents import is_sidecar
from eaas.media.wrappers import archive_kind, is_program_or_movie

MOST_MEDIA = 100

PICTURES = {".png", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".bmp", ".webp"}
_PAPERS = {
    *(".txt", ".md", ".nfo", ".rtf", ".pdf", ".doc", ".docx", ".odt", ".htm", ".html", ".log"),
    *(".yaml", ".yml", ".json", ".xml", ".csv", ".xlsx"),
    *(".db", ".ini", ".m3u", ".toc"),
}
_PAGES = {".htm", ".html"}
IMAGES = {
    *(".iso", ".img", ".ima", ".dsk", ".bin", ".cue", ".toast", ".cdr", ".nrg", ".mdf", ".mds"),
    *(".ccd", ".dmg", ".chd"),
}
_STARTS_A_DISC = {".exe", ".com", ".bat", ".inf", ".dir", ".dxr", *_PAGES}
_FEW = 10
_OF_PAPERS = re.compile(
    r"(?<![a-z])(scans?|covers?|artwork|booklet|manuals?|docs|documentation|photos|screenshots)$",
    re.I,
)
_PROGRAM_MARKS = (b"MZ", b"RIFX", b"XFIR", b"Joy!")
_DISC_NUMBER = re.compile(
    r"[\s._,-]*[(\[]?(?:(?<![a-z])cd(?:-?rom)?|dis[ck](?:ette)?|dvd|floppy)"
    r"[\s._#-]*(?P<number>\d{1,2}|(?<=[\s._-])[a-h])(?:[\s._-]*(?:of|von|de)[\s._-]*\d+)?"
    r"(?![a-z0-9])[)\]]?",
    re.I,
)
_SUFFIXES = re.compile(r"(\.[a-z]\w{1,4})?(\.(gz|xz|bz2|zip|7z|rar|tar|tgz|sit|hqx|bin))*$", re.I)


@dataclass
class Arrangement:
    title: str
    source: str
    """The name of the file or folder that was handed in."""
    media: list[Path] = field(default_factory=list)
    """In order: images, sheets, archives, and folders of loose files."""
    attachments: dict[str, Path] = field(default_factory=dict)
    """What lay beside the images, by its path in their folder."""
    warnings: list[str] = field(default_factory=list)


def arrange(paths: Sequence[Path]) -> Arrangement:
    """One artifact from these files and folders."""
    first = Path(os.path.abspath(paths[0]))  # noqa: PTH100 (a link keeps its own name)
    title = title_of(first)
    if len(paths) > 1:
        title = _DISC_NUMBER.sub("", title).strip(" ._-") or file_name(first.parent)
    arrangement = Arrangement(title or "Untitled", file_name(first))
    for path in paths:
        if path.is_dir():
            _add_folder(arrangement, path)
        elif is_web_archive(path.name) and not all(is_web_archive(each.name) for each in paths):
            arrangement.attachments[file_name(path)] = path
        else:
            arrangement.media.append(path)
    if len(arrangement.media) > MOST_MEDIA:
        raise BadInput(
            f"{paths[0]}: more than {MOST_MEDIA} discs for one artifact; "
            "to take in a collection, run `eaas scan --ingest`"
        )
    return arrangement


def is_web_archive(name: str) -> bool:
    return name.lower().endswith((".warc", ".warc.gz", ".wacz"))


def without_companions(paths: Sequence[Path]) -> list[Path]:
    """A shell's `*` names a sheet, its tracks and their checksums, of which the first is enough."""
    files = [path for path in paths if path.is_file()] if len(paths) > 1 else []
    found = _images_among(files)
    companions = {path for images in found for path in images[1:]}
    companions.update(filter(is_checksum_file, files if found else ()))
    return [path for path in paths if path not in companions]


def sets_among(paths: Iterable[Path]) -> list[list[Path]]:
    """Join neighbours whose names differ only by “disc 1”, “CD2” and so on, in that order."""
    sets: dict[object, list[Path]] = {}
    for path in dict.fromkeys(paths):
        name, place = title_of(path), path.parent
        if not _DISC_NUMBER.search(name) and _DISC_NUMBER.fullmatch(file_name(place)):
            name, place = file_name(place), place.parent
        numbered = _DISC_NUMBER.search(name)
        key = (place, _DISC_NUMBER.sub("", name).casefold()) if numbered else path
        sets.setdefault(key, []).append(path)
    return [
        part
        for (key, members) in sets.items()
        # “CD01” to “CD40” in one folder are a collection's shelf numbers, not a set.
        for part in (
            [[member] for member in members]
            if isinstance(key, tuple) and not key[1] and len(members) > 9
            else [sorted(members, key=_in_order)]
        )
    ]


def find_artifacts(folder: Path, files: Iterable[Path]) -> list[list[Path]]:
    """The artifacts among the files of a collection, each as the paths to ingest."""
    found = []
    names = sorted(map(str, files))
    paths = [Path(name) for name in names]
    images = [members[0] for members in _images_among(paths)]
    for members in sets_among([*images, *_shelved_archives(folder, paths, images)]):
        home = Path(os.path.commonpath([member.parent for member in members]))
        # “0” is the character after “/”.
        within = names[bisect.bisect(names, f"{home}/") : bisect.bisect_left(names, f"{home}0")]
        found.append([home] if home != folder and _is_one_work(members, within) else members)
    return found


def media_among(files: Sequence[Path]) -> list[list[Path]]:
    """Each image with its companions; none where the files are those of a disc."""
    images = _images_among(files)
    return images if _only_accompany(sorted(set(files).difference(*images)), images) else []


def archives_among(files: Sequence[Path], *, beside_images: bool = False) -> list[Path]:
    """The archives that these files amount to; none where they are part of a work's own files."""
    found = [file for file in files if archive_kind(file)]
    if not found:
        return []
    others = set(files).difference(found)
    if beside_images:
        others = others.difference(*_images_among(others))
    if not all(map(is_paper, others)) or (len(found) > _FEW and len(sets_among(found)) > 1):
        return []
    if len(others) > _FEW and _size_of(others) > _size_of(found):
        return []
    return sorted([file for file in found if not holds_papers(file)] or found, key=_in_order)


def holds_papers(archive: Path) -> bool:
    return bool(_OF_PAPERS.search(title_of(archive)))


def is_paper(path: Path) -> bool:
    """Beside an archive. A page is none, since a site offers archives for download."""
    return _accompanies(path) and path.suffix.lower() not in _PAGES


def holds_images(files: Sequence[Path]) -> bool:
    """Whether an archive's files are images, even damaged ones, and not the files of a disc."""
    if any(not archive_kind(members[0]) for members in media_among(files)):
        return True
    content = [file for file in files if not _accompanies(file)]
    return bool(content) and all(
        file.suffix.lower() in IMAGES and not is_program_or_movie(file) for file in content
    )


def _shelved_archives(root: Path, files: list[Path], images: list[Path]) -> list[Path]:
    """The archives of a collection that are works, and not part of one or papers about one."""
    candidates = [file for file in set(files).difference(images) if archive_kind(file)]
    if not candidates:
        return []
    discs = {file.parent for file in files if file.suffix.lower() in _STARTS_A_DISC} - {root}
    works = Counter(members[0].parent for members in sets_among(images))
    return sorted(
        file
        for file in candidates
        if discs.isdisjoint(file.parents)
        and not holds_papers(file)
        and (file.parent == root or works[file.parent] != 1)
    )


def _size_of(files: Iterable[Path]) -> int:
    return sum(path.stat().st_size for path in files)


def _is_one_work(members: list[Path], names: list[str]) -> bool:
    """Whether the files are these images, something that describes them, and nothing else."""
    if len(names) > 10 * MOST_MEDIA:
        return False
    within = [Path(name) for name in names]
    images = _images_among(within) or [[path] for path in archives_among(within)]
    others = set(within).difference(*images)
    return len(images) == len(members) and bool(others) and all(map(_accompanies, others))


def _images_among(files: Iterable[Path]) -> list[list[Path]]:
    folders: dict[Path, list[Path]] = {}
    for file in files:
        if not (file.name.startswith("._") or is_web_archive(file.name)):
            folders.setdefault(file.parent, []).append(file)
    return [images for neighbours in folders.values() for images in group(neighbours)]


def _add_folder(arrangement: Arrangement, folder: Path) -> None:
    files, warnings = loose_files(folder)
    images = _images_among(file for file in files if len(file.relative_to(folder).parts) <= 3)
    proper = [file for file in files if not is_sidecar(file.relative_to(folder))]
    archives = _rest_of_the_set(images, proper) if images else archives_among(proper)
    images += [[path] for path in archives]
    others = sorted(set(files).difference(*images))
    if images and (images == [[path] for path in archives] or _only_accompany(others, images)):
        arrangement.media += sorted((paths[0] for paths in images), key=_in_order)
        arrangement.warnings += warnings
        for file in (other for other in others if not other.name.endswith(".eaas.json")):
            name = "/".join(file_name(Path(part)) for part in file.relative_to(folder).parts)
            arrangement.attachments[name] = file
    elif len(discs := numbered_folders(folder)) > 1:
        arrangement.media += discs
    else:
        arrangement.media.append(folder)
        if images and any(map(_accompanies, others)):
            arrangement.warnings.append(
                f"{file_name(folder)}: taken as a disc's own files, although it holds an image. "
                "Any papers in it are on that disc, where visitors can open them"
            )


def _rest_of_the_set(images: list[list[Path]], files: list[Path]) -> list[Path]:
    """Beside images an archive is an attachment, unless it is numbered as one of their set."""
    firsts = {paths[0] for paths in images}
    others = [file for file in set(files).difference(*images) if _DISC_NUMBER.search(file.name)]
    sets = sets_among([*firsts, *filter(archive_kind, others)])
    return [path for each in sets if firsts & set(each) for path in each if path not in firsts]


def numbered_folders(folder: Path) -> list[Path]:
    """The folders of a set of loose discs, where that is all there is."""
    shown = [path for path in folder.iterdir() if not path.name.startswith(".")]
    numbered = all(
        path.is_dir() and not path.is_symlink() and _DISC_NUMBER.search(path.name) for path in shown
    )
    return sorted(shown, key=_in_order) if numbered else []


def _only_accompany(others: list[Path], images: list[list[Path]]) -> bool:
    """The loose files of a disc may include an image too, such as that of a boot floppy."""
    if all(map(_accompanies, others)):
        return True
    smaller = _size_of(others) < _size_of(path for paths in images for path in paths)
    return smaller and not any(map(_is_program, others))


def _accompanies(path: Path) -> bool:
    is_paper = path.suffix.lower() in PICTURES | _PAPERS or is_checksum_file(path)
    return is_paper or is_web_archive(path.name) or path.name.startswith(".")


def _is_program(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4).startswith(_PROGRAM_MARKS) or path.suffix.lower() in (".com", ".bat")


def title_of(path: Path) -> str:
    name = file_name(path)
    return name if path.is_dir() else _SUFFIXES.sub("", name, count=1) or name


def _in_order(path: Path) -> tuple[str, list[str]]:
    """By disc number, then by name with 2 before 10."""
    text = "/".join(path.parts[-2:]).casefold()
    numbers = [found["number"] for found in _DISC_NUMBER.finditer(text)]
    return (
        numbers[-1].zfill(3) if numbers else "",
        [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", text)],
    )
