"""Collecting what no row names: the leavings of killed processes and of earlier releases.

This is done only on request. With the wrong catalogue in the data folder, it would take everything.
"""

import asyncio

from sqlalchemy import select

from eaas.base.models import Model
from eaas.catalog.file_references import named_disks, named_files
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.holdings import Released
from eaas.workflows.app.freeing import free_released, release, release_disks
from eaas.workflows.app.installation import Installation

# Saved disks have no lease, and are named by a row within a minute of their saving.
_SETTLED_SECONDS = 3600


class Unreferenced(Model):
    files: int
    bytes: int

    @classmethod
    def of(cls, sizes: dict[str, int]) -> "Unreferenced":
        return cls(files=len(sizes), bytes=sum(sizes.values()))


async def find_unreferenced(installation: Installation) -> Unreferenced:
    files, disks = await _candidates(installation)
    return Unreferenced.of(files | disks)


async def collect(installation: Installation, agent: str) -> Unreferenced:
    """What went. Each file is looked at again as it goes, so one that is named meanwhile stays."""
    files, disks = await _candidates(installation)
    async with installation.database.write() as transaction:
        release(transaction, files.keys() - set(await transaction.scalars(select(Released.name))))
        release_disks(transaction, disks)
    freed = Unreferenced.of(await free_released(installation) | disks)
    if freed.files:
        async with installation.database.write() as transaction:
            detail = {"unreferenced": freed.model_dump()}
            transaction.add(Event(type="deletion", agent=agent, detail=detail))
    return freed


async def _candidates(installation: Installation) -> tuple[dict[str, int], dict[str, int]]:
    """The sizes of stored files, and of folders of saved disks."""
    store, mutable_disks = installation.store, installation.mutable_disks
    stored = await asyncio.to_thread(lambda: {path.name for path in store.paths()} - store.leased())
    saved = await asyncio.to_thread(mutable_disks.older_than, _SETTLED_SECONDS)
    async with installation.database.read() as transaction:
        stored -= await named_files(transaction)
        saved -= await named_disks(transaction)
    return await asyncio.to_thread(
        lambda: (store.sizes(stored), {name: mutable_disks.size(name) for name in saved})
    )
