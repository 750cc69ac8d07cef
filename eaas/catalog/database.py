"""An open catalogue, for any number of processes at once."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator

from sqlalchemy.ext.asyncio import AsyncSession, async_sessionmaker

from eaas.base.errors import Unavailable
from eaas.catalog.engines.location import BUSY_SECONDS, Location
from eaas.catalog.tables import needs, search  # noqa: F401 (they follow changes to artifacts)

Transaction = AsyncSession


def _is_not_from_a_cancellation(record: logging.LogRecord) -> bool:
    """SQLAlchemy logs a traceback when a task is cancelled just as its cursor closes."""
    error = record.exc_info[1] if record.exc_info else None
    causes = (error, error and error.__context__)
    return not any(isinstance(cause, asyncio.CancelledError) for cause in causes)


class Database:
    """Writers queue for one connection of their own, so that they never take a reader's."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self._read_pool, self._write_pool = location.pool(5, more=9), location.pool(1)
        for engine in self._read_pool, self._write_pool:
            kind = type(engine.pool)
            logger = logging.getLogger(f"{kind.__module__}.{kind.__name__}")
            logger.addFilter(_is_not_from_a_cancellation)
        self._readers = async_sessionmaker(self._read_pool, expire_on_commit=False)
        self._writers = async_sessionmaker(
            self._write_pool.execution_options(writes=True), expire_on_commit=False
        )
        # The pool alone would let a writer that comes straight back pass those that wait.
        self._write_lock = asyncio.Lock()

    @property
    def is_writing(self) -> bool:
        """Whether a writer would have to wait for another of this process."""
        return self._write_lock.locked()

    @contextlib.asynccontextmanager
    async def read(self) -> AsyncIterator[Transaction]:
        """Sees the catalogue as it was at the first query."""
        with self.location.plain_errors():
            async with self._readers() as transaction:
                yield transaction

    @contextlib.asynccontextmanager
    async def write(self) -> AsyncIterator[Transaction]:
        """All or nothing, and from its first query on the only writer on any machine.

        Every other writer waits for it, so do what is slow beforehand, and check here only that
        the result still holds. Never begin it inside `read`, whose connection would wait too.
        """
        try:
            async with asyncio.timeout(BUSY_SECONDS):
                await self._write_lock.acquire()
        except TimeoutError:
            raise Unavailable(f"{self.location.name}: too busy to answer") from None
        try:
            with self.location.plain_errors():
                async with self._writers.begin() as transaction:
                    yield transaction
        finally:
            self._write_lock.release()

    async def close(self) -> None:
        await self._read_pool.dispose()
        await self._write_pool.dispose()
