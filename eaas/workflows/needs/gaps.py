"""Dependency gaps: what a work, or any module, needs and a profile does not have."""

import asyncio
import functools
import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import select

from eaas.base.models import Model
from eaas.catalog.database import Transaction
from eaas.catalog.tables.needs import NeedExample
from eaas.graph.facts import Dependency
from eaas.graph.graph import Graph, Path, Types
from eaas.media.findings import Survey
from eaas.media.summary import FAMILIES, Family, MediaSummary
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.needs import identifiers
from eaas.workflows.needs.derivation import dependencies_of
from eaas.workflows.needs.graph.records import ExplainedGap, steps
from eaas.workflows.needs.graph.store import current_graph
from eaas.workflows.needs.knowledge import load_knowledge
from eaas.workflows.needs.requirements import MAC_VOLUMES, DiscFile, wants_of
from eaas.workflows.needs.sync import follow_environments, followed_graph

Paths = dict[str, tuple[str, ...]]
"""For each module, the chain of modules that leads to it and ends with it."""

_SIDES = (identifiers.RENDERS_ON_PC, identifiers.RENDERS_ON_MAC)
_SIDE_OF = {identifiers.program(p): _SIDES[family == "mac"] for p, family in FAMILIES.items()}
_BOOTABLE = identifiers.bootable("")


class Named(Model):
    id: str
    name: str


# One module of a gap. The name is published, as are the fields `lacks`.
class Lack(Named):
    path: list[Named]
    """From what the work depends on directly, to this module."""
    file: str
    """A file on the work's discs that shows the need. Empty where a curator stated it."""


class WorkGap(Model):
    artifact: str
    profile: Named | None
    """None for a work without an environment, whose gap is all that it needs."""
    described: bool
    """False where nothing is known of what the work needs, so that an empty gap means nothing."""
    lacks: list[Lack]
    """What to supply."""
    modules: list[Named]
    """The whole gap: those, the formats that lead to them, and what they depend on."""


class Way(NamedTuple):
    """One way to show a work, and what it takes."""

    start: str | None
    contents: tuple[str, ...]

    @property
    def modules(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.start, *self.contents))) if self.start else self.contents


class GapFinder:
    """Remembers what it has worked out, since most works have the same few needs."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        of_type = graph.types.with_subtypes
        self._offers = of_type([identifiers.INCLUDES, identifiers.REPLACES])
        self._starts = of_type([identifiers.STARTS])
        self._no_needs = self._offers | of_type([identifiers.CONTAINS, identifiers.PLAYS_IN])
        self._formats = graph.module_types.with_subtypes(["format"])
        self.below = functools.cache(self._below)
        self.known = functools.cache(self._known)

    def named(self, id: str) -> Named:
        return Named(id=id, name=self.graph.module(id).label)

    def is_format(self, id: str) -> bool:
        return self.graph.modules[id].type in self._formats

    def stated(self, module: str) -> list[Dependency]:
        """Nothing, for a work whose module a curator has removed."""
        return self.graph.dependencies([module]) if module in self.graph.modules else []

    def ways(self, stated: Sequence[Dependency]) -> tuple[Way, ...]:
        """None for a work of whose needs nothing is known."""
        needs = [
            d for d in stated if d.type not in self._no_needs and d.needs in self.graph.modules
        ]
        starts: list[str | None] = [d.needs for d in needs if d.type in self._starts]
        ways = []
        for start in starts or [None]:
            for side in [_SIDE_OF[start]] if start in _SIDE_OF else _SIDES:
                ignored = self._starts | set(_SIDES) - {side}
                if start and start.startswith(_BOOTABLE):
                    # It brings its own system, and with that whatever its files need.
                    ignored |= {identifiers.RENDERS, side}
                contents = sorted({d.needs for d in needs if d.type not in ignored})
                ways.append(Way(start, tuple(contents)))
        return tuple(way for way in dict.fromkeys(ways) if way.modules)

    def best(self, ways: Sequence[Way], had: Collection[str]) -> Way:
        def distance(way: Way) -> tuple[bool, bool, bool, int]:
            unstarted = bool(way.start and self.missing([way.start], had))
            foreign = bool(way.start) and not any(id in had for id in self.below(way.start))
            is_program = way.start in _SIDE_OF
            gap_size = len(self._essential(self.missing(way.modules, had)))
            return unstarted, foreign, not is_program, gap_size

        return min(ways, key=distance, default=Way(None, ()))

    def missing(
        self, modules: Sequence[str], had: Collection[str], lost: Collection[str] = ()
    ) -> Paths:
        def is_missing(id: str) -> bool:
            if id in had:
                return False
            readers = [other for other in self.below(id) if other != id]
            if not (self.is_format(id) and readers) or id in lost:
                return True
            return any(map(is_missing, readers))

        found: Paths = {}
        for module in modules:
            for id, path in self.below(module).items():
                if id not in found and all(map(is_missing, path)):
                    found[id] = path
        return found

    def gap(self, stated: Sequence[Dependency], profile: str) -> Paths:
        had = self.known(profile)
        return self.missing(self.best(self.ways(stated), had).modules, had)

    def to_supply(
        self, stated: Sequence[Dependency], profile: str, examples: Mapping[str, str]
    ) -> list[Lack]:
        gap = self.gap(stated, profile)
        return [
            Lack(
                **dict(self.named(id)),
                path=[self.named(step) for step in gap[id]],
                file=examples.get(gap[id][0], ""),
            )
            for id in self._essential(gap)
        ]

    def _essential(self, gap: Paths) -> list[str]:
        """QuickTime 3, but not the formats that it reads or the QuickTime 2 that it replaces."""
        wanted = [id for id in gap if not self.is_format(id) or len(self.below(id)) == 1]
        types = [identifiers.REPLACES, identifiers.INCLUDES, identifiers.VERSION_OF]
        covered = {id for one in wanted for id in self.graph.closure([one], types) if id != one}
        return [id for id in wanted if id not in covered]

    def _below(self, id: str) -> Paths:
        """The module and all that it cannot do without."""
        paths: Paths = {id: (id,)}
        level = [id]
        while level:
            steps = [d for d in self.graph.dependencies(level) if d.type not in self._offers]
            new = {d.needs: (*paths[d.module], d.needs) for d in steps if d.needs not in paths}
            paths |= new
            level = list(new)
        return paths

    def _known(self, profile: str) -> frozenset[str]:
        return frozenset(self.graph.known(profile) if profile in self.graph.profiles else ())


async def examples_of(transaction: Transaction, artifact_id: str) -> dict[str, str]:
    found = await transaction.scalars(select(NeedExample).filter_by(artifact_id=artifact_id))
    return {example.module: example.path for example in found}


async def work_gap(installation: Installation, id: str, profile: str | None = None) -> WorkGap:
    """Against the work's own environment, where no profile is given."""
    finder = GapFinder(await followed_graph(installation))
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id.removeprefix(identifiers.ARTIFACT), STAFF)
        examples = await examples_of(transaction, artifact.id)
    against = None
    if chosen := profile or artifact.environment:
        found = finder.graph.profile(chosen) if profile else finder.graph.profiles.get(chosen)
        against = found and Named(id=found.id, name=found.name or found.id)
    stated, chosen = (
        finder.stated(identifiers.artifact_module(artifact.id)),
        against.id if against else "",
    )
    return WorkGap(
        artifact=artifact.id,
        profile=against,
        described=bool(finder.ways(stated)),
        lacks=finder.to_supply(stated, chosen, examples),
        modules=[finder.named(module) for module in finder.gap(stated, chosen)],
    )


