"""The files that an export names, copied and checksummed beside the store. All of it blocks."""

import hashlib
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import BadInput, Unavailable
from eaas.base.progress import Progress
from eaas.base.text import human_size, read_limited
from eaas.catalog.store import Staged, checksum, stage, sync
from eaas.metadata.bag.reading import Bag, open_bag
from eaas.metadata.export import Export
from eaas.metadata.inventory import Part, inventory, safe_name
from eaas.workflows.app.installation import Installation
from eaas.workflows.archive.export.formats import DOCUMENTS
from eaas.workflows.archive.importing.document import LARGEST_DOCUMENT, read_export
from eaas.workflows.ingest.delivery import receive

_DOCUMENT = f"data/{DOCUMENTS['json'].name}"


@dataclass(frozen=True)
class StagedExport:
    export: Export
    is_bag: bool
    staged: dict[str, Staged]
    missing: list[Part]
    """Neither staged nor in the store."""


def arrive(
    installation: Installation, path: Path, files: Path | None, workspace: Path, progress: Progress
) -> StagedExport:
    if files and not files.is_dir():
        raise BadInput(f"{files}: not a folder")
    staged: dict[str, Staged] = {}
    if is_bag := _is_bag(path):
        with open_bag(path) as bag:
            if _DOCUMENT not in bag.sizes:
                raise BadInput(f"{path}: not a bag that eaas made: it has no {_DOCUMENT}")
            export = read_export(bag.read(_DOCUMENT, LARGEST_DOCUMENT), f"{path}: {_DOCUMENT}")
            staged = _from_bag(bag, path, inventory(export), workspace, progress)
    else:
        export = read_export(read_limited(path, LARGEST_DOCUMENT), str(path))
    parts, store = inventory(export), installation.store

    def missing() -> list[Part]:
        return [p for p in parts if p.sha256 not in staged and not store.path(p.sha256).is_file()]

    def held(part: Part) -> Path:
        return staged[part.sha256].path if part.sha256 in staged else store.path(part.sha256)

    if files:
        staged |= _from_folder(files, missing(), workspace, progress)
    for medium in {part.medium for part in missing() if part.sources}:
        originals = {p.name: held(p) for p in parts if p.medium == medium and p.role == "original"}
        if all(original.is_file() for original in originals.values()):
            wanted = {part.sha256 for part in missing()}
            derived = _derive(installation, originals, workspace, progress)
            staged |= {file.sha256: file for file in derived if file.sha256 in wanted}
    for part in parts:
        if held(part).is_file() and part.size not in (None, held(part).stat().st_size):
            raise BadInput(f"{path}: {part.name} does not have the size that is recorded")
    # Here, so that the catalogue is not locked while they are written out.
    for file in staged.values():
        sync(file.path)
    return StagedExport(export, is_bag, staged, missing())


def _is_bag(path: Path) -> bool:
    if not path.exists():
        raise BadInput(f"{path}: no such file or folder")
    if not path.is_file():
        return path.is_dir()
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def _from_bag(
    bag: Bag, source: Path, parts: list[Part], workspace: Path, progress: Progress
) -> dict[str, Staged]:
    """Reads every file, so that the whole bag is validated."""
    total, free = sum(bag.sizes.values()), shutil.disk_usage(workspace).free
    if total > free:
        raise Unavailable(f"{source}: holds {human_size(total)}, but {human_size(free)} are free")
    advance, wanted = progress("Checking the bag", total), {part.sha256 for part in parts}
    staged: dict[str, Staged] = {}
    for name in bag.sizes:
        copy, digest = workspace / uuid.uuid4().hex, hashlib.sha256()
        with copy.open("xb") as output:
            for chunk in bag.chunks(name, digest):
                advance(output.write(chunk))
        if (sha256 := digest.hexdigest()) in wanted - staged.keys():
            staged[sha256] = Staged(sha256, copy.stat().st_size, copy)
        else:
            copy.unlink()
    return staged


def _from_folder(
    folder: Path, parts: list[Part], workspace: Path, progress: Progress
) -> dict[str, Staged]:
    """Whatever their names."""
    wanted, staged = {part.sha256: part.size for part in parts}, {}
    for path in filter(Path.is_file, folder.rglob("*")):
        if not {None, size := path.stat().st_size} & set(wanted.values()):
            continue
        if checksum(path, progress("Looking for files", size)).sha256 in wanted:
            copy = stage(path, workspace, progress("Copying", size))
            staged[copy.sha256] = copy
            wanted.pop(copy.sha256, None)
    return staged


def _derive(
    installation: Installation, originals: dict[str, Path], workspace: Path, progress: Progress
) -> list[Staged]:
    """What an ingest makes of a medium's originals; nothing, where it would refuse them."""
    given, made = workspace / uuid.uuid4().hex, workspace / uuid.uuid4().hex
    given.mkdir()
    made.mkdir()
    paths = {given / safe_name(name): held for name, held in originals.items()}
    for path, held in paths.items():
        shutil.copyfile(held, path)
    try:
        return receive(installation, list(paths), made, progress).files
    except BadInput:
        return []
