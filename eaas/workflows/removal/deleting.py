"""Deleting an artifact: one transaction, and then the files that only it used."""

import asyncio
import time

from sqlalchemy import func, select

from eaas.base.models import Model
from eaas.catalog.file_references import holdings, named_files
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.holdings import Deletion, Released
from eaas.workflows.accounts import audit
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import free_released
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.removal.rows import delete_artifact_rows

SESSIONS_END_SECONDS = 8.0


class Consequences(Model):
    """What a deletion would take."""

    id: str
    title: str
    published: bool
    files: int
    """Stored files that nothing else uses."""
    bytes: int
    shared: int
    """Stored files that stay, because something else uses them."""
    kept_changes: int
    """Users who would lose what they have kept."""


async def consequences(installation: Installation, id: str) -> Consequences:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        held = {holding.sha256 for holding in await holdings(transaction, artifact.id)}
        own = held - await named_files(transaction, without=artifact.id)
        users = select(func.count()).where(KeptChanges.artifact_id == artifact.id)
        kept_changes = await transaction.scalar(users) or 0
    sizes = await asyncio.to_thread(installation.store.sizes, own)
    return Consequences(
        id=artifact.id,
        title=artifact.title,
        published=artifact.published_at is not None,
        files=len(own),
        bytes=sum(sizes.values()),
        shared=len(held - own),
        kept_changes=kept_changes,
    )


async def delete_artifact(
    installation: Installation,
    id: str,
    by: audit.Actor,
    reason: str = "",
    *,
    patience: float = SESSIONS_END_SECONDS,
) -> Deletion:
    """A file that stays in use for longer than `patience` goes when its use ends."""
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        deletion = await delete_artifact_rows(transaction, artifact, by.name, reason=reason)
        audit.note(transaction, by, "artifact-deleted", f"{deletion.id} {deletion.title}")
    own, deadline = set(deletion.files), time.monotonic() + patience
    await free_released(installation)
    while own & await _waiting(installation) and time.monotonic() < deadline:
        await asyncio.sleep(0.25)
        await free_released(installation)
    return deletion


async def _waiting(installation: Installation) -> set[str]:
    async with installation.database.read() as transaction:
        return set(await transaction.scalars(select(Released.name)))
