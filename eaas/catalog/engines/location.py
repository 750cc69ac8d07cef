"""Where a catalogue is, and what every engine must provide."""

import abc
import contextlib
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Connection, Engine, NullPool, create_engine, exc
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine

from eaas.base.errors import EaasError, Unavailable

BUSY_SECONDS = 60
"""How long a writer waits for those of its own process, and then for those of others."""


class Location(abc.ABC):
    """A transaction sees one state of the catalogue.

    One with the execution option `writes` begins only when no other such is open, in any process.
    """

    name: str
    """For messages, so it holds no password."""

    @abc.abstractmethod
    def _arguments(self, *, blocking: bool) -> dict[str, Any]: ...

    @abc.abstractmethod
    def _configure(self, engine: Engine) -> None: ...

    @abc.abstractmethod
    def _explain(self, error: exc.DBAPIError) -> EaasError | None:
        """None where the fault is the program's."""

    @abc.abstractmethod
    def last_number(self, connection: Connection, table: str, column: str) -> int:
        """The highest that the table has given to a row, even a deleted one; 0 if not known."""

    @abc.abstractmethod
    def number_after(self, connection: Connection, table: str, column: str, last: int) -> None: ...

    @abc.abstractmethod
    def size(self, connection: Connection) -> int:
        """In bytes."""

    @abc.abstractmethod
    def alone(self) -> contextlib.AbstractContextManager[Connection]:
        """A transaction that writes, refused while any eaas has the catalogue open.

        Only the engine can tell, since a running server of an earlier release holds no lock.
        """

    def pool(self, kept: int, more: int = 0) -> AsyncEngine:
        """Keeps `kept` connections open once they are used, and opens `more` under load."""
        arguments = self._arguments(blocking=False)
        engine = create_async_engine(**arguments, pool_size=kept, max_overflow=more)
        self._configure(engine.sync_engine)
        return engine

    @contextlib.contextmanager
    def transaction(self, *, writes: bool = False) -> Iterator[Connection]:
        """On a connection of its own. Blocks."""
        engine = create_engine(**self._arguments(blocking=True), poolclass=NullPool)
        self._configure(engine)
        with self.plain_errors(), engine.execution_options(writes=writes).begin() as connection:
            yield connection

    @contextlib.contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except exc.TimeoutError as error:
            raise Unavailable(f"{self.name}: too busy to answer") from error
        except exc.DBAPIError as error:
            if (plain := self._explain(error)) is None:
                raise
            raise plain from error
