"""What a work lacks in a profile.

The model's gap takes every dependency for a need. A work's is narrower: any one way of starting
it will do, only that side of a hybrid counts, and a format is had with the software that reads it.
"""

import functools
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import select

from eaas.catalog.database import Transaction
from eaas.catalog.tables.needs import NeedExample
from eaas.dependencies.facts import Dependency
from eaas.dependencies.graph import Graph
from eaas.media.reading import FAMILIES
from eaas.workflows.access import STAFF
from eaas.workflows.artifacts import find
from eaas.workflows.installation import Installation
from eaas.workflows.needs import names
from eaas.workflows.needs.following import followed_graph
from eaas.workflows.needs.records import Lack, Named, WorkGap

Paths = dict[str, tuple[str, ...]]
"""For each module, the chain of modules that leads to it and ends with it."""

_SIDES = (names.RENDERS_ON_PC, names.RENDERS_ON_MAC)
_SIDE_OF = {names.program(p): _SIDES[family == "mac"] for p, family in FAMILIES.items()}
_BOOTABLE = names.bootable("")


class Way(NamedTuple):
    """One way to show a work, and what it takes."""

    start: str | None
    contents: tuple[str, ...]

    @property
    def modules(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.start, *self.contents))) if self.start else self.contents


class Judge:
    """Remembers what it has worked out, since most works have the same few needs."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        of_type = graph.types.with_subtypes
        self._offers = of_type([names.INCLUDES, names.REPLACES])
        self._starts = of_type([names.STARTS])
        self._no_needs = self._offers | of_type([names.CONTAINS, names.PLAYS_IN])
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
                    ignored |= {names.RENDERS, side}
                contents = sorted({d.needs for d in needs if d.type not in ignored})
                ways.append(Way(start, tuple(contents)))
        return tuple(way for way in dict.fromkeys(ways) if way.modules)

    def best(self, ways: Sequence[Way], had: Collection[str]) -> Way:
        def distance(way: Way) -> tuple[bool, bool, bool, int]:
            unstarted = bool(way.start and self.missing([way.start], had))
            foreign = bool(way.start) and not any(id in had for id in self.below(way.start))
            is_program = way.start in _SIDE_OF
            lacking = len(self._to_supply(self.missing(way.modules, had)))
            return unstarted, foreign, not is_program, lacking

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

    def lacks(
        self, stated: Sequence[Dependency], profile: str, examples: Mapping[str, str]
    ) -> list[Lack]:
        gap = self.gap(stated, profile)
        return [
            Lack(
                **dict(self.named(id)),
                path=[self.named(step) for step in gap[id]],
                file=examples.get(gap[id][0], ""),
            )
            for id in self._to_supply(gap)
        ]

    def _to_supply(self, gap: Paths) -> list[str]:
        """QuickTime 3, but not the formats that it reads or the QuickTime 2 that it replaces."""
        wanted = [id for id in gap if not self.is_format(id) or len(self.below(id)) == 1]
        types = [names.REPLACES, names.INCLUDES, names.VERSION_OF]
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
    judge = Judge(await followed_graph(installation))
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id.removeprefix(names.ARTIFACT), STAFF)
        examples = await examples_of(transaction, artifact.id)
    against = None
    if chosen := profile or artifact.environment:
        found = judge.graph.profile(chosen) if profile else judge.graph.profiles.get(chosen)
        against = found and Named(id=found.id, name=found.name or found.id)
    stated, chosen = judge.stated(names.artifact_module(artifact.id)), against.id if against else ""
    return WorkGap(
        artifact=artifact.id,
        profile=against,
        described=bool(judge.ways(stated)),
        lacks=judge.lacks(stated, chosen, examples),
        modules=[judge.named(module) for module in judge.gap(stated, chosen)],
    )
