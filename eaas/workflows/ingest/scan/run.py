"""One scan of one folder. Each step is saved as it goes, and the next scan does what is left."""

import contextlib
import dataclasses
from collections.abc import AsyncIterator
from pathlib import Path

from sqlalchemy import insert, select, update

from eaas.base.dates import now
from eaas.base.errors import BadInput, EaasError, describe_os_error
from eaas.base.progress import Progress, in_thread, unwatched
from eaas.base.text import printable
from eaas.catalog.database import Database
from eaas.catalog.tables.scans import ScanDirectory, ScanFile, ScanFolder
from eaas.workflows.app.installation import Installation
from eaas.workflows.ingest.scan.compare import Differences, compare
from eaas.workflows.ingest.scan.folders import (
    Choices,
    count_files,
    folder_at,
    register,
    remember,
    resolved,
)
from eaas.workflows.ingest.scan.locks import batches, finish_in_thread, folder_lock
from eaas.workflows.ingest.scan.moves import pending_moves
from eaas.workflows.ingest.scan.names import spell
from eaas.workflows.ingest.scan.patterns import Patterns
from eaas.workflows.ingest.scan.records import Report, Summary, Trouble
from eaas.workflows.ingest.scan.sidecars import write_sidecars
from eaas.workflows.ingest.scan.walk import Listing, walk

_AS_BEFORE = Choices()


async def scan(
    installation: Installation,
    path: Path,
    choices: Choices = _AS_BEFORE,
    *,
    agent: str,
    ingest: bool = False,
    allow_empty: bool = False,
    progress: Progress = unwatched,
) -> Report:
    """Waits for any other scan of the folder to end."""
    root = await finish_in_thread(resolved, path)
    async with (
        folder_lock(installation, spell(root), wait=True, progress=progress),
        _noting_failure(installation.database, root),
    ):
        folder, listing = await _list(installation, root, choices, allow_empty, progress)
        warnings = [
            Trouble(path=place, cause=f"{cause}; its records are left as they were")
            for place, cause in sorted(listing.unreadable.items())
        ]
        patterns = Patterns(folder.include, folder.exclude)
        differences = await compare(installation.database, folder.id, listing, patterns)
        warnings += await _record(installation, folder, differences, progress)
        outcome: dict[str, object] = {}
        # The readers of discs and files are slow to load, and most rescans need neither.
        if ingest:
            from eaas.workflows.ingest.scan.discs import ingest_discs

            outcome = vars(await ingest_discs(installation, folder, listing, agent, progress))
        warnings += await write_sidecars(installation, folder, progress)
        folder.scans += 1
        report = await _report(installation.database, folder, listing, differences, warnings)
        report = report.model_copy(update=outcome)
        async with installation.database.write() as transaction:
            transaction.add(folder)
            folder.scanned_at, folder.problem = now(), None
            folder.summary = Summary.of(report).model_dump()
    return report


@contextlib.asynccontextmanager
async def _noting_failure(database: Database, root: Path) -> AsyncIterator[None]:
    try:
        yield
    except (EaasError, OSError) as error:
        problem = describe_os_error(error) if isinstance(error, OSError) else str(error)
        async with database.write() as transaction:
            if folder := await folder_at(transaction, root):
                folder.problem = printable(problem)
        raise


