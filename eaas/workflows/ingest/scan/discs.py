"""Ingesting the discs among a folder's files."""

import bisect
import functools
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import select, update

from eaas.base.errors import BadInput, EaasError, describe_os_error
from eaas.base.progress import Progress, in_thread
from eaas.base.text import printable
from eaas.catalog.database import Database
from eaas.catalog.tables.scans import ScanFile, ScanFolder
from eaas.media.arrangement import sets_among, single_works
from eaas.media.containers import group
from eaas.metadata.bag.members import bag_around, is_bag
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.bags import bags_among, validate_bag
from eaas.workflows.ingest.intake import find_artifacts, ingest
from eaas.workflows.ingest.mets_files import mets_in
from eaas.workflows.ingest.scan.locks import batches, finish_in_thread
from eaas.workflows.ingest.scan.names import on_disk, spell
from eaas.workflows.ingest.scan.records import IngestedDisc, Trouble
from eaas.workflows.ingest.scan.walk import Listing


class _File(NamedTuple):
    id: int
    path: str
    artifact_id: str | None
    ingest_due: bool


async def ingest_discs(
    installation: Installation, folder: ScanFolder, listing: Listing, agent: str, progress: Progress
) -> tuple[list[IngestedDisc], list[Trouble]]:
    """A disc that fails does not stop the others, and is tried again by the next scan."""
    database, root = installation.database, on_disk(folder.path)
    present = select(*(getattr(ScanFile, name) for name in _File._fields)).where(
        ScanFile.folder_id == folder.id, ScanFile.state == "present"
    )
    async with database.read() as transaction:
        if not await transaction.scalar(present.where(ScanFile.ingest_due).limit(1)):
            return [], []
        rows = await transaction.execute(present)
    progress("Looking for discs", None)
    works, others = await finish_in_thread(_sort_out, root, map(_File._make, rows), listing)
    ingested, refused, shared_bags = [], [], _SharedBags(progress)
    for paths, files in works:
        names = [spell(path.relative_to(root)) for path in paths]
        try:
            await shared_bags.validate(paths[0])
            result = await ingest(
                installation, paths, Description(), agent=agent, progress=progress
            )
        except (EaasError, OSError) as error:
            cause = describe_os_error(error) if isinstance(error, OSError) else str(error)
            cause = printable(cause.removeprefix(f"{paths[0]}: "))
            refused.append(Trouble(path=names[0], cause=cause))
            continue
        artifact = result.artifact
        await _settle(
            database, files, artifact_id=artifact.id, sidecar_due=ScanFile.sidecar_due + 1
        )
        ingested.append(
            IngestedDisc(
                id=artifact.id,
                title=artifact.title,
                paths=names,
                already_held=result.already_held,
                warnings=result.warnings,
            )
        )
    await _settle(database, others)
    return ingested, refused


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


def _artifacts(root: Path, files: list[Path]) -> list[list[Path]]:
    """A bag is one, unless it holds the discs of several works and no METS file."""
    bags: dict[Path, list[Path]] = {bag: [] for bag in bags_among(root, files)}
    outside: list[Path] = []
    for file in files:
        home = (
            next((path for path in (file, *file.parents) if path in bags), None) if bags else None
        )
        (bags[home] if home else outside).append(file)
    found, whole = find_artifacts(root, outside) + single_works(root, outside), []
    for bag, inside in bags.items():
        payload = [file for file in inside if file.is_relative_to(bag / "data")]
        works = find_artifacts(bag / "data", payload)
        if len(works) > 1 and not mets_in(bag):
            found += works
        else:
            whole.append(bag)
    return found + sets_among(whole)


def _sort_out(
    root: Path, records: Iterable[_File], listing: Listing
) -> tuple[list[tuple[list[Path], list[_File]]], list[_File]]:
    """The paths and files of each artifact that is due, and the due files that are in none."""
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

    works = []
    for paths in _artifacts(root, list(files)):
        parts = [files[part] for path in paths for part in parts_of(path) if part in files]
        if any(file.ingest_due for file in parts):
            works.append((paths, parts))
    taken = {file.id for _, parts in works for file in parts}
    return works, [file for file in nearby if file.ingest_due and file.id not in taken]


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