async def gap_on_arrival(
    installation: Installation,
    surveys: Sequence[Survey],
    reading: MediaSummary,
    platforms: Sequence[Family],
    program: str,
) -> Callable[[str], list[Lack]]:
    """The work is left out of the graph, so that a run of ingests loads the graph only once."""
    knowledge = await asyncio.to_thread(load_knowledge, installation.folder)
    await follow_environments(installation, knowledge)
    finder = GapFinder(await current_graph(installation))
    files = [
        DiscFile(file, volume.kind in MAC_VOLUMES)
        for survey in surveys
        for volume in survey.filesystems
        for file in volume.files
    ]
    wants = await asyncio.to_thread(wants_of, knowledge, files, reading, platforms, program)
    stated = dependencies_of("", wants)
    return lambda environment: finder.to_supply(stated, environment, {})


def gap_of(graph: Graph, id: str, profile: str, types: Types, kinds: Types) -> list[str]:
    id = _module(graph, id)
    if types or not identifiers.is_held_work(graph.module(id)):
        return graph.gap(id, profile, types, kinds)
    return list(_paths_of_work(graph, id, profile, kinds))


def explained_gap(graph: Graph, id: str, profile: str, types: Types, kinds: Types) -> ExplainedGap:
    id = _module(graph, id)
    if types or not identifiers.is_held_work(graph.module(id)):
        paths = graph.gap_paths(id, profile, types, kinds)
        intelligible = graph.is_intelligible(id, profile, types)
    else:
        paths = _paths_of_work(graph, id, profile, kinds)
        intelligible = not _paths_of_work(graph, id, profile, ())
    explained = {goal: steps(path) for goal, path in paths.items()}
    return ExplainedGap(gap=list(paths), intelligible=intelligible, paths=explained)


def _module(graph: Graph, id: str) -> str:
    """An artifact's id will do for its module's."""
    of_artifact = identifiers.artifact_module(id)
    return of_artifact if id not in graph.modules and of_artifact in graph.modules else id


def _paths_of_work(graph: Graph, id: str, profile: str, kinds: Types) -> dict[str, Path]:
    finder = GapFinder(graph)
    gap = finder.gap(finder.stated(id), graph.profile(profile).id)
    return {
        goal: [
            next(each for each in finder.stated(module) if each.needs == needs)
            for module, needs in itertools.pairwise((id, *gap[goal]))
        ]
        for goal in graph.of_type(kinds)
        if goal in gap
    }
