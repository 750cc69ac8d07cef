"""Conversions that the server runs, one artifact at a time.

Each is done by whichever server takes its lock, so it goes on when that server stops.
"""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator

from sqlalchemy import delete, select, update

from eaas.base.errors import EaasError, describe_os_error
from eaas.catalog.tables.copies import CopyJob
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs import if_free, watching
from eaas.workflows.artifacts.records import find
from eaas.workflows.copies.conversion import open_converter
from eaas.workflows.copies.sources import Order, orders_for
from eaas.workflows.copies.whole_disc import (
    DiscConversion,
    begin_afresh,
    carry_out,
    lock_of,
    state_of,
)

log = logging.getLogger(__name__)

_UNFINISHED = select(CopyJob).filter_by(problem=None).order_by(CopyJob.created_at)


class Copier:
    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._orders: dict[str, list[Order]] = {}
        """Of the jobs here, whose state is asked for every second."""
        self._turn, self._changing = asyncio.Lock(), asyncio.Lock()

    @classmethod
    @contextlib.asynccontextmanager
    async def open(cls, installation: Installation) -> AsyncIterator["Copier"]:
        copier = cls(installation)
        try:
            async with watching(copier._follow_catalogue):
                yield copier
        finally:
            # The last first, or each would begin as the one before it ends.
            for id in reversed(list(copier._tasks)):
                await copier._cancel(id)

    async def start(self, id: str, agent: str) -> DiscConversion:
        async with self._changing:
            id = await self._known(id)
            async with self._installation.database.write() as transaction:
                job = await transaction.scalar(_UNFINISHED.filter_by(artifact_id=id))
                if job is None:
                    await begin_afresh(transaction, id)
                    transaction.add(job := CopyJob(artifact_id=id, agent=agent))
            if id not in self._tasks:
                self._launch(job)
        return await self.state(id)

    async def stop(self, id: str) -> None:
        """The copies that are made stay."""
        async with self._changing:
            id = await self._known(id)
            await self._cancel(id)
            await self._end(id, None)

    async def state(self, id: str) -> DiscConversion:
        id = await self._known(id)
        return await state_of(self._installation, id, await self._orders_of(id))

    async def _follow_catalogue(self) -> None:
        """Other servers add jobs, cancel them, and leave them unfinished."""
        async with self._changing:
            jobs = await self._unfinished()
            for id in self._tasks.keys() - jobs.keys():
                await self._cancel(id)
            for id, job in jobs.items():
                if id not in self._tasks:
                    self._launch(job)

    async def _unfinished(self) -> dict[str, CopyJob]:
        async with self._installation.database.read() as transaction:
            return {job.artifact_id: job for job in await transaction.scalars(_UNFINISHED)}

    async def _known(self, id: str) -> str:
        async with self._installation.database.read() as transaction:
            return (await find(transaction, id, STAFF)).id

    async def _orders_of(self, id: str) -> list[Order]:
        if (orders := self._orders.get(id)) is None:
            async with open_converter(self._installation) as converter:
                orders = await orders_for(self._installation, converter, id)
            if id in self._tasks:
                self._orders[id] = orders
        return orders

    def _launch(self, job: CopyJob) -> None:
        id = job.artifact_id

        def forget(task: asyncio.Task[None]) -> None:
            del self._tasks[id]
            self._orders.pop(id, None)
            if not task.cancelled() and (error := task.exception()):
                log.error("The end of the conversion of %s was not recorded: %s", id, error)

        self._tasks[id] = asyncio.create_task(self._run(id, job.agent))
        self._tasks[id].add_done_callback(forget)

    async def _cancel(self, id: str) -> None:
        if task := self._tasks.get(id):
            task.cancel()
            await asyncio.wait([task])

    async def _run(self, id: str, agent: str) -> None:
        async with self._turn:
            with if_free(lock_of(self._installation, id)) as free:
                if free and id in await self._unfinished():
                    await self._end(id, await self._convert(id, agent))

    async def _convert(self, id: str, agent: str) -> str | None:
        """Why it stopped before the end."""
        try:
            async with open_converter(self._installation) as converter:
                await carry_out(self._installation, converter, id, await self._orders_of(id), agent)
        except EaasError as error:
            return str(error)
        except OSError as error:
            return describe_os_error(error)
        except Exception:
            log.exception("The conversion of %s failed", id)
            return "The conversion failed. The cause is in the log."
        return None

    async def _end(self, id: str, problem: str | None) -> None:
        change = update(CopyJob).values(problem=problem) if problem else delete(CopyJob)
        async with self._installation.database.write() as transaction:
            await transaction.execute(change.where(CopyJob.artifact_id == id))
