"""Copying a whole catalogue, within an engine or from one to another. Everything here blocks."""

import contextlib
from collections.abc import Iterator

from sqlalchemy import (
    JSON,
    BigInteger,
    Connection,
    DateTime,
    Integer,
    MetaData,
    Table,
    func,
    insert,
    inspect,
    select,
)

from eaas.base.errors import Conflict
from eaas.base.progress import Progress
from eaas.catalog.engines.location import Location
from eaas.catalog.schema import migrate
from eaas.catalog.tables import whole_schema
from eaas.catalog.tables.base import UtcDateTime

_BATCH = 1000


def require_empty(location: Location, connection: Connection) -> None:
    if tables := inspect(connection).get_table_names():
        raise Conflict(
            f"{location.name}: not empty (it has the table {min(tables)}); use a new database"
        )


@contextlib.contextmanager
def new_catalogue(location: Location, version: str = "head") -> Iterator[Connection]:
    """Tables without rows. Unless the block ends well, the database is left empty."""
    with location.transaction(writes=True) as connection:
        require_empty(location, connection)
        migrate(connection, version)
        yield connection


def tables_in(sqlite: Connection) -> list[Table]:
    """Those of a SQLite catalogue of any schema, with types that suit both engines."""
    found = MetaData()
    found.reflect(sqlite, only=lambda name, _: name != "alembic_version")
    for column in (column for table in found.tables.values() for column in table.columns):
        if isinstance(column.type, DateTime):
            column.type = UtcDateTime()
        elif isinstance(column.type, JSON):
            column.type = JSON()
        elif isinstance(column.type, Integer):
            column.type = Integer().with_variant(BigInteger(), "postgresql")
    return found.sorted_tables


def copy_rows(
    source: Location,
    reading: Connection,
    target: Location,
    writing: Connection,
    progress: Progress,
    tables: list[Table] | None = None,
) -> int:
    """Both have these tables, by default the newest schema's. Gives the number of rows."""
    tables = tables or whole_schema().sorted_tables
    total = sum(reading.scalar(select(func.count()).select_from(table)) or 0 for table in tables)
    advance = progress("Copying the catalogue", total)
    for table in tables:
        query = select(table).order_by(*table.primary_key).execution_options(yield_per=_BATCH)
        with reading.execute(query) as rows:
            for batch in rows.mappings().partitions():
                writing.execute(insert(table), [dict(row) for row in batch])
                advance(len(batch))
        if (key := table.autoincrement_column) is not None:
            highest = writing.scalar(select(func.max(key))) or 0
            if last := max(highest, source.last_number(reading, table.name, key.name)):
                target.number_after(writing, table.name, key.name, last)
    if writing.dialect.name == "postgresql":
        # Or its planner would take the tables for empty until autovacuum comes round.
        writing.exec_driver_sql(f"ANALYZE {', '.join(table.name for table in tables)}")
    return total
