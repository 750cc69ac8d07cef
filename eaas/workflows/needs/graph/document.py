"""A graph as a file holds it, and the change that importing it makes."""

import contextlib
import gc
from collections.abc import Callable, Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from eaas.base.errors import BadInput, EaasError
from eaas.base.models import Model, OneOrMany, Text
from eaas.base.yaml_file import Place
from eaas.graph.changes import Change, declare_types
from eaas.graph.cycles import find_cycle, spell
from eaas.graph.facts import ANY_DEPENDENCY, ANY_MODULE, Dependency, Module
from eaas.graph.graph import Graph
from eaas.graph.hierarchy import hint

MAX_BYTES = 200_000_000

Name = Annotated[Text, Field(min_length=1, max_length=300)]
Names = Annotated[list[Name], OneOrMany]
Remark = Annotated[Text, Field(max_length=5000)]
Where = Callable[[Place], str]


class ModuleFields(Model):
    """What is left out stays as it is, and empty text clears a field."""

    type: Name | None = None
    name: Remark | None = None
    version: Remark | None = None
    risk: Remark | None = None
    """Why the module is at risk."""
    note: Remark | None = None

    def given(self) -> dict[str, str]:
        return self.model_dump(include=set(ModuleFields.model_fields), exclude_none=True)


class ModuleEntry(ModuleFields):
    id: Name

    def module(self) -> Module:
        described = (self.version or None, self.risk or None, self.note or None)
        return Module(self.id, self.type or ANY_MODULE, self.name or "", *described)


class DependencyEntry(Model):
    module: Name = Field(alias="from")
    needs: Name = Field(alias="to")
    type: Names = []


class ProfileEntry(Model):
    id: Name
    name: Remark | None = None
    modules: Names = []


class Document(Model):
    version: Literal["1"] = "1"
    types: dict[Name, Name | None] = {}
    module_types: dict[Name, Name | None] = {}
    modules: list[
        Annotated[ModuleEntry, BeforeValidator(lambda v: {"id": v} if isinstance(v, str) else v)]
    ] = []
    dependencies: list[DependencyEntry] = []
    profiles: dict[Name, Names | None] = {}
    profile_names: dict[Name, Remark] = {}


def import_change(graph: Graph, document: Document, where: Where) -> Change:
    """Adds and revises; never removes."""
    try:
        change = declare_types(graph, document.types, document.module_types)
    except EaasError as error:
        raise BadInput(f"{where(())}: {error}") from error
    known = {*graph.modules, *_take_modules(graph, document, change, where)}

    def require(id: str, *place: str | int) -> str:
        if id not in known:
            raise BadInput(f"{where(place)}: there is no module “{id}”{hint(id, known)}")
        return id

    types = {*graph.types.parents, *document.types, *filter(None, document.types.values())}
    places: dict[Dependency, int] = {}
    for n, entry in enumerate(document.dependencies):
        ends = require(entry.module, "dependencies", n), require(entry.needs, "dependencies", n)
        for type in entry.type or [ANY_DEPENDENCY]:
            if document.types and type not in types:
                problem = f"“{type}” is not among the types{hint(type, types)}"
                raise BadInput(f"{where(('dependencies', n))}: {problem}")
            places.setdefault(Dependency(*ends, type), n)
    held = graph.dependencies(graph.modules)
    # Or an export that is edited and imported again would stop following the catalogue.
    stated = {each[:3] for each in held}
    change.dependencies = [each for each in places if each[:3] not in stated]
    if cycle := find_cycle([*held, *places]):
        n = next(n for each, n in places.items() if list(each[:2]) == cycle[:2])
        raise BadInput(f"{where(('dependencies', n))}: this closes the cycle {spell(cycle)}")
    for id, members in document.profiles.items():
        old = graph.profiles.get(id)
        listed = [require(member, "profiles", id) for member in members or []]
        change.learned[id] = sorted(set(listed).difference(old.modules if old else ()))
        if old is None or document.profile_names.get(id, old.name) != old.name:
            change.profiles[id] = document.profile_names.get(id, "")
    for id in document.profile_names.keys() - document.profiles.keys():
        raise BadInput(f"{where(('profile_names', id))}: “{id}” is not among the profiles")
    return change


def _take_modules(graph: Graph, document: Document, change: Change, where: Where) -> list[str]:
    entries: dict[str, ModuleEntry] = {}
    for n, entry in enumerate(document.modules):
        if entries.setdefault(entry.id, entry) != entry:
            raise BadInput(f"{where(('modules', n))}: “{entry.id}” is described twice, differently")
    for id, entry in entries.items():
        if (old := graph.modules.get(id)) is None:
            change.modules.append(entry.module())
        elif new := {k: v for k, v in entry.given().items() if v != (getattr(old, k) or "")}:
            change.revised[id] = new
    return list(entries)


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """The cycle collector would go through them again and again, and double the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
