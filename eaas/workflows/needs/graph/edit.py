"""A curator's changes to the graph: worked out in memory, and then written as a difference."""

import asyncio
import time
from collections.abc import Callable, Iterable, Mapping

from eaas.base.errors import Unavailable
from eaas.catalog.engines.location import BUSY_SECONDS
from eaas.catalog.tables.base import Base, new_id
from eaas.catalog.tables.dependencies import (
    GraphDependency,
    GraphMember,
    GraphModule,
    GraphProfile,
    GraphType,
)
from eaas.graph.changes import Change
from eaas.graph.facts import CURATOR
from eaas.graph.graph import Graph
from eaas.workflows.app.installation import Installation
from eaas.workflows.needs.graph import rows
from eaas.workflows.needs.graph.document import uncollected
from eaas.workflows.needs.graph.merging import merge_edit
from eaas.workflows.needs.graph.rows import FACT_TABLES, WHOLE_GRAPH, Row, Tables
from eaas.workflows.needs.graph.store import GraphCache, Snapshot, snapshot_in

_FIELDS = ("type", "name", "version", "risk", "note")


class _CuratorRows:
    """The curators' rows of one table, and how they differ from what is stored."""

    def __init__(self, table: type[Base], stored: list[Row]) -> None:
        self._width = len(list(table.__table__.primary_key))
        self.by_key = {row[: self._width]: row for row in stored}
        self._stored_keys = set(self.by_key)
        self._touched: set[Row] = set()

    def put(self, new: Iterable[Row]) -> None:
        for row in new:
            if self.by_key.get(key := row[: self._width]) != row:
                self.by_key[key] = row
                self._touched.add(key)

    def drop(self, is_going: Callable[[Row], bool]) -> None:
        for key in [key for key, row in self.by_key.items() if is_going(row)]:
            del self.by_key[key]
            self._touched.add(key)

    def difference(self) -> tuple[list[Row], list[Row]]:
        """The keys to delete, and the rows to insert after that."""
        added = [self.by_key[key] for key in self._touched if key in self.by_key]
        return list(self._touched & self._stored_keys), sorted(added)


_Own = Mapping[type[Base], _CuratorRows]


class _Edit:
    """Blocks while it is made."""

    def __init__(self, before: Snapshot, operation: Callable[[Graph], Change]) -> None:
        change = operation(before.merged.graph)
        stored = zip(FACT_TABLES, before.facts.get(CURATOR) or rows.no_rows(), strict=True)
        own: _Own = {table: _CuratorRows(table, held) for table, held in stored}
        own[GraphType].put(rows.type_rows(CURATOR, change.types, change.module_types))
        _change_modules(own, change)
        _change_dependencies(own, change)
        _change_profiles(own, change)
        facts = {**before.facts, CURATOR: _tables(own)}
        self.merged = merge_edit(
            before.merged, facts, change.dependencies, change.removed_dependencies
        )
        _reduce_profiles(own[GraphMember], self.merged.graph)
        self.facts = {**before.facts, CURATOR: _tables(own)}
        self.differences = {table: each.difference() for table, each in own.items()}


async def edit(
    installation: Installation, operation: Callable[[Graph], Change], agent: str
) -> Graph:
    """Carry out an operation of `eaas.graph.changes`, all or nothing. Gives the new graph.

    await edit(installation, lambda graph: changes.add_dependency(graph, "a", "b"), agent)

    The operation is called again if another process changes the graph meanwhile.
    """
    database, cache = installation.database, installation.shared(GraphCache)
    async with cache.changing:
        deadline = time.monotonic() + BUSY_SECONDS
        while time.monotonic() < deadline:
            async with database.read() as transaction:
                before = await snapshot_in(installation, transaction)
            with uncollected():
                made = await asyncio.to_thread(_Edit, before, operation)
            async with database.write() as transaction:
                if await rows.stamp_of(transaction, WHOLE_GRAPH) != before.version:
                    continue
                for table, (dropped, added) in made.differences.items():
                    await rows.drop(transaction, table, dropped)
                    await rows.add(transaction, table, added)
                stamp = new_id()
                version = await rows.mark_changed(transaction, CURATOR, stamp, agent)
                stamps = {**before.stamps, CURATOR: stamp, WHOLE_GRAPH: version}
                # Before the commit, or a reader could see the version first and load it.
                cache.recent.appendleft(Snapshot(stamps, made.facts, made.merged))
            return made.merged.graph
    raise Unavailable("Others keep changing the graph. Nothing was changed. Try again.")


def _tables(own: _Own) -> Tables:
    return tuple(sorted(own[table].by_key.values()) for table in FACT_TABLES)


def _change_modules(own: _Own, change: Change) -> None:
    new = rows.module_rows(CURATOR, change.modules)
    for id, values in change.revised.items():
        _, _, stance, *old = own[GraphModule].by_key.get((CURATOR, id), (CURATOR, id, "revised"))
        fields = {**dict(zip(_FIELDS, old, strict=False)), **values}
        new.append((CURATOR, id, stance, *map(fields.get, _FIELDS)))
    if removed := set(change.removed_modules):
        new += [(CURATOR, id, "removed", *(None for _ in _FIELDS)) for id in removed]
        own[GraphDependency].drop(lambda row: row[-1] == "stated" and bool(removed & {*row[1:3]}))
        own[GraphMember].drop(lambda row: row[-1] == "stated" and row[2] in removed)
    own[GraphModule].put(new)


def _change_dependencies(own: _Own, change: Change) -> None:
    own[GraphDependency].put((CURATOR, *each[:3], "stated") for each in change.dependencies)
    own[GraphDependency].put((CURATOR, *d[:3], "removed") for d in change.removed_dependencies)


def _change_profiles(own: _Own, change: Change) -> None:
    profiles, members = own[GraphProfile], own[GraphMember]
    profiles.put((CURATOR, id, "stated", name or None) for id, name in change.profiles.items())
    profiles.put((CURATOR, id, "removed", None) for id in change.removed_profiles)
    members.drop(lambda row: row[1] in change.removed_profiles)
    for stance, modules in (("stated", change.learned), ("removed", change.forgotten)):
        members.put(
            (CURATOR, profile, id, stance) for profile in modules for id in modules[profile]
        )


def _reduce_profiles(members: _CuratorRows, graph: Graph) -> None:
    """Store only maximal modules, but never lean on a derived dependency, which may go."""
    held: dict[str, set[str]] = {}
    for _, profile, id, stance in members.by_key.values():
        if stance == "stated" and id in graph.modules:
            held.setdefault(profile, set()).add(id)
    implied = {
        (profile, id)
        for profile, ids in held.items()
        for id in ids.difference(graph.maximal(ids, CURATOR))
    }
    members.drop(lambda row: row[1:3] in implied)
