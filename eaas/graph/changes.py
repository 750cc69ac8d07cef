"""The change operations of the paper's table 3, and a few that it takes for granted.

Each checks its precondition against a graph and says what must change, profile repairs included.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.graph.cycles import spell
from eaas.graph.facts import ANY_DEPENDENCY, CURATOR, Dependency, Module
from eaas.graph.graph import Graph, Types
from eaas.graph.hierarchy import Hierarchy, Parents


@dataclass
class Change:
    modules: list[Module] = field(default_factory=list)
    revised: dict[str, Mapping[str, str]] = field(default_factory=dict)
    """New values for some fields of existing modules. An empty one clears its field."""
    removed_modules: list[str] = field(default_factory=list)
    """With their dependencies in both directions, and their places in profiles."""
    dependencies: list[Dependency] = field(default_factory=list)
    removed_dependencies: list[Dependency] = field(default_factory=list)
    profiles: dict[str, str] = field(default_factory=dict)
    """The names of new or renamed profiles."""
    removed_profiles: list[str] = field(default_factory=list)
    learned: dict[str, list[str]] = field(default_factory=dict)
    """By profile, the modules that join it before it is reduced to its maximal ones."""
    forgotten: dict[str, list[str]] = field(default_factory=dict)
    types: Parents = field(default_factory=dict)
    module_types: Parents = field(default_factory=dict)


def add_module(graph: Graph, module: Module) -> Change:
    if module.id in graph.modules:
        raise Conflict(f"There is a module “{module.id}” already.")
    return Change(modules=[module])


def revise_module(graph: Graph, id: str, fields: Mapping[str, str]) -> Change:
    """Set any of `type`, `name`, `version`, `risk` and `note`."""
    graph.module(id)
    return Change(revised={id: fields})


def upgrade_module(graph: Graph, id: str, new_id: str, version: str | None = None) -> Change:
    """A newer version, with the same description and dependencies."""
    old = graph.module(id)
    change = add_module(graph, Module(new_id, old.type, old.name, version))
    change.dependencies = [
        each._replace(module=new_id, origin=CURATOR) for each in graph.dependencies([id])
    ]
    return change


def remove_module(graph: Graph, id: str) -> Change:
    """Profiles that had it keep what it needed."""
    return Change(removed_modules=[id], learned=_repairs(graph, id, _direct(graph, id)))


def add_dependency(graph: Graph, id: str, needs: str, types: Types = ()) -> Change:
    graph.module(id)
    back = graph.paths(needs, [id]).get(id, [])
    if back or id == needs:
        cycle = spell([id, needs, *(step.needs for step in back)])
        raise Conflict(f"“{id}” cannot depend on “{needs}”: that would close the cycle {cycle}.")
    wanted = dict.fromkeys(map(graph.types.require, types or [ANY_DEPENDENCY]))
    return Change(dependencies=[Dependency(id, needs, type) for type in wanted])


def remove_dependency(graph: Graph, id: str, needs: str, types: Types = ()) -> Change:
    """Of these types and their subtypes, or of all. No profile has less afterwards."""
    graph.module(needs)
    going = [each for each in graph.dependencies([id], types) if each.needs == needs]
    if not going:
        how = f" for {' or '.join(types)}" if types else ""
        raise NotFound(f"“{id}” does not depend directly on “{needs}”{how}.")
    # Table 3 adds all that the module needs, but only this one can have become maximal.
    stays = any(each.needs == needs and each not in going for each in graph.dependencies([id]))
    return Change(removed_dependencies=going, learned={} if stays else _repairs(graph, id, [needs]))


def append_known(graph: Graph, profile: str, ids: Iterable[str], name: str | None = None) -> Change:
    """The profile is made if there is none."""
    change = Change(learned={profile: [graph.module(id).id for id in ids]})
    if name is not None or profile not in graph.profiles:
        change.profiles[profile] = name or ""
    return change


def forget_known(graph: Graph, profile: str, id: str) -> Change:
    """The profile keeps what the module needs.

    Table 3 changes nothing where another of its modules needs this one; here that is refused.
    """
    if not graph.knows(profile, id):
        raise NotFound(f"The profile “{profile}” does not have “{id}”.")
    if needing := sorted({*graph.profile(profile).modules} & {*graph.dependents([id])}):
        raise Conflict(
            f"The profile “{profile}” would still have “{id}”, because “{needing[0]}” needs it."
        )
    return Change(learned={profile: _direct(graph, id)}, forgotten={profile: [id]})


def remove_profile(graph: Graph, profile: str) -> Change:
    return Change(removed_profiles=[graph.profile(profile).id])


def declare_types(graph: Graph, types: Parents, module_types: Parents) -> Change:
    """Add types, or give them other parents."""
    for hierarchy, declared in ((graph.types, types), (graph.module_types, module_types)):
        kind, root = hierarchy.kind, hierarchy.root
        if declared.get(root):
            raise BadInput(f"“{root}” is above every {kind} type, so it cannot have a parent.")
        if cycle := Hierarchy(kind, root, {**hierarchy.parents, **declared}).cycle():
            raise Conflict(f"The {kind} types would form the cycle {spell(cycle)}.")
    return Change(types=types, module_types=module_types)


def _direct(graph: Graph, id: str) -> list[str]:
    return sorted({each.needs for each in graph.dependencies([id])})


def _repairs(graph: Graph, id: str, kept: list[str]) -> dict[str, list[str]]:
    return {profile: kept for profile in graph.profiles if graph.knows(profile, id)}
