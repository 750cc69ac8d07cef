"""The graph as it is now, and the facts that the system derives for it."""

import asyncio
import hashlib
import weakref
from collections.abc import Iterable
from dataclasses import dataclass, field

from sqlalchemy import delete, select, union

from eaas.catalog.database import Database, Transaction
from eaas.catalog.tables.dependencies import GraphDependency, GraphMember, GraphModule
from eaas.graph.facts import CURATOR, Dependency, Module, Profile
from eaas.graph.graph import Graph
from eaas.graph.hierarchy import Parents
from eaas.workflows.app.installation import Installation
from eaas.workflows.needs.graph import rows
from eaas.workflows.needs.graph.merging import KEPT
from eaas.workflows.needs.graph.rows import FACT_TABLES, WHOLE_GRAPH, Row


@dataclass
class _Cache:
    version: str | None = None
    graph: Graph = field(default_factory=Graph)
    loading: asyncio.Lock = field(default_factory=asyncio.Lock)


_CACHES: weakref.WeakKeyDictionary[Database, _Cache] = weakref.WeakKeyDictionary()


async def current_graph(installation: Installation) -> Graph:
    """Costs one small query, unless some process has changed the graph since the last call."""
    async with installation.database.read() as transaction:
        return await graph_in(installation, transaction)


async def graph_in(installation: Installation, transaction: Transaction) -> Graph:
    """The graph as an open transaction sees it, its own changes included."""
    if (cache := _CACHES.get(installation.database)) is None:
        cache = _CACHES[installation.database] = _Cache()
    version = await rows.stamp_of(transaction, WHOLE_GRAPH)
    if cache.version != version:
        async with cache.loading:
            if cache.version != version:
                cache.graph, cache.version = await rows.load_graph(transaction), version
    return cache.graph


async def replace_derived(
    transaction: Transaction,
    source: str,
    modules: Iterable[Module] = (),
    dependencies: Iterable[Dependency] = (),
    profiles: Iterable[Profile] = (),
    *,
    types: Parents | None = None,
    module_types: Parents | None = None,
) -> bool:
    """Make these the facts of `source`, such as `knowledge` or `artifact:ID`. True if they differ.

    Unchanged facts cost one small query, and the graph is never loaded. The facts' own `origin` is
    ignored. `types` and `module_types` give each type's parent; types need not be declared.

    Several sources may state one module or dependency: it lasts while any does, and each field
    comes from the highest origin that gives it (a curator, `knowledge`, then the others by name).
    A dependency or a profile's module may name another source's module. It is left out while that
    module is absent, as is a dependency that would close a cycle with those of higher origins.

    Curators' additions, revisions and removals stand. A module that is no longer stated stays, with
    the origin `kept`, if a curator's dependency or profile names it, unless its id is `source`.
    """
    profiles = list(profiles)
    facts: list[Iterable[Row]] = [
        rows.type_rows(source, types or {}, module_types or {}),
        stated := rows.module_rows(source, modules),
        {(source, each.module, each.needs, each.type, "stated") for each in dependencies},
        {each.id: (source, each.id, "stated", each.name or None) for each in profiles}.values(),
        {(source, each.id, id, "stated") for each in profiles for id in each.modules},
    ]
    tables = [sorted(table) for table in facts]
    stamp = hashlib.sha256(ascii(tables).encode()).hexdigest() if any(tables) else ""
    if stamp == (await rows.stamp_of(transaction, source) or ""):
        return False
    await _keep_named(transaction, source, {row[1] for row in stated})
    for table, new in zip(FACT_TABLES, tables, strict=True):
        await transaction.execute(delete(table).filter_by(origin=source))
        await rows.add(transaction, table, new)
    await rows.mark_changed(transaction, source, stamp)
    return True


async def _keep_named(transaction: Transaction, source: str, staying: set[str]) -> None:
    old = await transaction.execute(select(GraphModule.__table__).filter_by(origin=source))
    going = [row for row in old if row.id not in staying and row.id != source]
    if not going:
        return
    columns = (GraphDependency.module, GraphDependency.needs, GraphMember.module)
    uses = (select(column).filter_by(origin=CURATOR, stance="stated") for column in columns)
    named = set(await transaction.scalars(union(*uses)))
    await rows.put(transaction, GraphModule, [(KEPT, *row[1:]) for row in going if row.id in named])
