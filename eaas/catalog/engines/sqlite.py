"""A catalogue in one file."""

import contextlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, event, exc, text

from eaas.base.errors import Conflict, EaasError, Unavailable
from eaas.catalog.engines.location import BUSY_SECONDS, Location


class Sqlite(Location):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = str(path)

    def fold_in_log(self) -> None:
        """Get everything into the one file. Refused while any other connection is open."""
        try:
            with contextlib.closing(sqlite3.connect(self.path, timeout=1)) as connection:
                connection.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise Unavailable(f"{self.name}: {error}") from error
            raise Conflict(f"{self.name}: in use; stop the server and other commands") from error

    def copy_to(self, path: Path) -> None:
        """What has been committed, page for page."""
        try:
            with (
                contextlib.closing(sqlite3.connect(self.path)) as source,
                contextlib.closing(sqlite3.connect(path)) as target,
            ):
                source.backup(target)
        except sqlite3.Error as error:
            raise Unavailable(f"{self.name}: cannot be copied: {error}") from error

    def size(self, connection: Connection) -> int:
        query = text("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        return int(connection.scalar(query))

    @contextlib.contextmanager
    def alone(self) -> Iterator[Connection]:
        self.fold_in_log()
        with self.transaction(writes=True) as connection:
            yield connection

    def last_number(self, connection: Connection, table: str, column: str) -> int:
        query = text("SELECT seq FROM sqlite_sequence WHERE name = :table")
        return connection.scalar(query, {"table": table}) or 0

    def number_after(self, connection: Connection, table: str, column: str, last: int) -> None:
        # Only tables with AUTOINCREMENT heed this. The others go on from their highest row.
        values = {"table": table, "last": last}
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :table"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:table, :last)"), values)

    def _arguments(self, *, blocking: bool) -> dict[str, Any]:
        return {"url": URL.create("sqlite" if blocking else "sqlite+aiosqlite", database=self.name)}

    def _explain(self, error: exc.DBAPIError) -> EaasError | None:
        if type(error) in (exc.DatabaseError, exc.OperationalError) and isinstance(
            error.orig, sqlite3.Error
        ):
            return Unavailable(f"{self.name}: {error.orig}")
        return None

    def _configure(self, engine: Engine) -> None:
        @event.listens_for(engine, "connect")
        def set_pragmas(connection: Any, _: Any) -> None:
            connection.isolation_level = None
            cursor = connection.cursor()
            cursor.execute(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000}")
            for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
                cursor.execute(f"PRAGMA {pragma}")
            cursor.close()

        @event.listens_for(engine, "begin")
        def begin(connection: Connection) -> None:
            # A transaction that reads first cannot wait for the write lock later: it just fails.
            writes = connection.get_execution_options().get("writes")
            connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
