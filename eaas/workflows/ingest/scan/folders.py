"""The folders that are known, and what is remembered for each."""

import asyncio
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import delete, func, select, update

from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.catalog.database import Transaction
from eaas.catalog.tables.scans import FileState, ScanDirectory, ScanFile, ScanFolder, ScanNote
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.records import unfinished
from eaas.workflows.ingest.scan.locks import folder_lock, is_taken
from eaas.workflows.ingest.scan.names import spell
from eaas.workflows.ingest.scan.records import FolderRecord, Summary

JOB_KIND = "scan"


@dataclass(frozen=True)
class Choices:
    """How a folder is scanned from now on. None leaves a choice as it was."""

    include: Sequence[str] | None = None
    exclude: Sequence[str] | None = None
    sidecars: Path | bool | None = None
    """A folder for them, or True for beside the originals."""


def resolved(path: Path) -> Path:
    # Unlike Path.resolve, this leaves a loop of links for whoever opens it to report.
    return Path(os.path.realpath(path.expanduser()))


async def find_folder(transaction: Transaction, id: str) -> ScanFolder:
    folder = await transaction.get(ScanFolder, spell(id))
    if folder is None:
        raise NotFound(f"There is no folder “{id[:100]}”.")
    return folder


async def folder_at(transaction: Transaction, path: Path) -> ScanFolder | None:
    return await transaction.scalar(select(ScanFolder).where(ScanFolder.path == spell(path)))


async def folder_id(installation: Installation, path: Path) -> str:
    path = await asyncio.to_thread(resolved, path)
    async with installation.database.read() as transaction:
        if folder := await folder_at(transaction, path):
            return folder.id
    raise NotFound(f"{spell(path)}: not a scanned folder; `eaas folders list` shows those")


async def register(transaction: Transaction, root: Path) -> ScanFolder:
    folder = await folder_at(transaction, root) or ScanFolder(path=spell(root))
    transaction.add(folder)
    await transaction.flush()
    return folder


async def remember(transaction: Transaction, folder: ScanFolder, choices: Choices) -> None:
    include = folder.include if choices.include is None else list(choices.include)
    exclude = folder.exclude if choices.exclude is None else list(choices.exclude)
    if (include, exclude) != (folder.include, folder.exclude):
        folder.include, folder.exclude = include, exclude
        await transaction.execute(
            update(ScanDirectory).where(ScanDirectory.folder_id == folder.id).values(digest="")
        )
    if choices.sidecars is False:
        folder.sidecars = None
    elif choices.sidecars:
        place = folder.path if choices.sidecars is True else spell(choices.sidecars)
        other = await transaction.scalar(
            select(ScanFolder.path).where(ScanFolder.sidecars == place, ScanFolder.id != folder.id)
        )
        if other:
            raise BadInput(f"{place}: it holds the sidecars of {other}; choose another folder")
        folder.sidecars = place
        await transaction.execute(
            update(ScanFile)
            .where(ScanFile.folder_id == folder.id, ScanFile.sidecar_due == 0)
            .values(sidecar_due=1)
        )


async def count_files(transaction: Transaction, folder: ScanFolder, state: FileState) -> int:
    query = select(func.count()).where(ScanFile.folder_id == folder.id, ScanFile.state == state)
    return await transaction.scalar(query) or 0


async def list_folders(installation: Installation) -> list[FolderRecord]:
    async with installation.database.read() as transaction:
        folders = await transaction.scalars(select(ScanFolder).order_by(ScanFolder.path))
        return [await _record(installation, transaction, folder) for folder in folders]


async def get_folder(installation: Installation, id: str) -> FolderRecord:
    async with installation.database.read() as transaction:
        return await _record(installation, transaction, await find_folder(transaction, id))


async def forget_folder(installation: Installation, id: str, *, discard_notes: bool) -> None:
    """Drop its records. Its files, their sidecars and their artifacts stay."""
    path = (await get_folder(installation, id)).path
    files = select(ScanFile.id).where(ScanFile.folder_id == id)
    async with (
        folder_lock(installation, path, wait=False),
        installation.database.write() as transaction,
    ):
        noted = ScanNote.file_id.in_(files)
        if not discard_notes and (
            notes := await transaction.scalar(select(func.count()).where(noted))
        ):
            raise Conflict(
                f"{path}: its files have notes ({notes:,}). Save them with `eaas folders files "
                "--noted --json`, then forget it with --discard-notes"
            )
        await transaction.execute(delete(ScanNote).where(noted))
        await transaction.execute(delete(ScanFile).where(ScanFile.folder_id == id))
        await transaction.execute(delete(ScanDirectory).where(ScanDirectory.folder_id == id))
        await transaction.execute(delete(ScanFolder).where(ScanFolder.id == id))


async def _record(
    installation: Installation, transaction: Transaction, folder: ScanFolder
) -> FolderRecord:
    queued = await unfinished(transaction, JOB_KIND, folder.id)
    return FolderRecord(
        id=folder.id,
        path=folder.path,
        include=folder.include,
        exclude=folder.exclude,
        sidecars=folder.sidecars,
        files=await count_files(transaction, folder, "present"),
        missing=await count_files(transaction, folder, "missing"),
        scanning=queued is not None or is_taken(installation, folder.path),
        scanned_at=folder.scanned_at,
        last_scan=Summary.model_validate(folder.summary) if folder.summary else None,
        problem=folder.problem,
    )
