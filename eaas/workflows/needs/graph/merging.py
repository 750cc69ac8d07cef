"""One graph from what all origins say."""

from collections.abc import Sequence
from typing import Any

from eaas.graph.cycles import without_cycles
from eaas.graph.facts import ANY_DEPENDENCY, ANY_MODULE, CURATOR, Dependency, Module, Profile
from eaas.graph.graph import Graph
from eaas.graph.hierarchy import Hierarchy, Parents

KNOWLEDGE = "knowledge"
KEPT = "kept"
"""The origin of what its source no longer states, but a curator's facts still name."""

Rows = Sequence[Sequence[Any]]


def merged(types: Rows, modules: Rows, dependencies: Rows, profiles: Rows, members: Rows) -> Graph:
    """The rows have their tables' columns, in order."""
    present = {
        id: Module(id, type or ANY_MODULE, name or "", version, risk, note, origin)
        for id, (origin, type, name, version, risk, note) in _things(modules).items()
    }
    held: dict[str, list[str]] = {}
    for _, profile, module, _ in _standing(members):
        if module in present:
            held.setdefault(profile, []).append(module)
    stated = [
        Dependency(module, needs, type, origin)
        for origin, module, needs, type, _ in _standing(dependencies)
        if module in present and needs in present
    ]
    # A curator's own were checked when they were made.
    derived = stated and stated[-1].origin != CURATOR
    return Graph(
        present.values(),
        without_cycles(stated) if derived else stated,
        [
            Profile(id, tuple(held.get(id, ())), name or "", origin)
            for id, (origin, name) in _things(profiles).items()
        ],
        _parents(types, "dependency", ANY_DEPENDENCY),
        _parents(types, "module", ANY_MODULE),
    )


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
