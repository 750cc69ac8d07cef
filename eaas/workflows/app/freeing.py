"""The one way by which files leave the store.

Whoever drops the row that names a file `release`s it in the same transaction, and calls
`free_released` afterwards. A file goes only if, while no other writer can commit, no row names it
and no lease holds it. Whoever is about to name or to use a file holds a lease (`storing`, `using`).
"""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Container, Iterable, Sequence

from sqlalchemy import delete, select

from eaas.base.errors import Conflict, Unavailable, needing_room
from eaas.base.progress import in_thread, unwatched
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.file_references import held_among, holdings
from eaas.catalog.store import Lease, Store
from eaas.catalog.tables.holdings import FileCheck, Released
from eaas.emulation.emulator import ViewPath
from eaas.emulation.folder_cache import FolderCache
from eaas.workflows.app.installation import Installation

_AT_ONCE = 200
"""Each is an open file, and other writers come in between."""


@contextlib.asynccontextmanager
async def storing(installation: Installation) -> AsyncIterator[Lease]:
    """Around storing files and the transaction that names them. A failure leaves none behind."""
    kept: set[str] = set()
    try:
        async with contextlib.AsyncExitStack() as stack:
            with needing_room("Nothing was stored"):
                lease = await stack.enter_async_context(
                    entered_in_thread(installation.store.lease())
                )
            kept = lease.kept
            yield lease
    except Exception:
        if kept:
            with contextlib.suppress(Unavailable, OSError):
                async with installation.database.write() as transaction:
                    release(transaction, kept)
                await free_released(installation)
        raise


@contextlib.asynccontextmanager
async def using(installation: Installation, view_path: ViewPath) -> AsyncIterator[None]:
    """Around a session. What is released meanwhile goes at its end."""
    paths = [medium.path for medium in view_path.media]
    paths += [track.path for medium in view_path.media for track in medium.audio]
    paths += view_path.web_archives
    if frozen := view_path.frozen:
        paths += [frozen.memory, *frozen.disks.values()]
    async with contextlib.AsyncExitStack() as stack:
        with needing_room("The work cannot start"):
            lease = await stack.enter_async_context(entered_in_thread(installation.store.lease()))
            await asyncio.to_thread(lease.hold, [path.name for path in paths])
        if not all(medium.path.exists() for medium in view_path.media):
            raise Conflict("The work was changed or deleted just as it was starting.")
        yield
    with contextlib.suppress(Unavailable, OSError):
        await free_released(installation)


async def require_stored(
    transaction: Transaction, store: Store, artifact_id: str, coming: Container[str]
) -> None:
    """In place of a lease, for a write that names files which it found in the store before."""
    for held in await holdings(transaction, artifact_id):
        if held.sha256 not in coming and not store.path(held.sha256).exists():
            raise Conflict(f"{held.what} was deleted from the store just now")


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
