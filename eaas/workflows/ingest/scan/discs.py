"""Ingesting the discs among a folder's files."""

import bisect
import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import select, update

from eaas.base.errors import BadInput, EaasError, describe_os_error
from eaas.base.progress import Progress, in_thread
from eaas.base.text import printable
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Database
from eaas.catalog.tables.scans import ScanFile, ScanFolder
from eaas.media.arrangement import arrange, sets_among
from eaas.media.containers import group
from eaas.metadata.bag.members import bag_around, is_bag
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.bags import bags_among, validate_bag
from eaas.workflows.ingest.intake import find_artifacts, ingest
from eaas.workflows.ingest.mets_files import mets_in
from eaas.workflows.ingest.scan.locks import batches, finish_in_thread
from eaas.workflows.ingest.scan.loose_folders import LooseFolders, as_scanned, find_loose_folders
from eaas.workflows.ingest.scan.names import on_disk, spell
from eaas.workflows.ingest.scan.records import IngestedDisc, Trouble
from eaas.workflows.ingest.scan.walk import Listing

_LEFT_BY_BROWSING = {".ds_store", "thumbs.db", "desktop.ini"}


class _File(NamedTuple):
    id: int
    path: str
    artifact_id: str | None
    ingest_due: bool


class _Work(NamedTuple):
    paths: list[Path]
    files: list[_File]
    is_loose: bool


@dataclass
class Outcome:
    ingested: list[IngestedDisc] = field(default_factory=list)
    not_ingested: list[Trouble] = field(default_factory=list)
    left_folders: list[Trouble] = field(default_factory=list)


async def ingest_discs(
    installation: Installation, folder: ScanFolder, listing: Listing, agent: str, progress: Progress
) -> Outcome:
    """A disc that fails does not stop the others, and is tried again by the next scan."""
    database, root = installation.database, on_disk(folder.path)
    present = select(*(getattr(ScanFile, name) for name in _File._fields)).where(
        ScanFile.folder_id == folder.id, ScanFile.state == "present"
    )
    async with database.read() as transaction:
        if not await transaction.scalar(present.where(ScanFile.ingest_due).limit(1)):
            return Outcome()
        rows = await transaction.execute(present)
    progress("Looking for discs", None)
    works, others, left = await finish_in_thread(_sort_out, root, map(_File._make, rows), listing)
    outcome, shared_bags = Outcome(left_folders=left), _SharedBags(progress)
    for work in works:
        names = [spell(path.relative_to(root)) for path in work.paths]
        paths = work.paths
        try:
            await shared_bags.validate(paths[0])
            async with entered_in_thread(installation.store.staging()) as workspace:
                paths = await finish_in_thread(_to_ingest, root, work, listing, workspace)
                result = await ingest(
                    installation, paths, Description(), agent=agent, progress=progress
                )
        except (EaasError, OSError) as error:
            cause = describe_os_error(error) if isinstance(error, OSError) else str(error)
            cause = cause.replace(str(paths[0].parent), str(work.paths[0].parent))
            cause = printable(cause.removeprefix(f"{work.paths[0]}: "))
            # A folder that was only guessed to be a work does not make the scan fail.
            troubles = outcome.left_folders if work.is_loose else outcome.not_ingested
            troubles.append(Trouble(path=names[0], cause=cause))
            continue
        artifact = result.artifact
        await _settle(
            database, work.files, artifact_id=artifact.id, sidecar_due=ScanFile.sidecar_due + 1
        )
        outcome.ingested.append(
            IngestedDisc(
                id=artifact.id,
                title=artifact.title,
                paths=names,
                already_held=result.already_held,
                warnings=result.warnings,
            )
        )
    await _settle(database, others)
    return outcome


def _to_ingest(root: Path, work: _Work, listing: Listing, workspace: Path) -> list[Path]:
    """No disc is mastered from a file that the scan left out. A bag is valid only as a whole."""
    first = work.paths[0]
    if not work.is_loose:
        is_plain_folder = work.paths == [first] and first.is_dir() and not is_bag(first)
        if not is_plain_folder or bag_around(first) or first not in arrange([first]).media:
            return work.paths
    files = [root / on_disk(file.path) for file in work.files]
    return as_scanned(root, work.paths, files, listing, workspace)


