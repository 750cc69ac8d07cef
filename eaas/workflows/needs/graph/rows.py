"""Reading and writing the graph's tables in bulk."""

import asyncio
from collections.abc import Iterable, Sequence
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
from eaas.graph.graph import Graph
from eaas.graph.hierarchy import Parents
from eaas.workflows.needs.graph.document import uncollected
from eaas.workflows.needs.graph.merging import merged

FACT_TABLES = (GraphType, GraphModule, GraphDependency, GraphProfile, GraphMember)
WHOLE_GRAPH = ""
_BATCH = 5000

Row = tuple[Any, ...]
"""The values of all of a table's columns, in order."""


async def load_graph(transaction: Transaction) -> Graph:
    connection = await transaction.connection()
    tables = []
    with uncollected():
        for table in FACT_TABLES:
            rows: list[Row] = []
            ordered = select(table.__table__).order_by(*table.__table__.primary_key)
            async for batch in (await connection.stream(ordered)).partitions(_BATCH):
                rows += map(tuple, batch)
            tables.append(rows)
        return await asyncio.to_thread(merged, *tables)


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
