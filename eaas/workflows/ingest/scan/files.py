"""Finding the records of files, and writing notes on them."""

import asyncio
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field
from sqlalchemy import select

from eaas.base.errors import Conflict, NotFound
from eaas.base.models import Model, Text
from eaas.base.paging import Limit, cut_page
from eaas.catalog.database import Transaction
from eaas.catalog.tables.scans import ScanFile, ScanFolder, ScanNote
from eaas.workflows.app.installation import Installation
from eaas.workflows.ingest.scan.folders import find_folder, resolved
from eaas.workflows.ingest.scan.names import on_disk, spell
from eaas.workflows.ingest.scan.records import FileRecord, Verbatim
from eaas.workflows.ingest.scan.sidecars import refresh_sidecars


class FileQuery(Verbatim):
    state: Literal["present", "missing", "excluded"] | None = None
    noted: bool = False
    """Only files that have notes."""
    search: Annotated[str, Field(max_length=500)] = ""
    """A part of the path."""
    after: str = ""
    """The last path of the page before."""
    limit: Limit = 100


class NewNote(Model):
    text: Annotated[Text, Field(min_length=1, max_length=50_000)]


def record_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise NotFound(f"There is no record “{text[:100]}”.")
    return int(text)


async def find_file(transaction: Transaction, id: int) -> ScanFile:
    file = await transaction.get(ScanFile, id)
    if file is None:
        raise NotFound(f"There is no file with the number {id}.")
    return file


async def file_at(transaction: Transaction, folder: str, path: str) -> ScanFile:
    query = select(ScanFile).filter_by(folder_id=folder, path=spell(on_disk(path)))
    if file := await transaction.scalar(query):
        return file
    raise NotFound(f"{path}: no scan has recorded this file")


async def locate(installation: Installation, path: Path) -> FileRecord:
    """The record for a path of this machine, where there need be no file any more."""
    whole = spell(await asyncio.to_thread(resolved, path.parent) / path.name)
    async with installation.database.read() as transaction:
        innermost_first = select(ScanFolder).order_by(ScanFolder.path.desc())
        for folder in await transaction.scalars(innermost_first):
            top = f"{folder.path.rstrip('/')}/"
            query = select(ScanFile).filter_by(folder_id=folder.id, path=whole.removeprefix(top))
            if whole.startswith(top) and (file := await transaction.scalar(query)):
                return FileRecord.of(file)
    raise NotFound(f"{whole}: no scan has recorded this file")


async def get_file(installation: Installation, id: int) -> FileRecord:
    async with installation.database.read() as transaction:
        return FileRecord.of(await find_file(transaction, id))


async def list_files(
    installation: Installation, folder: str, wanted: FileQuery
) -> tuple[list[FileRecord], str | None]:
    """A page in order of path, and the `after` that gives the next one."""
    query = select(ScanFile).where(
        ScanFile.folder_id == folder,
        ScanFile.state == wanted.state if wanted.state else ScanFile.state != "moved",
        ScanFile.path > wanted.after,
    )
    if wanted.search:
        query = query.where(ScanFile.path.icontains(wanted.search, autoescape=True))
    if wanted.noted:
        query = query.where(ScanFile.id.in_(select(ScanNote.file_id)))
    async with installation.database.read() as transaction:
        await find_folder(transaction, folder)
        found = list(
            await transaction.scalars(query.order_by(ScanFile.path).limit(wanted.limit + 1))
        )
    return cut_page([FileRecord.of(file) for file in found], wanted.limit, lambda file: file.path)


async def every_file(
    installation: Installation, folder: str, wanted: FileQuery
) -> list[FileRecord]:
    found, after = await list_files(installation, folder, wanted)
    while after:
        page, after = await list_files(
            installation, folder, wanted.model_copy(update={"after": after})
        )
        found += page
    return found


async def add_note(installation: Installation, id: int, note: NewNote, agent: str) -> FileRecord:
    async with installation.database.write() as transaction:
        file = await find_file(transaction, id)
        if file.state == "moved":
            raise Conflict(f"{file.path}: it has moved; write the note at its new path")
        file.notes.append(ScanNote(text=note.text, sha256=file.sha256, agent=agent))
        file.sidecar_due += 1
        folder = await find_folder(transaction, file.folder_id)
    await refresh_sidecars(installation, folder, [id])
    return FileRecord.of(file)


async def delete_note(installation: Installation, id: int, note_id: int) -> FileRecord:
    async with installation.database.write() as transaction:
        file = await find_file(transaction, id)
        note = next((note for note in file.notes if note.id == note_id), None)
        if note is None:
            raise NotFound(f"{file.path}: it has no note with the number {note_id}")
        await transaction.delete(note)
        file.sidecar_due += 1
        folder = await find_folder(transaction, file.folder_id)
    await refresh_sidecars(installation, folder, [id])
    return await get_file(installation, id)
