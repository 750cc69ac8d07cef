"""The graph's answers, as the command line and the API give them."""

from pydantic import Field

from eaas.base.models import Model
from eaas.graph.facts import Dependency, Module, Profile
from eaas.graph.graph import Graph, Types


class ModuleRecord(Model):
    id: str
    type: str
    name: str
    version: str | None
    risk: str | None
    """Why it is at risk; null where it is not."""
    note: str | None
    origin: str


class DependencyRecord(Model):
    model_config = {"serialize_by_alias": True}

    module: str = Field(alias="from")
    needs: str = Field(alias="to")
    type: str
    origin: str


class ModuleDetail(ModuleRecord):
    dependencies: list[DependencyRecord]
    dependents: list[DependencyRecord]


class ProfileRecord(Model):
    id: str
    name: str
    modules: list[str]
    """Only the maximal ones: the profile also has all that they need."""
    origin: str


class TypeTrees(Model):
    """Each type with its parent."""

    types: dict[str, str | None] = {}
    module_types: dict[str, str | None] = {}


class Gap(Model):
    gap: list[str]


class ExplainedGap(Gap):
    intelligible: bool
    """Whether the gap is empty, of any module type."""
    paths: dict[str, list[DependencyRecord]]
    """For each module of the gap, a shortest chain that leads to it."""


class Related(Model):
    related: list[str]
    unrelated: list[str]


def module_record(module: Module) -> ModuleRecord:
    return ModuleRecord(**module._asdict())


def profile_record(profile: Profile) -> ProfileRecord:
    return ProfileRecord(**profile._asdict())


def module_detail(graph: Graph, id: str) -> ModuleDetail:
    return ModuleDetail(
        **graph.module(id)._asdict(),
        dependencies=steps(graph.dependencies([id])),
        dependents=steps(graph.direct_dependents([id])),
    )


def type_trees(graph: Graph) -> TypeTrees:
    return TypeTrees(types=graph.types.parents, module_types=graph.module_types.parents)


def dependents(graph: Graph, id: str, types: Types, kinds: Types, *, direct: bool) -> list[str]:
    found = graph.dependents([id], types, kinds)
    if direct:
        return sorted({each.module for each in graph.direct_dependents([id], types)} & {*found})
    return found


def related(graph: Graph, id: str) -> Related:
    found = graph.related_profiles(id)
    return Related(related=found, unrelated=sorted(graph.profiles.keys() - found))


def steps(dependencies: list[Dependency]) -> list[DependencyRecord]:
    names = ("from", "to", "type", "origin")
    return [DependencyRecord(**dict(zip(names, each, strict=True))) for each in dependencies]
