"""The questions that the model answers: closure, gap, dependents, related profiles."""

import copy
import functools
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from eaas.base.errors import NotFound
from eaas.graph.facts import ANY_DEPENDENCY, ANY_MODULE, CURATOR, Dependency, Module, Profile
from eaas.graph.hierarchy import Hierarchy, Parents, hint

Numbers = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Adjacency:
    """Edges by their tail, in compressed sparse rows. An edge's number is its place as given."""

    def __init__(self, size: int, tails: Numbers, heads: Numbers, ties: Numbers) -> None:
        """`ties` orders the edges between the same two nodes."""
        self._size = size
        self._edges = np.argsort((tails * size + heads) * (ties.max(initial=0) + 1) + ties)
        self._heads = heads[self._edges]
        self._counts = np.bincount(tails, minlength=size)
        self._starts = np.cumsum(self._counts) - self._counts

    def edges_from(self, nodes: Numbers, allowed: Mask | None = None) -> Numbers:
        return self._edges[self._places(nodes, allowed)]

    def beyond(self, nodes: Numbers, allowed: Mask | None = None) -> Mask:
        """The nodes that one or more of the allowed edges lead to."""
        seen = np.zeros(self._size, np.bool_)
        last = np.empty(self._size, np.intp)
        while len(nodes):
            found = self._heads[self._places(nodes, allowed)]
            found = found[~seen[found]]
            seen[found] = True
            # Drops repeats without sorting: one of the writes to each node is the one that stays.
            order = np.arange(len(found))
            last[found] = order
            nodes = found[last[found] == order]
        return seen

    def arrivals(self, node: int, allowed: Mask | None = None) -> Numbers:
        """For each node the last edge of a shortest way there from `node`, or -1."""
        arrival = np.full(self._size, -1, np.intp)
        nodes = np.array([node], np.intp)
        while len(nodes):
            places = self._places(nodes, allowed)
            places = places[arrival[self._heads[places]] < 0]
            nodes, first = np.unique(self._heads[places], return_index=True)
            arrival[nodes] = self._edges[places[first]]
        return arrival

    def _places(self, nodes: Numbers, allowed: Mask | None) -> Numbers:
        counts = self._counts[nodes]
        places: Numbers = (self._starts[nodes] + counts - counts.cumsum()).repeat(counts)
        places += np.arange(len(places))
        return places if allowed is None else places[allowed[self._edges[places]]]


Types = Collection[str]
Path = list[Dependency]


