"""The graph as it is now, and the facts that the system derives for it."""

import asyncio
import hashlib
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from sqlalchemy import delete, select, union

from eaas.catalog.database import Transaction
from eaas.catalog.tables.dependencies import GraphDependency, GraphMember, GraphModule
from eaas.graph.facts import CURATOR, Dependency, Module, Profile
from eaas.graph.graph import Graph
from eaas.graph.hierarchy import Parents
from eaas.workflows.app.installation import Installation
from eaas.workflows.needs.graph import rows
from eaas.workflows.needs.graph.document import uncollected
from eaas.workflows.needs.graph.merging import KEPT, Merged, merge
from eaas.workflows.needs.graph.rows import FACT_TABLES, WHOLE_GRAPH, Row, Tables

_NAMES_IN_A_QUERY = 500


@dataclass(frozen=True)
class Snapshot:
    """One version of the graph, with the rows that it was merged from, by origin."""

    stamps: Mapping[str, str] = field(default_factory=dict)
    facts: Mapping[str, Tables] = field(default_factory=dict)
    merged: Merged = field(default_factory=lambda: Merged(Graph()))

    @property
    def version(self) -> str | None:
        return self.stamps.get(WHOLE_GRAPH)


@dataclass
class GraphCache:
    recent: deque[Snapshot] = field(default_factory=lambda: deque([Snapshot()], maxlen=2))
    """The newest first. The other is for readers that began before the last change."""
    loading: asyncio.Lock = field(default_factory=asyncio.Lock)
    changing: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Held while a change is worked out and written, so that this process does no work twice."""

    def find(self, version: str | None) -> Snapshot | None:
        return next((each for each in self.recent if each.version == version), None)


async def current_graph(installation: Installation) -> Graph:
    """Costs one small query, unless some process has changed the graph since the last call."""
    async with installation.database.read() as transaction:
        return await graph_in(installation, transaction)


async def graph_in(installation: Installation, transaction: Transaction) -> Graph:
    """The graph as a reader sees it. It can take seconds, so it is not for a writer."""
    return (await snapshot_in(installation, transaction)).merged.graph


async def snapshot_in(installation: Installation, transaction: Transaction) -> Snapshot:
    cache = installation.shared(GraphCache)
    version = await rows.stamp_of(transaction, WHOLE_GRAPH)
    if snapshot := cache.find(version):
        return snapshot
    async with cache.loading:
        if not (snapshot := cache.find(version)):
            snapshot = await _refreshed(transaction, cache.recent[0])
            cache.recent.appendleft(snapshot)
        return snapshot


async def _refreshed(transaction: Transaction, old: Snapshot) -> Snapshot:
    """Reads only the origins that have changed."""
    stamps = await rows.stamps(transaction)
    # What is kept has no stamp: it changes with the other origins.
    changed = {origin for origin, _ in stamps.items() ^ old.stamps.items()} | {KEPT}
    with uncollected():
        if len(changed) > _NAMES_IN_A_QUERY:
            facts = await rows.load(transaction, None)
        else:
            facts = {origin: old.facts[origin] for origin in old.facts.keys() - changed}
            facts |= await rows.load(transaction, changed)
        return Snapshot(stamps, facts, await asyncio.to_thread(merge, facts))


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
    columns = (GraphDependency.module, GraphDependency.needs, GraphMember.module)
    for start in range(0, len(going), _NAMES_IN_A_QUERY):
        batch = {row.id: row for row in going[start : start + _NAMES_IN_A_QUERY]}
        uses = (
            select(column).filter_by(origin=CURATOR, stance="stated").where(column.in_(batch))
            for column in columns
        )
        named = await transaction.scalars(union(*uses))
        await rows.put(transaction, GraphModule, [(KEPT, *batch[id][1:]) for id in named])
