"""Finding a METS package, and checking its files. Everything here blocks."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.checksums import BY_LENGTH, SUMS, checksums, first_of
from eaas.base.errors import BadInput
from eaas.base.progress import Progress
from eaas.base.text import file_name
from eaas.metadata.constraints import Inhibitor
from eaas.metadata.markup import Element
from eaas.metadata.survey import references
from eaas.metadata.survey.objects import links
from eaas.metadata.survey.parsing import begins_as_mets, may_be_mets, read_mets
from eaas.metadata.survey.statements import inhibitors, premis, text_at

MOST_DOCUMENTS = 1000


@dataclass
class Listed:
    path: Path
    use: str
    """That of the file or its group, in lower case; “metadata” for what an mdRef names."""
    size: str | None
    checksums: list[tuple[str, str]]


@dataclass
class MetsPackage:
    folder: Path
    documents: dict[Path, Element] = field(default_factory=dict)
    """The main one, then those that it points to."""
    sections: dict[Element, Element] = field(default_factory=dict)
    """What each section of metadata holds."""
    files: list[Listed] = field(default_factory=list)
    inhibitors: list[Inhibitor] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_mets(path: Path) -> bool:
    return may_be_mets(path.name) and path.is_file() and begins_as_mets(str(path))


def mets_in(folder: Path) -> list[Path]:
    """At its top; else where a bag or a Rosetta deposit has it."""
    for place in (folder, folder / "data", folder / "content"):
        if place.is_dir() and (place == folder or not place.is_symlink()):
            found = [p for p in sorted(place.iterdir()) if not p.is_symlink() and is_mets(p)]
            if found:
                return [path for path in found if path.name.lower() == "mets.xml"] or found
    return []


def without_listed(paths: Sequence[Path]) -> list[Path]:
    """A shell's `*` names both a METS file and its files, of which the METS file is enough."""
    taken: set[Path] = set()
    for path in paths if len(paths) > 1 else ():
        # Its own ingest will say what is wrong with it.
        with contextlib.suppress(BadInput, OSError):
            if is_mets(path):
                files = {file.path for file in read_package(path, path.parent).files}
                files.discard(path.resolve())
                if path.resolve() not in taken:
                    taken.update(files, *(file.parents for file in files))
    return [path for path in paths if path.resolve() not in taken]


def read_package(mets: Path, folder: Path) -> MetsPackage:
    package = MetsPackage(folder.resolve())
    waiting = [mets.parent.resolve() / mets.name]
    for path in waiting:
        if path in package.documents:
            continue
        if len(package.documents) == MOST_DOCUMENTS:
            raise BadInput(f"{mets}: points to more than {MOST_DOCUMENTS:,} METS files")
        try:
            if (root := read_mets(str(path))) is None:
                raise BadInput("not METS")
        except BadInput as error:
            raise BadInput(f"{path}: {error}") from error
        package.documents[path] = root
        waiting += _read_document(package, root, path.parent)
    return package


def _read_document(package: MetsPackage, root: Element, home: Path) -> list[Path]:
    """Returns the METS files that it points to."""
    namespace = str(root.tag).removesuffix("mets")
    by_id: dict[str | None, list[Element]] = {}
    for element in root.iter(f"{namespace}mdWrap", f"{namespace}mdRef"):
        if (section := element.getparent()) is None or not references.is_current(section):
            continue
        if (content := _content(package, element, home)) is not None:
            package.sections[section] = content
            for holder in (section, *section.iterancestors()):
                by_id.setdefault(holder.get("ID"), []).append(content)
    for file in root.iter(f"{namespace}file"):
        holders = [file, *file.iterancestors()]
        if any(holder.tag == file.tag for holder in holders[1:]):
            continue  # A part of another file, such as a member of a ZIP.
        use = next(filter(None, (holder.get("USE") for holder in holders)), "").lower()
        pointers = file.findall(f"{namespace}FLocat")
        if not pointers:
            package.warnings.append(f"{file.get('ID')}: has no location, so it was not checked")
        elif path := _locate(package, pointers, home):
            described = [c for link in links(file, inherited=False) for c in by_id.get(link, ())]
            package.files.append(_listed(path, use, file, _fixity(described)))
            package.inhibitors += inhibitors(described, file_name(path))
    pointed = (_locate(package, [pointer], home) for pointer in root.iter(f"{namespace}mptr"))
    return [path for path in pointed if path]


