"""Writers never hold up readers, and do nothing slow while they hold up each other."""

import asyncio
import random

import pytest
from sqlalchemy import event, select

from eaas.base.errors import EaasError, Unavailable
from eaas.catalog.file_references import held_among, holdings
from eaas.catalog.tables.events import Event
from eaas.graph import changes
from eaas.graph.facts import Dependency, Module, Profile
from eaas.workflows.app.installation import open_installation
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.artifacts.spreadsheet import importing
from eaas.workflows.ingest import registration
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.needs import derivation, sync
from eaas.workflows.needs.graph import rows
from eaas.workflows.needs.graph.edit import edit
from eaas.workflows.needs.graph.store import current_graph, replace_derived
from eaas.workflows.needs.identifiers import artifact_module
from tests.support.site import site_in_process
from tests.support.writers import waiting_writers

pytestmark = pytest.mark.both_engines


async def ingested(installation, probe):
    return (await ingest(installation, [probe], Description(), agent="test", publish=True)).artifact


async def test_pages_are_served_while_200_writers_wait_and_these_then_write_in_order(
    installation, probe
):
    work, database = await ingested(installation, probe), installation.database
    async with site_in_process(installation) as site, waiting_writers(database, 200) as writers:
        paths = ["/healthz", "/", f"/play/{work.id}", "artifacts"] * 5
        answers = await asyncio.gather(*(site.call("GET", path) for path in paths))
        assert {answer.status for answer in answers} == {200}
        assert not any(writer.done() for writer in writers)
        writers[7].cancel()
        await asyncio.wait([writers[7]])
    async with database.read() as transaction:
        query = select(Event.agent).filter_by(type="import").order_by(Event.id)
        assert list(await transaction.scalars(query)) == [str(n) for n in range(200) if n != 7]


async def test_a_writer_that_waits_too_long_is_refused(installation, monkeypatch):
    async with waiting_writers(installation.database, 0):
        monkeypatch.setattr("eaas.catalog.database.BUSY_SECONDS", 0)
        with pytest.raises(Unavailable, match="too busy"):
            async with installation.database.write():
                pass
    assert not installation.database.is_writing


async def test_slow_steps_run_outside_the_write_lock(installation, probe, tmp_path, monkeypatch):
    slow = {
        rows: ["load"],
        registration: ["read_sources", "propose", "file_rows"],
        sync: ["wants_of"],
        derivation: ["of_knowledge", "of_environment"],
        importing: ["plan"],
    }
    seen = set()

    def watched(step):
        def call(*arguments):
            seen.add((step.__name__, installation.database.is_writing))
            return step(*arguments)

        return call

    for module, names in slow.items():
        for name in names:
            monkeypatch.setattr(module, name, watched(getattr(module, name)))
    work = await ingested(installation, probe)
    (sheet := tmp_path / "works.csv").write_text(f"id,title\n{work.id},Tides\n")
    await importing.import_descriptions(installation, sheet, agent="test")
    graph = await sync.followed_graph(installation)
    assert graph.module(artifact_module(work.id)).name == "Tides"
    assert seen == {(name, False) for names in slow.values() for name in names}


async def test_a_work_that_changes_while_its_needs_are_derived_is_derived_again(
    installation, probe, monkeypatch
):
    work, wants = await ingested(installation, probe), sync._wants

    async def interrupted(*arguments):
        await describe(installation, work.id, Description(title="Later"), "test")
        return await wants(*arguments)

    monkeypatch.setattr(sync, "_wants", interrupted)
    graph = await sync.followed_graph(installation)
    assert graph.module(artifact_module(work.id)).name == "Later"


async def test_which_files_are_held_is_found_without_loading_a_record(installation, probe):
    await ingested(installation, probe)
    async with installation.database.read() as transaction:
        held = {holding.sha256 for holding in await holdings(transaction)}
    loaded = []

    def note(_, record):
        loaded.append(record)

    async with installation.database.read() as transaction:
        event.listen(transaction.sync_session, "loaded_as_persistent", note)
        assert await held_among(transaction, held | {"0" * 64, "%"}) == held != set()
    assert loaded == []


async def test_an_edit_reads_no_rows_and_another_process_reads_only_the_curators(
    installation, monkeypatch
):
    await sync.catch_up(installation)
    async with open_installation(installation.folder, installation.settings) as other:
        await current_graph(installation), await current_graph(other)
        load, read = rows.load, []
        monkeypatch.setattr(
            rows, "load", lambda t, origins: read.append(origins) or load(t, origins)
        )
        graph = await edit(installation, lambda g: changes.add_module(g, Module("a")), "test")
        assert await current_graph(installation) is graph
        assert read == []
        assert (await current_graph(other)).modules == graph.modules
        assert read == [{"", "curator", "kept"}]


async def test_two_processes_cannot_close_a_cycle_between_them(installation):
    def link(opened, *pair):
        return edit(opened, lambda graph: changes.add_dependency(graph, *pair), "test")

    async with installation.database.write() as transaction:
        await replace_derived(transaction, "s", map(Module, "ab"))
    async with open_installation(installation.folder, installation.settings) as other:
        both = link(installation, "a", "b"), link(other, "b", "a")
        results = await asyncio.gather(*both, return_exceptions=True)
    assert sorted(type(result).__name__ for result in results) == ["Conflict", "Graph"]


@pytest.mark.parametrize("derived", ["ab bc cd ce eh", "ab bc ca de"])
async def test_an_edited_graph_equals_the_one_that_is_loaded(installation, derived):
    def contents(graph):
        edges = graph.dependencies(graph.modules), graph.direct_dependents(graph.modules)
        return graph.modules, edges, graph.profiles, graph.types.parents

    needs = [Dependency(*pair, "uses") for pair in derived.split()]
    async with installation.database.write() as transaction:
        await replace_derived(
            transaction, "s", map(Module, "abcdef"), needs, [Profile("p", ("b",))]
        )
    chance, done = random.Random(5), 0
    async with open_installation(installation.folder, installation.settings) as other:
        while done < 40:
            a, b = chance.sample("abcdefgh", 2)
            operation, *arguments = chance.choice(
                [
                    (changes.add_module, Module(a)),
                    (changes.upgrade_module, a, b),
                    (changes.revise_module, a, {chance.choice(["name", "risk"]): b}),
                    (changes.remove_module, a),
                    (changes.add_dependency, a, b),
                    (changes.add_dependency, a, b, ["uses"]),
                    (changes.remove_dependency, a, b),
                    (changes.append_known, "p", [a, b]),
                    (changes.forget_known, "p", a),
                ]
            )
            try:
                change = operation(await current_graph(installation), *arguments)
            except EaasError:
                continue
            edited = await edit(installation, lambda _, change=change: change, "test")
            assert contents(edited) == contents(await current_graph(other))
            done += 1
