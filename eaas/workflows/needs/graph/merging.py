"""One graph from what all origins say."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from eaas.graph.cycles import without_cycles
from eaas.graph.facts import ANY_DEPENDENCY, ANY_MODULE, CURATOR, Dependency, Module, Profile
from eaas.graph.graph import Graph
from eaas.graph.hierarchy import Hierarchy, Parents

KNOWLEDGE = "knowledge"
KEPT = "kept"
"""The origin of what its source no longer states, but a curator's facts still name."""

# Each costs a walk through the graph, so that beyond these a new merge is quicker.
_MOST_EDITED = 100

Rows = Sequence[Sequence[Any]]
Facts = Mapping[str, Sequence[Rows]]
"""By origin: its rows of types, modules, dependencies, profiles and members."""
_TYPES, _MODULES, _DEPENDENCIES, _PROFILES, _MEMBERS = range(5)


class Merged(NamedTuple):
    graph: Graph
    absent: frozenset[str] = frozenset()
    """Modules whose arrival could bring in dependencies that are left out."""
    cut_cycles: bool = False


def merge(facts: Facts) -> Merged:
    """Blocks."""
    modules = _modules(facts)
    stated, absent = [], set[str]()
    for origin, module, needs, type, _ in _standing(_rows(facts, _DEPENDENCIES)):
        if module in modules and needs in modules:
            stated.append(Dependency(module, needs, type, origin))
        else:
            absent.update(id for id in (module, needs) if id not in modules)
    # A curator's own were checked when they were made.
    acyclic = without_cycles(stated) if stated and stated[-1].origin != CURATOR else stated
    graph = Graph(modules.values(), acyclic, _profiles(facts, modules), *_hierarchies(facts))
    return Merged(graph, frozenset(absent), len(acyclic) < len(stated))


def merge_edit(
    before: Merged, facts: Facts, added: Sequence[Dependency], removed: Sequence[Dependency]
) -> Merged:
    """Blocks. Gives what `merge` would, without going through all dependencies again.

    `facts` include the curator's edit, which adds and removes these dependencies.
    """
    if before.cut_cycles or len(added) + len(removed) > _MOST_EDITED:
        return merge(facts)
    modules = _modules(facts)
    dangling = any(id not in modules for each in added for id in each[:2])
    if dangling or any(id in modules for id in before.absent):
        return merge(facts)
    keys = {each[:3] for each in added} - {each[:3] for each in removed}
    own = [Dependency(*key) for key in keys]
    graph = before.graph.edited(
        modules.values(), own, removed, _profiles(facts, modules), *_hierarchies(facts)
    )
    if any(graph.depends(each.needs, each.module) for each in own):
        return merge(facts)
    return Merged(graph, before.absent | (before.graph.modules.keys() - modules.keys()))


def _rows(facts: Facts, table: int) -> Rows:
    return list(itertools.chain.from_iterable(tables[table] for tables in facts.values()))


def _modules(facts: Facts) -> dict[str, Module]:
    things = _things(_rows(facts, _MODULES))
    return {
        id: Module(id, type or ANY_MODULE, name or "", version, risk, note, origin)
        for id, (origin, type, name, version, risk, note) in things.items()
    }


def _profiles(facts: Facts, modules: Mapping[str, Module]) -> list[Profile]:
    held: dict[str, list[str]] = {}
    for _, profile, module, _ in _standing(_rows(facts, _MEMBERS)):
        if module in modules:
            held.setdefault(profile, []).append(module)
    return [
        Profile(id, tuple(held.get(id, ())), name or "", origin)
        for id, (origin, name) in _things(_rows(facts, _PROFILES)).items()
    ]


def _hierarchies(facts: Facts) -> tuple[Parents, Parents]:
    types = _rows(facts, _TYPES)
    return _parents(types, "dependency", ANY_DEPENDENCY), _parents(types, "module", ANY_MODULE)


def _ranked(rows: Rows) -> Rows:
    """A curator first, then the knowledge file, then the other sources."""
    by_origin: dict[str, list[Sequence[Any]]] = {}
    for row in rows:
        by_origin.setdefault(row[0], []).append(row)
    order = sorted(by_origin, key=lambda o: (o != CURATOR, o != KNOWLEDGE, o == KEPT, o))
    return [row for origin in order for row in by_origin[origin]]


def _standing(rows: Rows) -> Rows:
    """Of the rows about one fact the highest, unless it denies the fact."""
    highest: dict[Sequence[Any], Sequence[Any]] = {}
    for row in _ranked(rows):
        highest.setdefault(row[1:-1], row)
    return [row for row in highest.values() if row[-1] == "stated"]


def _things(rows: Rows) -> dict[str, list[Any]]:
    """By id: the highest origin that states it, then each field from the highest that gives it."""
    found: dict[str, list[Any]] = {}
    removed = set()
    for origin, id, stance, *fields in _ranked(rows):
        if stance == "removed":
            removed.add(id)
        said = [origin if stance == "stated" else None, *fields]
        if higher := found.get(id):
            said = [own if over is None else over for over, own in zip(higher, said, strict=True)]
        found[id] = said
    return {
        id: [value or None for value in said]
        for id, said in found.items()
        if said[0] and id not in removed
    }


def _parents(rows: Rows, kind: str, root: str) -> Parents:
    parents: dict[str, str | None] = {}
    for _, of, name, parent in _ranked(rows):
        if of == kind:
            parents.setdefault(name, parent)
    while cycle := Hierarchy(kind, root, parents).cycle():
        parents[max(cycle, key=list(parents).index)] = None
    return parents