def _content(package: MetsPackage, element: Element, home: Path) -> Element | None:
    try:
        if str(element.tag).endswith("mdWrap"):
            return references.unwrapped(element)
        if path := _locate(package, [element], home):
            package.files.append(_listed(path, "metadata", element, []))
            return references.referenced(element, home, package.folder)
    except BadInput as error:
        package.faults.append(str(error))
    return None


def _locate(package: MetsPackage, pointers: list[Element], home: Path) -> Path | None:
    """Several pointers name copies of one file."""
    errors = []
    for pointer in pointers:
        try:
            return references.locate(pointer, home, package.folder)
        except references.NotFollowed as error:
            errors.append(error)
    local = [error for error in errors if not isinstance(error, references.Remote)]
    (package.faults if local else package.warnings).append(str((local or errors)[0]))
    return None


def _listed(path: Path, use: str, element: Element, more: list[tuple[str, str]]) -> Listed:
    stated = [(element.get("CHECKSUMTYPE", ""), element.get("CHECKSUM", "").strip()), *more]
    return Listed(path, use, element.get("SIZE"), [pair for pair in stated if pair[1]])


def _fixity(contents: list[Element]) -> list[tuple[str, str]]:
    """From PREMIS, where that describes one file and so cannot mean another."""
    found = list(premis(contents, "objectCharacteristics"))
    return [
        (text_at(fixity, "messageDigestAlgorithm"), text_at(fixity, "messageDigest"))
        for fixity in (found[0].iterfind("{*}fixity") if len(found) == 1 else ())
    ]


def verify(package: MetsPackage, shown: Path, progress: Progress) -> int:
    """Returns how many files had a checksum, all of them right."""
    checked = set()
    for file in package.files if not package.faults else ():
        name, size = str(file.path.relative_to(package.folder)), file.path.stat().st_size
        stated = [(_algorithm(kind, value), kind, value) for kind, value in file.checksums]
        known = {algorithm for algorithm, _, _ in stated} & {*BY_LENGTH.values(), *SUMS}
        actual = checksums(file.path, known, progress) if known else {}
        for algorithm, kind, value in dict.fromkeys(stated):
            if algorithm not in known:
                package.warnings.append(f"{name}: its checksum ({kind[:40]}) cannot be checked")
            elif not _agree(algorithm, actual[algorithm], value):
                cause = f"its {kind or algorithm} is {actual[algorithm]}, not {value[:128]}"
                package.faults.append(f"{name}: {cause}")
                break
            else:
                checked.add(file.path)
        if (
            not known
            and (given := (file.size or "").strip())
            and given.lstrip("0") != str(size or "")
        ):
            package.faults.append(f"{name}: has {size} bytes, not {given[:30]}")
    if faults := list(dict.fromkeys(package.faults)):
        raise BadInput(f"{shown}: not ingested: {first_of(faults)}")
    return len(checked)


def _algorithm(kind: str, value: str) -> str:
    return re.sub(r"[\W_]", "", kind.lower()) or BY_LENGTH.get(len(value), "")


def _agree(algorithm: str, actual: str, stated: str) -> bool:
    stated = stated.lower().removeprefix("0x")
    # A sum of 32 bits is also written in decimal, or without its leading zeros.
    as_sum = algorithm in SUMS and (stated.zfill(8) == actual or stated == str(int(actual, 16)))
    return as_sum or stated == actual
