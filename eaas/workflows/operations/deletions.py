"""The record of deletions, and where the bytes of a deleted artifact still are."""

import asyncio
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from sqlalchemy import select, tuple_

from eaas.base.errors import NotFound
from eaas.base.models import Model
from eaas.base.paging import PageQuery, cut_page
from eaas.base.text import printable
from eaas.catalog.database import Transaction
from eaas.catalog.file_references import named_files
from eaas.catalog.tables.holdings import Deletion
from eaas.workflows.app.installation import Installation
from eaas.workflows.operations.backup.holders import Holder, holders_of


class DeletionRecord(Model):
    id: str
    title: str
    archival_id: str | None
    reason: str
    merged_into: str | None
    agent: str
    at: datetime


class DeletionReport(DeletionRecord):
    """The counts are of its stored files, as they are now."""

    freed: int
    shared: int
    """They stay, because something else uses them."""
    waiting: int
    """They go when the session or ingest that holds them ends."""
    backups: list[Holder]
    """Those that hold files which the archive no longer uses, or could not be searched."""


async def list_deletions(
    installation: Installation, wanted: PageQuery
) -> tuple[list[DeletionRecord], str | None]:
    """The newest first."""
    query = select(Deletion).order_by(Deletion.at.desc(), Deletion.id.desc())
    async with installation.database.read() as transaction:
        if wanted.after:
            last = await _find(transaction, wanted.after)
            query = query.where(tuple_(Deletion.at, Deletion.id) < (last.at, last.id))
        rows = await transaction.scalars(query.limit(wanted.limit + 1))
        found = [DeletionRecord.model_validate(row, from_attributes=True) for row in rows]
    return cut_page(found, wanted.limit, lambda record: record.id)


async def report_on(
    installation: Installation, id: str, other_backups: Iterable[Path] = ()
) -> DeletionReport:
    async with installation.database.read() as transaction:
        deletion = await _find(transaction, id)
        unused = set(deletion.files) - await named_files(transaction)
    waiting = await asyncio.to_thread(installation.store.sizes, unused)
    return DeletionReport(
        **DeletionRecord.model_validate(deletion, from_attributes=True).model_dump(),
        freed=len(unused) - len(waiting),
        shared=len(deletion.files) - len(unused),
        waiting=len(waiting),
        backups=await holders_of(installation, unused, other_backups),
    )


async def _find(transaction: Transaction, id: str) -> Deletion:
    if deletion := await transaction.get(Deletion, printable(id).strip().lower()):
        return deletion
    raise NotFound(f"No artifact “{id[:100]}” has been deleted.")
