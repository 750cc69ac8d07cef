"""Reading and writing the graph's tables in bulk."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from sqlalchemy import bindparam, delete, insert, select

from eaas.base.dates import now
from eaas.catalog.database import Transaction
from eaas.catalog.tables.base import Base, new_id
from eaas.catalog.tables.dependencies import (
    GraphDependency,
    GraphMember,
    GraphModule,
    GraphProfile,
    GraphSource,
    GraphType,
)
from eaas.graph.facts import ANY_MODULE, Module
from eaas.graph.hierarchy import Parents

FACT_TABLES = (GraphType, GraphModule, GraphDependency, GraphProfile, GraphMember)
WHOLE_GRAPH = ""
_BATCH = 5000

Row = tuple[Any, ...]
"""The values of all of a table's columns, in order."""


Tables = tuple[list[Row], ...]
"""The rows of each of `FACT_TABLES`, in the order of their keys."""


async def load(transaction: Transaction, origins: Collection[str] | None) -> dict[str, Tables]:
    """The rows of these origins, or of all."""
    connection = await transaction.connection()
    found: dict[str, Tables] = defaultdict(no_rows)
    # The rows are kept, and most of their words recur.
    words: dict[str | None, str | None] = {}
    for place, table in enumerate(FACT_TABLES):
        query = select(table.__table__).order_by(*table.__table__.primary_key)
        if origins is not None:
            query = query.where(table.__table__.c.origin.in_(origins))
        async for batch in (await connection.stream(query)).partitions(_BATCH):
            for row in batch:
                found[row[0]][place].append(tuple(map(words.setdefault, row, row)))
    return dict(found)


def no_rows() -> Tables:
    return tuple([] for _ in FACT_TABLES)


async def stamps(transaction: Transaction) -> dict[str, str]:
    found = await transaction.execute(select(GraphSource.origin, GraphSource.stamp))
    return dict(found.all())


async def stamp_of(transaction: Transaction, origin: str) -> str | None:
    return await transaction.scalar(select(GraphSource.stamp).where(GraphSource.origin == origin))


async def mark_changed(
    transaction: Transaction, origin: str, stamp: str, agent: str | None = None
) -> str:
    """The new version. Not a count, which a change that is rolled back would use twice."""
    version, at = new_id(), now()
    rows = [(origin, stamp, at, agent), (WHOLE_GRAPH, version, at, agent)]
    await put(transaction, GraphSource, rows)
    return version


async def put(transaction: Transaction, table: type[Base], rows: Sequence[Row]) -> None:
    """Insert rows, in place of any with the same key."""
    await drop(transaction, table, rows)
    await add(transaction, table, rows)


async def add(transaction: Transaction, table: type[Base], rows: Sequence[Row]) -> None:
    names = [column.name for column in table.__table__.columns]
    await _for_each(transaction, insert(table), names, rows)


async def drop(transaction: Transaction, table: type[Base], rows: Sequence[Row]) -> None:
    """Delete by key, with which each row begins."""
    key = {f"old_{column.name}": column for column in table.__table__.primary_key}
    statement = delete(table).where(*(column == bindparam(name) for name, column in key.items()))
    await _for_each(transaction, statement, list(key), rows)


def module_rows(origin: str, modules: Iterable[Module]) -> list[Row]:
    rows = {}
    for id, type, name, version, risk, note, _ in modules:
        own_type = None if type == ANY_MODULE else type
        rows[id] = (origin, id, "stated", own_type, name or None, version, risk, note)
    return list(rows.values())


def type_rows(origin: str, types: Parents, module_types: Parents) -> list[Row]:
    kinds = {"dependency": types, "module": module_types}
    return [(origin, kind, *pair) for kind, parents in kinds.items() for pair in parents.items()]


async def _for_each(
    transaction: Transaction, statement: Any, names: list[str], rows: Sequence[Row]
) -> None:
    connection = await transaction.connection()
    for start in range(0, len(rows), _BATCH):
        batch = [dict(zip(names, row, strict=False)) for row in rows[start : start + _BATCH]]
        await connection.execute(statement, batch)
