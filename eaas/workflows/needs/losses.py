"""What the loss of a module would cost, which works are at risk, and which are undescribed."""

import asyncio
import functools
from collections.abc import Collection, Iterator

from sqlalchemy import select

from eaas.base.models import Model
from eaas.catalog.tables.dependencies import GraphModule
from eaas.graph.facts import CURATOR, Dependency, Module
from eaas.workflows.app.installation import Installation
from eaas.workflows.environments.readiness import EnvironmentStatus, list_environments
from eaas.workflows.needs import identifiers
from eaas.workflows.needs.gaps import GapFinder, Named, Way
from eaas.workflows.needs.sync import followed_graph


class OtherViewPath(Named):
    ready: bool
    """Whether it has its emulator, system disk and ROM on this machine."""


class AffectedWork(Model):
    id: str
    title: str
    path: list[Named]
    """From what the work depends on directly, to the module."""
    other_view_paths: list[OtherViewPath]
    """The environments that do without the module, and in which the work has no gap."""


class Loss(Model):
    module: Named
    works: list[AffectedWork]


class Work(Model):
    id: str
    title: str


class ModuleAtRisk(Named):
    reason: str
    artifacts: list[Work]


class UndescribedWork(Work):
    reason: str


class _Losing:
    """The graph without one module, and without its versions."""

    def __init__(self, finder: GapFinder, module: str) -> None:
        self._finder, self._module = finder, module
        self._lost = {module, *finder.graph.dependents([module], [identifiers.VERSION_OF])}
        self._left_in = functools.cache(self._what_is_left)
        self._in_use = functools.cache(self._modules_in_use)
        self.survives = functools.cache(self._survives)

    def works(self) -> Iterator[tuple[Module, tuple[str, ...]]]:
        graph = self._finder.graph
        works = map(graph.module, graph.dependents([self._module], module_types=["work"]))
        for work in sorted(works, key=lambda work: work.label.casefold()):
            if path := self.path_from(work.id):
                yield work, path

    def path_from(self, work: str) -> tuple[str, ...]:
        """Empty where the work is not affected."""
        stated = self._finder.stated(work)
        ways, environment = self._finder.ways(stated), _environment(stated)
        held = [d.needs for d in stated if d.type != identifiers.STARTS]
        used, gone = self._in_use(ways, environment)
        for module in (*used, *held):
            if path := self._finder.below(module).get(self._module):
                return path
        return (identifiers.environment_module(environment), self._module) if gone else ()

    def _modules_in_use(self, ways: tuple[Way, ...], environment: str) -> tuple[list[str], bool]:
        """Also whether the lost module is what met one of their needs."""
        if not environment:
            return [module for way in ways for module in way.modules], False
        finder, had = self._finder, self._finder.known(environment)
        used = finder.best(ways, had).modules
        left = self._left_in(environment)
        return list(used), len(finder.missing(used, left)) > len(finder.missing(used, had))

    def _survives(self, ways: tuple[Way, ...], environment: str) -> bool:
        finder, id = self._finder, identifiers.environment_module(environment)
        if id not in finder.graph.modules or self._module in finder.below(id):
            return False
        left = self._left_in(environment)
        return any(not finder.missing(way.modules, left, self._lost) for way in ways)

    def _what_is_left(self, environment: str) -> set[str]:
        graph, left = self._finder.graph, set[str]()
        profile = graph.profiles.get(environment)
        level = set(profile.modules if profile else ()) - self._lost
        replaced: set[str] = set()
        while level:
            left |= level
            steps = graph.dependencies(level)
            replaced |= {step.needs for step in steps if step.type == identifiers.REPLACES}
            level = {step.needs for step in steps} - self._lost - left
        return left | set(graph.closure(replaced))


def _environment(stated: list[Dependency]) -> str:
    found = (
        d.needs.removeprefix(identifiers.ENVIRONMENT)
        for d in stated
        if d.type == identifiers.PLAYS_IN
    )
    return next(found, "")


def _work(module: Module) -> Work:
    return Work(id=module.id.removeprefix(identifiers.ARTIFACT), title=module.label)


async def loss_of(installation: Installation, module: str) -> Loss:
    finder = GapFinder(await followed_graph(installation))
    return await asyncio.to_thread(_loss, finder, module, await list_environments(installation))


def _loss(finder: GapFinder, module: str, environments: list[EnvironmentStatus]) -> Loss:
    losing, works = _Losing(finder, module), []
    environments.sort(key=lambda status: bool(status.needs))
    for work, path in losing.works():
        stated = finder.stated(work.id)
        # No environment makes up for a format in which the work's own files are.
        in_its_files = any(d.needs == module and d.type == identifiers.CONTAINS for d in stated)
        ways = () if in_its_files else finder.ways(stated)
        others = [
            OtherViewPath(id=status.id, name=status.environment.name, ready=not status.needs)
            for status in environments
            if losing.survives(ways, status.id)
        ]
        steps = [finder.named(step) for step in path]
        works.append(AffectedWork(**dict(_work(work)), path=steps, other_view_paths=others))
    return Loss(module=finder.named(module), works=works)


async def modules_at_risk(installation: Installation) -> list[ModuleAtRisk]:
    """Each marked module, with its reason and the works that its loss would affect."""
    finder = GapFinder(await followed_graph(installation))

    def listed() -> list[ModuleAtRisk]:
        return [
            ModuleAtRisk(
                id=module.id,
                name=module.label,
                reason=module.risk or "",
                artifacts=[_work(work) for work, _ in _Losing(finder, module.id).works()],
            )
            for module in _marked(finder)
        ]

    return await asyncio.to_thread(listed)


async def risks_of(installation: Installation, ids: Collection[str]) -> dict[str, list[Module]]:
    """For each of these artifacts, the marked modules that it depends on."""
    marked = select(GraphModule.id).where(GraphModule.origin == CURATOR, GraphModule.risk != "")
    async with installation.database.read() as transaction:
        if await transaction.scalar(marked.limit(1)) is None:
            return {id: [] for id in ids}
    finder = GapFinder(await followed_graph(installation))

    def found() -> dict[str, list[Module]]:
        losses = {module: _Losing(finder, module.id) for module in _marked(finder)}
        return {
            id: [
                m
                for m, losing in losses.items()
                if losing.path_from(identifiers.artifact_module(id))
            ]
            for id in ids
        }

    return await asyncio.to_thread(found)


def _marked(finder: GapFinder) -> list[Module]:
    return [module for module in finder.graph.modules.values() if module.at_risk]


async def undescribed_works(installation: Installation) -> list[UndescribedWork]:
    """Those for which an empty gap would mean nothing, or whose gap nothing could close."""
    finder = GapFinder(await followed_graph(installation))

    def reason(work: str) -> str | None:
        ways = finder.ways(finder.stated(work))
        if not ways:
            return "Nothing says what starts it or reads its files."
        for module in (module for way in ways for module in way.modules):
            if finder.is_format(module) and len(finder.below(module)) == 1:
                return f"Nothing says what reads {finder.named(module).name}."
        return None

    def listed() -> list[UndescribedWork]:
        found = [
            UndescribedWork(**dict(_work(finder.graph.module(id))), reason=why)
            for id in finder.graph.of_type(["work"])
            if (why := reason(id))
        ]
        return sorted(found, key=lambda work: work.title.casefold())

    return await asyncio.to_thread(listed)
