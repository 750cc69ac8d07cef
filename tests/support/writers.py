"""A write that does not end, and a queue behind it."""

import asyncio
import contextlib

from sqlalchemy import select

from eaas.catalog.tables.events import Event


@contextlib.asynccontextmanager
async def waiting_writers(database, count):
    """Each adds an event with its number as the agent, once the block is left."""

    async def write(number):
        async with database.write() as transaction:
            transaction.add(Event(type="import", agent=str(number)))

    async with database.write() as slow:
        await slow.execute(select(1))
        writers = [asyncio.create_task(write(number)) for number in range(count)]
        await asyncio.sleep(0)
        yield writers
    await asyncio.gather(*(writer for writer in writers if not writer.cancelled()))
