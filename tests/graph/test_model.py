"""The model against a plain reading of the paper's definitions."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eaas.base.errors import Conflict, NotFound
from eaas.graph import changes
from eaas.graph.cycles import find_cycle, without_cycles
from eaas.graph.facts import Dependency, Module, Profile
from eaas.graph.graph import Graph

IDS = "abcdefg"
TYPES = {"run": None, "render": None, "render3d": "render", "stereo": "render3d"}
SUBTYPES = {
    "run": {"run"},
    "render": {"render", "render3d", "stereo"},
    "render3d": {"render3d", "stereo"},
    "stereo": {"stereo"},
}
ids, kinds = st.sampled_from(IDS), st.sampled_from(list(TYPES))
restrictions = st.lists(kinds, max_size=2)


@st.composite
def worlds(draw):
    order = draw(st.permutations(IDS))
    drawn = draw(st.sets(st.tuples(ids, ids, kinds), min_size=4, max_size=16))
    edges = {(*sorted((a, b), key=order.index), type) for a, b, type in drawn if a != b}
    return edges, {name: draw(st.sets(ids, max_size=3)) for name in "uv"}


def build(edges, profiles, modules=IDS):
    return Graph(
        [Module(id, "player" if id < "d" else "format") for id in modules],
        [Dependency(*edge) for edge in sorted(edges)],
        [Profile(name, tuple(known)) for name, known in profiles.items()],
        TYPES,
        {"player": "software"},
    )


def direct(edges, modules, types=()):
    wanted = {sub for type in types or TYPES for sub in SUBTYPES[type]}
    return {b for a, b, type in edges if a in modules and type in wanted}


def required(edges, modules, types=()):
    found = direct(edges, modules, types)
    while more := direct(edges, found, types) - found:
        found |= more
    return found


def closure(edges, modules, types=()):
    return set(modules) | required(edges, modules, types)


def maximal(edges, modules):
    return set(modules) - required(edges, modules)


def after(edges, profiles, change):
    """The dependencies and profiles that a change leaves."""
    gone = set(change.removed_modules)
    edges = edges | {each[:3] for each in change.dependencies}
    edges -= {each[:3] for each in change.removed_dependencies}
    edges = {edge for edge in edges if not gone & set(edge[:2])}
    held = {
        u: {*known, *change.learned.get(u, ())} - gone - set(change.forgotten.get(u, ()))
        for u, known in profiles.items()
    }
    return edges, {u: set(p.modules) for u, p in build(edges, held).profiles.items()}


@given(worlds(), ids, ids, restrictions)
def test_answers_follow_the_definitions(world, t, other, types):
    edges, profiles = world
    graph = build(edges, profiles)
    assert graph.closure([t, other], types) == sorted(closure(edges, {t, other}, types))
    assert graph.depends(t, other, types) == (other in required(edges, t, types))
    assert graph.dependents(t, types) == [s for s in IDS if t in required(edges, s, types)]
    assert {d.needs for d in graph.dependencies(t, types)} == direct(edges, t, types)
    nearest = {s for s in IDS if t in direct(edges, s, types)}
    assert {d.module for d in graph.direct_dependents(t, types)} == nearest
    related = [u for u in profiles if closure(edges, t) & closure(edges, profiles[u])]
    assert graph.related_profiles(t) == related
    for u, known in profiles.items():
        gap = required(edges, t, types) - closure(edges, known)
        assert set(graph.profile(u).modules) == maximal(edges, known)
        assert graph.gap(t, u, types) == sorted(gap)
        assert graph.gap(t, u, types, ["software"]) == sorted(gap & set("abc"))
        assert graph.is_intelligible(t, u, types) == (not gap)
        paths = graph.gap_paths(t, u, types)
        assert paths.keys() == gap
        for goal, path in paths.items():
            assert [t, *(d.needs for d in path)] == [*(d.module for d in path), goal]
            level = {t}
            for step in path:
                assert goal not in level and step[:3] in edges
                assert direct({step[:3]}, step.module, types)
                level = direct(edges, level, types)


@given(worlds(), ids, ids, restrictions)
def test_changes_follow_table_3(world, t, other, types):
    edges, profiles = world[0], {u: maximal(world[0], known) for u, known in world[1].items()}
    graph, needs = build(edges, profiles), direct(edges, t)
    repaired = {u: T | needs if t in closure(edges, T) else T for u, T in profiles.items()}

    def outcome(operation, *arguments):
        return after(edges, profiles, operation(graph, *arguments))

    def reduced(edges, profiles):
        return edges, {u: maximal(edges, known) for u, known in profiles.items()}

    if t in closure(edges, other):
        with pytest.raises(Conflict, match=f"cycle {t} → {other}"):
            changes.add_dependency(graph, t, other, types)
    elif types:
        more = edges | {(t, other, type) for type in types}
        assert outcome(changes.add_dependency, t, other, types) == reduced(more, profiles)
    for needed in direct(edges, t, types):
        fewer = {edge for edge in edges if needed not in direct({edge}, t, types)}
        assert outcome(changes.remove_dependency, t, needed, types) == reduced(fewer, repaired)
    if other not in direct(edges, t, types):
        with pytest.raises(NotFound):
            changes.remove_dependency(graph, t, other, types)
    rest = {edge for edge in edges if t not in edge[:2]}
    without = {u: known - {t} for u, known in repaired.items()}
    assert outcome(changes.remove_module, t) == reduced(rest, without)
    copied = {each[:3] for each in changes.upgrade_module(graph, t, "new").dependencies}
    assert copied == {("new", b, type) for a, b, type in edges if a == t}
    more = maximal(edges, profiles["u"] | {t, other})
    assert outcome(changes.append_known, "u", [t, other])[1]["u"] == more
    for known in profiles["u"]:
        left = maximal(edges, (profiles["u"] | direct(edges, known)) - {known})
        assert outcome(changes.forget_known, "u", known)[1]["u"] == left
    if t not in profiles["u"]:
        with pytest.raises(Conflict if t in closure(edges, profiles["u"]) else NotFound):
            changes.forget_known(graph, "u", t)


@settings(max_examples=60)
@given(st.lists(st.tuples(ids, ids, st.just("run")), max_size=12, unique=True))
def test_only_what_closes_a_cycle_is_left_out(edges):
    kept = []
    for edge in edges:
        if edge[0] not in closure(kept, edge[1]):
            kept.append(edge)
    stated = [Dependency(*edge) for edge in edges]
    assert [each[:3] for each in without_cycles(stated)] == kept
    cycle = find_cycle(stated)
    assert bool(cycle) == (kept != edges) and cycle[:1] == cycle[-1:]
    assert all((a, b, "run") in edges for a, b in pairwise(cycle))


def test_a_long_chain_needs_no_recursion():
    chain = [f"{n:04}" for n in range(3000)]
    steps = [Dependency(a, b) for a, b in pairwise(chain)]
    assert Graph(map(Module, chain), steps).closure(chain[:1]) == chain
    assert len(find_cycle([*steps, Dependency(chain[-1], chain[0])])) == 3001