async def _list(
    installation: Installation, root: Path, choices: Choices, allow_empty: bool, progress: Progress
) -> tuple[ScanFolder, Listing]:
    """Nothing is stored until the folder has proved to be there."""
    data = await finish_in_thread(resolved, installation.folder)
    if root.is_relative_to(data):
        raise BadInput(f"{spell(root)}: this belongs to the data folder, which is never scanned")
    async with installation.database.read() as transaction:
        known = await folder_at(transaction, root) or ScanFolder(include=[], exclude=[], mounts=[])
        held = await count_files(transaction, known, "present")
    patterns = Patterns(
        known.include if choices.include is None else choices.include,
        known.exclude if choices.exclude is None else choices.exclude,
    )
    mounts = [] if allow_empty else known.mounts
    listing = await in_thread(
        lambda step: walk(root, patterns, data, mounts, step("Listing files", None)), progress
    )
    if held and "" in listing.empty and not allow_empty:
        raise BadInput(
            f"{spell(root)}: empty, though it held files. Is its drive mounted? "
            "If they really are gone, scan with --allow-empty"
        )
    if isinstance(choices.sidecars, Path):
        place = await finish_in_thread(resolved, choices.sidecars)
        await finish_in_thread(lambda: place.mkdir(parents=True, exist_ok=True))
        choices = dataclasses.replace(choices, sidecars=place)
    async with installation.database.write() as transaction:
        folder = await register(transaction, root)
        await remember(transaction, folder, choices)
        folder.mounts = sorted(listing.mounts)
    return folder, listing


async def _record(
    installation: Installation, folder: ScanFolder, differences: Differences, progress: Progress
) -> list[Trouble]:
    database = installation.database
    for paths in batches(differences.new_directories):
        async with database.write() as transaction:
            rows = [{"folder_id": folder.id, "path": path, "digest": ""} for path in paths]
            await transaction.execute(insert(ScanDirectory), rows)
    # While its records are changing, a directory must match no listing, not even the old one.
    unsure = dict.fromkeys(differences.digests.keys() - set(differences.new_directories), "")
    await _store_digests(database, folder, unsure)
    troubles = []
    if differences.unread:
        from eaas.workflows.ingest.scan.characterisation import read_files

        troubles = await read_files(installation, folder, differences, progress)
    number = folder.scans + 1
    for state, files in differences.states.items():
        left = {"left_in": number, "sought_from": number} if state == "missing" else {}
        for ids in batches(files):
            async with database.write() as transaction:
                await transaction.execute(
                    update(ScanFile)
                    .where(ScanFile.id.in_(ids))
                    .values(state=state, sidecar_due=ScanFile.sidecar_due + 1, **left)
                )
    await _store_digests(database, folder, differences.digests)
    return troubles


async def _store_digests(database: Database, folder: ScanFolder, digests: dict[str, str]) -> None:
    for paths in batches(list(digests)):
        async with database.write() as transaction:
            rows = [{"folder_id": folder.id, "path": p, "digest": digests[p]} for p in paths]
            await transaction.execute(update(ScanDirectory), rows)


async def _report(
    database: Database,
    folder: ScanFolder,
    listing: Listing,
    differences: Differences,
    warnings: list[Trouble],
) -> Report:
    """From the records, so that what an interrupted scan found is reported too."""
    paths = select(ScanFile.path).where(ScanFile.folder_id == folder.id)
    async with database.read() as transaction:
        arrived = await transaction.execute(
            paths.add_columns(ScanFile.arrival, ScanFile.state).filter_by(arrived_in=folder.scans)
        )
        left = await transaction.scalars(paths.filter_by(state="missing", left_in=folder.scans))
        present = await count_files(transaction, folder, "present")
        pending = await pending_moves(transaction, folder)

    def assemble() -> Report:
        news = {path: arrival for path, arrival, state in arrived if state == "present"}
        moved = [move for move, found_in in pending if found_in == folder.scans]
        explained = {path for move in moved for path in move.candidates}
        return Report(
            added=sorted(path for path in news.keys() - explained if news[path] == "added"),
            changed=sorted(path for path in news if news[path] == "changed"),
            moved=moved,
            removed=sorted(set(left) - {move.source for move in moved}),
            unchanged=present - len(news),
            read=len(differences.unread),
            pending_moves=len(pending),
            skipped=sorted(listing.skipped, key=lambda trouble: trouble.path),
            warnings=warnings,
        )

    return await finish_in_thread(assemble)