class _SharedBags:
    """A bag of several works is validated whole, once, before any of them is taken."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._faults: dict[Path, str | None] = {}

    async def validate(self, path: Path) -> None:
        if (bag := await finish_in_thread(bag_around, path)) is None:
            return
        if bag not in self._faults:
            try:
                await in_thread(lambda progress: validate_bag(bag, progress), self._progress)
                self._faults[bag] = None
            except BadInput as error:
                self._faults[bag] = str(error)
        if fault := self._faults[bag]:
            raise BadInput(fault)


def _artifacts(root: Path, files: list[Path]) -> tuple[list[list[Path]], LooseFolders]:
    """A bag is one, unless it holds the discs of several works and no METS file."""
    bags: dict[Path, list[Path]] = {bag: [] for bag in bags_among(root, files)}
    outside: list[Path] = []
    for file in files:
        home = (
            next((path for path in (file, *file.parents) if path in bags), None) if bags else None
        )
        (bags[home] if home else outside).append(file)
    loose = find_loose_folders(root, outside, list(bags))
    folders = {folder for members in loose.works for folder in members}
    rest = [file for file in outside if folders.isdisjoint(file.parents)]
    found, whole = find_artifacts(root, rest), []
    for bag, inside in bags.items():
        payload = [file for file in inside if file.is_relative_to(bag / "data")]
        works = find_artifacts(bag / "data", payload)
        if len(works) > 1 and not mets_in(bag):
            found += works
        else:
            whole.append(bag)
    return found + sets_among(whole), loose


def _sort_out(
    root: Path, records: Iterable[_File], listing: Listing
) -> tuple[list[_Work], list[_File], list[Trouble]]:
    """The artifacts that are due, the due files that are in none, and the folders left."""
    shown = [file for file in records if not listing.hides(file.path)]
    nearby = _near_news(shown, is_one=is_bag(root))
    files = {root / on_disk(file.path): file for file in nearby}
    in_order = sorted(files, key=str)
    neighbours: dict[Path, list[Path]] = {}
    for path in files:
        neighbours.setdefault(path.parent, []).append(path)

    @functools.cache
    def images_in(directory: Path) -> dict[Path, list[Path]]:
        return {image[0]: image for image in group(neighbours[directory])}

    def parts_of(path: Path) -> list[Path]:
        if path in files:
            return images_in(path.parent).get(path, [path])
        # “0” is the character after “/”.
        first, last = (bisect.bisect_left(in_order, f"{path}{end}", key=str) for end in "/0")
        return in_order[first:last]

    def records_of(paths: list[Path]) -> list[_File]:
        return [files[part] for path in paths for part in parts_of(path) if part in files]

    discs, loose = _artifacts(root, list(files))
    found = [_Work(paths, records_of(paths), is_loose=False) for paths in discs]
    found += [_Work(paths, records_of(paths), is_loose=True) for paths in loose.works]
    works = [work for work in found if _is_due(work)]
    taken = {file.id for work in works for file in work.files}
    others = [file for file in nearby if file.ingest_due and file.id not in taken]
    untaken = {file.id for file in others}
    left = [
        Trouble(path=spell(path.relative_to(root)), cause=cause)
        for path, cause in loose.left.items()
        if any(file.id in untaken for file in records_of([path]))
    ]
    return works, others, left


def _is_due(work: _Work) -> bool:
    """Looking into a folder with the Finder or Explorer does not make another work of it."""
    names = {file.path.rpartition("/")[2].lower() for file in work.files if file.ingest_due}
    return bool(names - _LEFT_BY_BROWSING if work.is_loose else names)


def _near_news(files: list[_File], *, is_one: bool) -> list[_File]:
    """Whole branches, since what a file belongs to depends on what lies around it."""

    def branch(file: _File) -> str:
        return "" if is_one else file.path[: file.path.find("/") + 1]

    altered = {file.artifact_id for file in files if file.ingest_due} - {None}
    branches = {branch(file) for file in files if file.ingest_due or file.artifact_id in altered}
    return [file for file in files if branch(file) in branches]


async def _settle(database: Database, files: Sequence[_File], **values: object) -> None:
    for ids in batches([file.id for file in files]):
        async with database.write() as transaction:
            await transaction.execute(
                update(ScanFile).where(ScanFile.id.in_(ids)).values(ingest_due=False, **values)
            )
