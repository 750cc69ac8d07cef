"""The files on an artifact's media."""

import asyncio
import contextlib
from collections import Counter
from collections.abc import Iterator
from typing import Annotated

from pydantic import AfterValidator, Field
from sqlalchemy import ColumnElement, func, select

from eaas.base.errors import NotFound
from eaas.base.models import Model, Text
from eaas.base.paging import Limit, cut_page
from eaas.catalog.store import Store
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.media.filesystems import open_image
from eaas.media.filesystems.tree import Entry
from eaas.media.findings import Category
from eaas.metadata.records import MediumFileRecord
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find

RowId = Annotated[int, Field(ge=0, lt=2**31)]

FolderPath = Annotated[
    str, Field(max_length=5000), AfterValidator(lambda path: f"{path.strip('/')}/".lstrip("/"))
]


# Spaces count at the ends of Mac names.
class FolderQuery(Model, str_strip_whitespace=False):
    medium: RowId = 0
    filesystem: RowId = 0
    folder: FolderPath = ""
    """Empty for the top."""


class MediumFolder(Model, str_strip_whitespace=False):
    path: str
    file_count: int
    """With those in its own folders."""


class FileQuery(Model, str_strip_whitespace=False):
    q: Annotated[Text, Field(max_length=500), AfterValidator(str.strip)] = ""
    """Part of the path, in any letter case."""
    folder: FolderPath | None = None
    """Only the files directly in this folder; empty for the top."""
    category: Category | None = None
    medium: RowId | None = None
    """Its place among the artifact's media, from 0."""
    filesystem: RowId | None = None
    """Its place among the medium's file systems, from 0."""
    after: RowId = 0
    """The last id of the page before."""
    limit: Limit = 200


async def list_files(
    installation: Installation, artifact_id: str, wanted: FileQuery
) -> tuple[list[MediumFileRecord], int | None]:
    """A page, by file system and path within a medium, and the `after` that gives the next."""
    query = select(MediumFile).where(MediumFile.id > wanted.after).order_by(MediumFile.id)
    if wanted.q:
        query = query.where(
            func.lower(MediumFile.path).contains(wanted.q.lower(), autoescape=True)
            | MediumFile.path.contains(wanted.q, autoescape=True)
        )
    if wanted.folder is not None:
        rest = func.substr(MediumFile.path, len(wanted.folder) + 1)
        query = query.where(_within(wanted.folder), ~rest.contains("/"))
    if wanted.category:
        query = query.where(MediumFile.category == wanted.category)
    if wanted.filesystem is not None:
        query = query.where(MediumFile.filesystem == wanted.filesystem)
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, STAFF)
        media = {m.id: m for m in artifact.media if wanted.medium in (None, m.position)}
        query = query.where(MediumFile.medium_id.in_(media)).limit(wanted.limit + 1)
        rows = list(await transaction.scalars(query))
    found = [MediumFileRecord.of(row, media[row.medium_id]) for row in rows]
    return cut_page(found, wanted.limit, lambda file: file.id)


async def list_folders(
    installation: Installation, artifact_id: str, wanted: FolderQuery
) -> list[MediumFolder]:
    """The folders directly in a folder."""
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, STAFF)
        media = [medium.id for medium in artifact.media if medium.position == wanted.medium]
        paths = await transaction.scalars(
            select(MediumFile.path)
            .filter_by(filesystem=wanted.filesystem)
            .where(MediumFile.medium_id.in_(media), _within(wanted.folder))
        )

    def count() -> list[MediumFolder]:
        splits = (path[len(wanted.folder) :].partition("/") for path in paths)
        counts = Counter(name for name, slash, _ in splits if slash)
        return [
            MediumFolder(path=wanted.folder + name, file_count=counts[name])
            for name in sorted(counts, key=str.casefold)
        ]

    return await asyncio.to_thread(count)


def _within(folder: str) -> ColumnElement[bool]:
    """Not LIKE, which ignores letter case in SQLite."""
    return func.substr(MediumFile.path, 1, len(folder)) == folder


async def all_files(installation: Installation, artifact_id: str) -> list[MediumFileRecord]:
    files: list[MediumFileRecord] = []
    after: int | None = 0
    while after is not None:
        page, after = await list_files(
            installation, artifact_id, FileQuery(after=after, limit=1000)
        )
        files += page
    return sorted(files, key=lambda file: file.medium)


async def find_file(
    installation: Installation, artifact_id: str, file_id: str
) -> tuple[Medium, MediumFile]:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, STAFF)
        is_number = file_id.isascii() and file_id.isdigit() and len(file_id) < 10
        file = await transaction.get(MediumFile, int(file_id)) if is_number else None
    for medium in artifact.media:
        if file and file.medium_id == medium.id:
            return medium, file
    raise NotFound("This artifact has no such file.")


@contextlib.contextmanager
def opened_file(store: Store, medium: Medium, file: MediumFile) -> Iterator[Entry]:
    """Blocks."""
    image = store.path(medium.sha256 or "")
    with open_image(image, medium.sessions, medium.name_encodings) as contents:
        entries = contents.filesystems[file.filesystem : file.filesystem + 1]
        entry = next((e for volume in entries for e in volume.files if e.path == file.path), None)
        if entry is None:
            raise NotFound(f"{file.path} cannot be read from the stored disc; run `eaas verify`.")
        yield entry
