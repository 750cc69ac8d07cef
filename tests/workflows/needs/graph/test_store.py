"""The graph in the catalogue: what sources derive, and what curators make of it."""

import pytest
from sqlalchemy import select

from eaas.base.errors import Conflict
from eaas.catalog.tables.dependencies import GraphMember
from eaas.graph import changes
from eaas.graph.facts import Dependency, Module, Profile
from eaas.workflows.app.installation import open_installation
from eaas.workflows.needs.graph.edit import edit
from eaas.workflows.needs.graph.store import current_graph, replace_derived


async def derive(installation, source, modules, needs="", profiles=(), **more):
    modules = [Module(each) if isinstance(each, str) else each for each in modules]
    dependencies = [Dependency(*pair) for pair in needs.split()]
    async with installation.database.write() as transaction:
        return await replace_derived(transaction, source, modules, dependencies, profiles, **more)


async def do(installation, operation, *arguments):
    return await edit(installation, lambda graph: operation(graph, *arguments), "curator")


async def test_the_graph_is_reloaded_only_after_a_change_by_anyone(installation):
    assert await derive(installation, "s", "ab", "ab")
    graph = await current_graph(installation)
    assert not await derive(installation, "s", "ba", "ab ab")
    assert not await derive(installation, "silent", "")
    with pytest.raises(Conflict, match="b → a → b"):
        await do(installation, changes.add_dependency, "b", "a")
    assert await current_graph(installation) is graph
    async with open_installation(installation.folder, installation.settings) as other:
        await do(other, changes.remove_dependency, "a", "b")
    assert (await current_graph(installation)).closure("a") == ["a"]


@pytest.mark.both_engines
async def test_a_curators_edits_survive_new_derived_facts(installation):
    await derive(installation, "s", "abcde", "ab ac", [Profile("p", ("c", "d"))])
    await do(installation, changes.remove_dependency, "a", "b")
    await do(installation, changes.add_dependency, "a", "e")
    await do(installation, changes.remove_module, "c")
    await do(installation, changes.revise_module, "b", {"name": "Mine"})
    await do(installation, changes.revise_module, "b", {"risk": "No licence"})
    await do(installation, changes.forget_known, "p", "d")
    await do(installation, changes.append_known, "p", ["b"])
    await derive(installation, "s", "")
    again = [*"acdf", Module("b", "software", "Theirs", "2")]
    await derive(installation, "s", again, "ab ac af", [Profile("p", ("c", "d", "f"))])
    graph = await current_graph(installation)
    assert graph.closure("a") == ["a", "e", "f"]
    assert graph.module("b") == Module("b", "software", "Mine", "2", "No licence", origin="s")
    assert graph.module("e").origin == "kept"
    assert graph.profile("p").modules == ("b", "f")


async def test_derived_facts_that_close_a_cycle_or_dangle_are_left_out(installation):
    await derive(installation, "knowledge", "abc", "bc", types={"x": "y"})
    await do(installation, changes.add_dependency, "a", "b")
    await derive(installation, "artifact:1", "d", "ca cd dd dz", types={"y": "x"})
    graph = await current_graph(installation)
    assert [each[:2] for each in graph.dependencies("abcd")] == [("a", "b"), ("b", "c"), ("c", "d")]
    assert graph.types.with_subtypes("y") == {"x", "y"}


async def test_profiles_are_stored_as_maximal_modules_and_repaired(installation):
    await derive(installation, "s", "abc", "ac")
    await do(installation, changes.append_known, "p", "abc")
    graph = await do(installation, changes.add_dependency, "a", "b")
    assert graph.profile("p").modules == ("a",)
    async with installation.database.read() as transaction:
        stored = await transaction.scalars(select(GraphMember.module).filter_by(profile="p"))
        assert sorted(stored) == ["a", "c"]
    await derive(installation, "s", "abc")
    graph = await do(installation, changes.remove_module, "a")
    assert graph.profile("p").modules == ("b", "c")