class Graph:
    """A graph at one moment. It never changes, so threads and requests may share it.

    Everywhere, `types` restricts a walk to dependencies of those types and their subtypes, and
    `module_types` filters its result in the same way; none means all. Lists of ids are sorted.
    An unknown module or profile is NotFound, and an unknown type BadInput.
    """

    def __init__(
        self,
        modules: Iterable[Module] = (),
        dependencies: Sequence[Dependency] = (),
        profiles: Iterable[Profile] = (),
        types: Parents | None = None,
        module_types: Parents | None = None,
    ) -> None:
        """The facts must name only these modules and hold no cycle (see `cycles`)."""
        self._set_modules(modules)
        self._tails = self._numbers([each.module for each in dependencies])
        self._heads = self._numbers([each.needs for each in dependencies])
        self._types = _Column([each.type for each in dependencies])
        self._origins = _Column([each.origin for each in dependencies])
        self._index(profiles, types, module_types)

    def edited(
        self,
        modules: Iterable[Module],
        added: Sequence[Dependency],
        removed: Sequence[Dependency],
        profiles: Iterable[Profile],
        types: Parents,
        module_types: Parents,
    ) -> "Graph":
        """A graph of these modules, profiles and types that takes over this one's dependencies.

        Those of a module that is gone go too. `added` are a curator's, and replace their like.
        """
        new = copy.copy(self)
        vars(new).pop("_up", None)
        new._set_modules(modules)
        renumbered = np.fromiter((new._number.get(id, -1) for id in self.modules), np.intp)
        tails, heads = renumbered[self._tails], renumbered[self._heads]
        stays = (tails >= 0) & (heads >= 0)
        for each in (*added, *removed):
            if each.module in self.modules:
                edges = self._down.edges_from(self._numbers([each.module]))
                same = np.array([old[:3] == each[:3] for old in self._edges(edges)], np.bool_)
                stays[edges[same]] = False
        new._tails = np.append(tails[stays], new._numbers([each.module for each in added]))
        new._heads = np.append(heads[stays], new._numbers([each.needs for each in added]))
        new._types = self._types.edited(stays, [each.type for each in added])
        new._origins = self._origins.edited(stays, [each.origin for each in added])
        new._index(profiles, types, module_types)
        return new

    def _set_modules(self, modules: Iterable[Module]) -> None:
        self.modules = {module.id: module for module in sorted(modules, key=lambda m: m.id)}
        self._ids = np.array(list(self.modules), object)
        self._number = {id: number for number, id in enumerate(self.modules)}
        self._kinds = _Column([module.type for module in self.modules.values()])

    def _index(
        self, profiles: Iterable[Profile], types: Parents | None, module_types: Parents | None
    ) -> None:
        self.types = Hierarchy("dependency", ANY_DEPENDENCY, types or {}, self._types.words)
        self.module_types = Hierarchy("module", ANY_MODULE, module_types or {}, self._kinds.words)
        self._down = Adjacency(len(self._ids), self._tails, self._heads, self._ties())
        self._known: dict[str, Mask] = {}
        self.profiles = {
            profile.id: profile._replace(modules=tuple(self.maximal(profile.modules)))
            for profile in sorted(profiles)
        }
        """Each holds only its maximal modules."""

    @property
    def dependency_count(self) -> int:
        return len(self._tails)

    def module(self, id: str) -> Module:
        if id not in self.modules:
            raise NotFound(f"There is no module “{id}”{hint(id, self.modules)}.")
        return self.modules[id]

    def profile(self, id: str) -> Profile:
        if id not in self.profiles:
            raise NotFound(f"There is no profile “{id}”{hint(id, self.profiles)}.")
        return self.profiles[id]

    def of_type(self, module_types: Types) -> list[str]:
        return self._named(np.ones(len(self._ids), np.bool_), module_types)

    def dependencies(self, ids: Iterable[str], types: Types = ()) -> list[Dependency]:
        """The direct dependencies of these modules: Nr."""
        return self._edges(self._down.edges_from(self._numbers(ids), self._allowed(types)))

    def direct_dependents(self, ids: Iterable[str], types: Types = ()) -> list[Dependency]:
        """The dependencies that lead straight to these modules: Br."""
        return self._edges(self._up.edges_from(self._numbers(ids), self._allowed(types)))

    def dependents(
        self, ids: Iterable[str], types: Types = (), module_types: Types = ()
    ) -> list[str]:
        """Whatever needs one of these modules, directly or not."""
        return self._named(self._up.beyond(self._numbers(ids), self._allowed(types)), module_types)

    def closure(self, ids: Iterable[str], types: Types = (), module_types: Types = ()) -> list[str]:
        """These modules and all that they need: Nr*."""
        return self._named(self._closure(ids, types), module_types)

    def depends(self, id: str, on: str, types: Types = ()) -> bool:
        return bool(self._required([id], types)[self._numbers([on])[0]])

    def known(self, profile: str) -> list[str]:
        """Everything that the profile has: Nr*(T(u))."""
        return self._named(self._known_to(profile))

    def knows(self, profile: str, id: str) -> bool:
        return bool(self._known_to(profile)[self._numbers([id])[0]])

    def gap(self, id: str, profile: str, types: Types = (), module_types: Types = ()) -> list[str]:
        """What the module needs beyond the profile, which has its needs of every type."""
        return self._named(self._required([id], types) & ~self._known_to(profile), module_types)

    def is_intelligible(self, id: str, profile: str, types: Types = ()) -> bool:
        return not (self._required([id], types) & ~self._known_to(profile)).any()

    def gap_paths(
        self, id: str, profile: str, types: Types = (), module_types: Types = ()
    ) -> dict[str, Path]:
        """For each module of the gap, a shortest chain of dependencies that leads to it."""
        return self.paths(id, self.gap(id, profile, types, module_types), types)

    def paths(self, id: str, goals: Iterable[str], types: Types = ()) -> dict[str, Path]:
        """A shortest chain from the module to each of the goals that it needs."""
        arrival = self._down.arrivals(self._numbers([id])[0], self._allowed(types))
        last = {step.needs: step for step in self._edges(arrival[arrival >= 0])}
        paths = {}
        for goal in goals:
            if goal in last:
                path = [last[goal]]
                while path[-1].module != id:
                    path.append(last[path[-1].module])
                paths[goal] = path[::-1]
        return paths

    def related_profiles(self, id: str) -> list[str]:
        """The profiles that have the module, or anything that it needs (definition 6)."""
        closure = self._closure([id], ())
        return [each for each in self.profiles if (closure & self._known_to(each)).any()]

    def maximal(self, ids: Iterable[str], origin: str | None = None) -> list[str]:
        """Those that none of the others needs; with `origin`, by its dependencies alone."""
        numbers = np.unique(self._numbers(ids))
        needed = self._down.beyond(numbers, self._origins.among({origin}) if origin else None)
        return list(self._ids[numbers[~needed[numbers]]])

    @functools.cached_property
    def _up(self) -> Adjacency:
        return Adjacency(len(self._ids), self._heads, self._tails, self._ties())

    def _ties(self) -> Numbers:
        """A curator's dependencies come first, and then the types go by name."""
        return self._types.ranks() + len(self._types.words) * ~self._origins.among({CURATOR})

    def _required(self, ids: Iterable[str], types: Types) -> Mask:
        return self._down.beyond(self._numbers(ids), self._allowed(types))

    def _closure(self, ids: Iterable[str], types: Types) -> Mask:
        numbers = self._numbers(ids)
        closure = self._down.beyond(numbers, self._allowed(types))
        closure[numbers] = True
        return closure

    def _known_to(self, profile: str) -> Mask:
        if profile not in self._known:
            self._known[profile] = self._closure(self.profile(profile).modules, ())
        return self._known[profile]

    def _allowed(self, types: Types) -> Mask | None:
        return self._types.among(self.types.with_subtypes(types)) if types else None

    def _numbers(self, ids: Iterable[str]) -> Numbers:
        try:
            return np.fromiter(map(self._number.__getitem__, ids), np.intp)
        except KeyError as unknown:
            self.module(unknown.args[0])
            raise

    def _named(self, chosen: Mask, module_types: Types = ()) -> list[str]:
        if module_types:
            chosen = chosen & self._kinds.among(self.module_types.with_subtypes(module_types))
        ids: list[str] = self._ids[chosen].tolist()
        return ids

    def _edges(self, edges: Numbers) -> list[Dependency]:
        tails, heads = self._ids[self._tails[edges]], self._ids[self._heads[edges]]
        return list(map(Dependency, tails, heads, self._types.at(edges), self._origins.at(edges)))


class _Column:
    """Many words of which few differ."""

    def __init__(self, words: list[str]) -> None:
        self.words = list(dict.fromkeys(words))
        number = {word: index for index, word in enumerate(self.words)}
        self._numbers = np.fromiter(map(number.__getitem__, words), np.intp)

    def edited(self, stays: Mask, added: list[str]) -> "_Column":
        new = _Column([self.words[number] for number in np.unique(self._numbers[stays])] + added)
        number = {word: index for index, word in enumerate(new.words)}
        renumbered = np.array([number.get(word, -1) for word in self.words], np.intp)
        ending = np.array([number[word] for word in added], np.intp)
        new._numbers = np.append(renumbered[self._numbers[stays]], ending)
        return new

    def ranks(self) -> Numbers:
        """Each word's place in the order of the alphabet."""
        rank = {word: place for place, word in enumerate(sorted(self.words))}
        return np.array([rank[word] for word in self.words], np.intp)[self._numbers]

    def among(self, wanted: set[str]) -> Mask:
        return np.array([word in wanted for word in self.words], np.bool_)[self._numbers]

    def at(self, places: Numbers) -> list[str]:
        return [self.words[number] for number in self._numbers[places].tolist()]
