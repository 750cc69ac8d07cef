"""The one way by which files leave the store.

Whoever drops the row that names a file `release`s it in the same transaction, and calls
`free_released` afterwards. A file goes only if, while no other writer can commit, no row names it
and no lease holds it. Whoever is about to name or to use a file holds a lease (see `Store.lease`).
"""

import asyncio
import contextlib
from collections.abc import Iterable, Sequence

from sqlalchemy import delete, select

from eaas.base.progress import in_thread, unwatched
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.file_references import held_among
from eaas.catalog.tables.holdings import FileCheck, Released
from eaas.emulation.folder_cache import FolderCache
from eaas.workflows.app.installation import Installation

_AT_ONCE = 200
"""Each is an open file, and other writers come in between."""


def release(transaction: Transaction, checksums: Iterable[str | None]) -> None:
    """It does no harm to release a file that something else still uses."""
    transaction.add_all(Released(kind="file", name=name) for name in set(checksums) if name)


def release_disks(transaction: Transaction, folders: Iterable[str | None]) -> None:
    transaction.add_all(Released(kind="disks", name=name) for name in set(folders) if name)


async def free_released(installation: Installation) -> dict[str, int]:
    """The size of each file that went. What is in use stays noted, for the next call."""
    async with installation.database.read() as transaction:
        released = list(await transaction.scalars(select(Released).order_by(Released.id)))
    freed: dict[str, int] = {}
    for start in range(0, len(released), _AT_ONCE):
        freed |= await _free(installation, released[start : start + _AT_ONCE])
    return freed


async def _free(installation: Installation, released: Sequence[Released]) -> dict[str, int]:
    files = {each.name for each in released if each.kind == "file"}
    async with (
        entered_in_thread(contextlib.ExitStack()) as open_files,
        installation.database.write() as transaction,
    ):
        unwanted = files - await held_among(transaction, files)
        # Not in a thread that could go on after a cancellation has ended the transaction.
        freed, leased = await in_thread(
            lambda _: installation.store.remove(unwanted, open_files), unwatched
        )
        await transaction.execute(delete(FileCheck).where(FileCheck.sha256.in_(unwanted - leased)))
    cache = FolderCache.of(installation.folder, installation.settings)
    in_use = leased | await asyncio.to_thread(cache.forget, unwanted - leased)
    for each in released:
        if each.kind == "disks":
            await asyncio.to_thread(installation.mutable_disks.discard, each.name)
    done = [each.id for each in released if each.name not in in_use]
    async with installation.database.write() as transaction:
        await transaction.execute(delete(Released).where(Released.id.in_(done)))
    return freed
