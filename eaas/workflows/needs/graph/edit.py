"""A curator's changes to the graph."""

import asyncio
from collections.abc import Callable, Mapping

from sqlalchemy import delete, select

from eaas.catalog.database import Transaction
from eaas.catalog.tables.base import new_id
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
from eaas.workflows.needs.graph.rows import Row
from eaas.workflows.needs.graph.store import current_graph, graph_in

_FIELDS = ("type", "name", "version", "risk", "note")


async def edit(
    installation: Installation, operation: Callable[[Graph], Change], agent: str
) -> Graph:
    """Carry out an operation of `eaas.graph.changes`, all or nothing. Gives the new graph.

    await edit(installation, lambda graph: changes.add_dependency(graph, "a", "b"), agent)
    """
    # Loaded first, so that other writers do not wait for it.
    await current_graph(installation)
    async with installation.database.write() as transaction:
        change = await asyncio.to_thread(operation, await graph_in(installation, transaction))
        types = rows.type_rows(CURATOR, change.types, change.module_types)
        await rows.put(transaction, GraphType, types)
        await _write_modules(transaction, change)
        await rows.put(transaction, GraphDependency, await asyncio.to_thread(_edges, change))
        await _write_profiles(transaction, change)
        await rows.mark_changed(transaction, CURATOR, new_id(), agent)
        graph = await graph_in(installation, transaction)
        await _reduce_profiles(transaction, graph)
        return graph


def _edges(change: Change) -> list[Row]:
    stances = {each[:3]: "stated" for each in change.dependencies}
    stances |= {each[:3]: "removed" for each in change.removed_dependencies}
    return [(CURATOR, *key, stance) for key, stance in stances.items()]


async def _write_modules(transaction: Transaction, change: Change) -> None:
    new = rows.module_rows(CURATOR, change.modules)
    if change.revised:
        own = await transaction.execute(select(GraphModule.__table__).filter_by(origin=CURATOR))
        before = {row.id: row._asdict() for row in own if row.id in change.revised}
        new += [_revised(id, {**before.get(id, {}), **to}) for id, to in change.revised.items()]
    for id in change.removed_modules:
        new.append((CURATOR, id, "removed", *(None for _ in _FIELDS)))
        involved = (GraphDependency.module == id) | (GraphDependency.needs == id)
        mine = {"origin": CURATOR, "stance": "stated"}
        await transaction.execute(delete(GraphDependency).filter_by(**mine).where(involved))
        await transaction.execute(delete(GraphMember).filter_by(**mine, module=id))
    await rows.put(transaction, GraphModule, new)


def _revised(id: str, values: Mapping[str, str]) -> Row:
    return (CURATOR, id, values.get("stance", "revised"), *map(values.get, _FIELDS))


async def _write_profiles(transaction: Transaction, change: Change) -> None:
    named = [(CURATOR, id, "stated", name or None) for id, name in change.profiles.items()]
    removed = [(CURATOR, id, "removed", None) for id in change.removed_profiles]
    await rows.put(transaction, GraphProfile, [*named, *removed])
    for id in change.removed_profiles:
        await transaction.execute(delete(GraphMember).filter_by(origin=CURATOR, profile=id))
    members = {
        (CURATOR, profile, id, stance)
        for stance, modules in (("stated", change.learned), ("removed", change.forgotten))
        for profile, ids in modules.items()
        for id in ids
    }
    await rows.put(transaction, GraphMember, list(members))


async def _reduce_profiles(transaction: Transaction, graph: Graph) -> None:
    """Store only maximal modules, but never lean on a derived dependency, which may go."""
    members: dict[str, set[str]] = {}
    own = select(GraphMember.profile, GraphMember.module).filter_by(origin=CURATOR, stance="stated")
    for profile, id in await transaction.execute(own):
        if id in graph.modules:
            members.setdefault(profile, set()).add(id)

    def implied() -> list[Row]:
        return [
            (CURATOR, profile, id)
            for profile, ids in members.items()
            for id in ids.difference(graph.maximal(ids, CURATOR))
        ]

    await rows.drop(transaction, GraphMember, await asyncio.to_thread(implied))
