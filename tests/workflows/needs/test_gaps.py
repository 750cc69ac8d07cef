import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eaas.base.errors import BadInput
from eaas.base.progress import unwatched
from eaas.graph import changes
from eaas.graph.facts import Module
from eaas.media.findings import Director, FoundFile
from eaas.media.summary import MediaSummary
from eaas.workflows.app.installation import open_installation
from eaas.workflows.archive.export import export_artifact, formats
from eaas.workflows.archive.export.output import save_bag
from eaas.workflows.archive.export.profile_bags import pack_gap
from eaas.workflows.archive.importing import import_artifact
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.environments.revisions import fork, supply
from eaas.workflows.needs.derivation import dependencies_of
from eaas.workflows.needs.gaps import GapFinder, gap_of, work_gap
from eaas.workflows.needs.graph.edit import edit
from eaas.workflows.needs.graph.import_export import export_graph, import_graph
from eaas.workflows.needs.identifiers import artifact_module
from eaas.workflows.needs.knowledge import load_knowledge
from eaas.workflows.needs.losses import loss_of, modules_at_risk, undescribed_works
from eaas.workflows.needs.proposals import propose_for
from eaas.workflows.needs.requirements import DiscFile, wants_of
from eaas.workflows.needs.sync import followed_graph
from tests.support.discs import win16_program
from tests.support.gallery import add_work


async def lacks(installation, work, profile=None):
    return [lack.name for lack in (await work_gap(installation, work.id, profile)).lacks]


async def change(installation, operation, *arguments):
    await followed_graph(installation)
    await edit(installation, lambda graph: operation(graph, *arguments), "test")


def test_names_as_curators_type_them(tmp_path):
    knowledge = load_knowledge(tmp_path)
    for typed, expected in {
        "QuickTime 4.1": "QuickTime 4",
        "Quicktime for Windows": "QuickTime",
        "Apple Quick Time 32-bit v2.1.2": "QuickTime 2",
        "QT3": "QuickTime 3",
        "Microsoft Windows 98 Second Edition": "Windows 98",
        "Windows NT 4.0": "Windows NT",
        "Windows 3.11": "Windows 3.1",
        "Video for Windows 1.1e": "Video for Windows",
        "Adobe Acrobat Reader 4.05": "Acrobat 4",
        "Shockwave Flash 5": "Flash 5",
        "System 7.5.3": "Mac OS 7",
        "Mac OS X 10.4": "Mac OS X 10.4",
        "Windows Media Player 7": None,
        "QuickTime VR": None,
    }.items():
        release = knowledge.recognise(typed)
        assert (release and release.name) == expected, typed

    @settings(max_examples=30)
    @given(st.from_regex(r"(QuickTime |Win)?[a-z0-9é作²٣_. -]{0,30}[a1作]", fullmatch=True))
    def any_name_gives_an_id(typed):
        assert knowledge.release(typed).id.partition(":")[2]

    any_name_gives_an_id()


async def test_a_director_disc_with_quicktime_movies(
    installation, add_director_disc, add_environment
):
    await add_environment("old", "Quicktime for Windows")
    await add_environment("new", "QuickTime 4.1")
    work = await add_director_disc()
    choices = (await propose_for(installation, work.id)).environments
    assert [choice.id for choice in choices[:2]] == ["wine", "new"]
    await describe(installation, work.id, Description(environment="new"), "test")
    assert (await work_gap(installation, work.id)).modules == []
    graph = await followed_graph(installation)
    assert gap_of(graph, work.id, "new", (), ()) == []
    assert gap_of(graph, work.id, "old", (), ["software"]) == ["software:quicktime-3"]
    assert "format:program-win32" in gap_of(graph, work.id, "new", ["depends"], ())
    (lack,) = (await work_gap(installation, work.id, "windows-98")).lacks
    assert lack.file == "QuickTime Movies/intro.mov"
    assert [step.name for step in lack.path] == ["Sorenson Video", "QuickTime 3"]
    assert await lacks(installation, work, "old") == ["QuickTime 3"]
    assert await lacks(installation, work, "mac-os-9") == ["32-bit Windows"]
    assert await lacks(installation, work, "director") == ["Director 7"]

    await add_environment("new")
    await add_environment("old", "QuickTime 3")
    await fork(installation, "old", None, {"id": "forked"}, "test")
    assert await lacks(installation, work) == ["QuickTime 3"]
    choices = (await propose_for(installation, work.id)).environments
    assert [(c.id, c.lacks) for c in choices[1:3]] == [("forked", []), ("old", [])]
    assert await followed_graph(installation) is await followed_graph(installation)


async def test_a_hybrid_needs_one_side(installation):
    projector = Director(role="projector", version="5.0")
    files = [
        DiscFile(FoundFile(size=1, **fields), on_mac)
        for on_mac, fields in [
            (False, {"path": "GO.EXE", "runs_on": ["win16"], "director": projector}),
            (False, {"path": "A.AVI", "metadata": {"container": "avi"}}),
            (False, {"path": "A.SWF", "metadata": {"container": "flash", "flash_version": 4}}),
            (True, {"path": "Go", "runs_on": ["mac68k"], "director": projector}),
            (True, {"path": "A", "metadata": {"container": "quicktime"}}),
        ]
    ]
    wants = wants_of(
        load_knowledge(installation.folder), files, MediaSummary(), ["windows", "mac"], ""
    )
    finder, stated = GapFinder(await followed_graph(installation)), dependencies_of("", wants)
    expected = {
        "windows-3.11": ["Video for Windows"],
        "windows-95": [],
        "mac-os-7": ["QuickTime"],
        "mac-os-9": [],
    }
    assert {id: [x.name for x in finder.to_supply(stated, id, {})] for id in expected} == expected


async def test_curators_extend_it_and_their_edits_last(installation, add_director_disc):
    work = await add_director_disc()
    module = artifact_module(work.id)
    await change(installation, changes.remove_dependency, module, "format:sorenson-video")
    await change(installation, changes.add_module, Module("font", name="Chicago"))
    await change(installation, changes.add_dependency, module, "font")
    own = installation.folder / "knowledge.yaml"
    own.write_text("formats:\n- {name: Small, when: {width: 32}, needs: Magnifier 2}\n")
    await describe(installation, work.id, Description(title="Ebb"), "test")
    assert sorted(await lacks(installation, work)) == ["Chicago", "Magnifier 2", "QuickTime"]
    assert (await followed_graph(installation)).module(module).name == "Ebb"
    own.write_text("formats:\n- {name: Small}\n")
    with pytest.raises(BadInput, match=r"knowledge\.yaml, line 2"):
        await followed_graph(installation)


@pytest.mark.both_engines
async def test_an_export_that_is_imported_again_still_follows(installation, add_environment):
    await add_environment("lab", "QuickTime 4")
    (file := installation.folder / "all.yaml").write_bytes(await export_graph(installation, "yaml"))
    await import_graph(installation, file, "test")
    assert (await followed_graph(installation)).knows("lab", "software:quicktime-3")
    await add_environment("lab")
    assert not (await followed_graph(installation)).knows("lab", "software:quicktime-3")


async def test_losses_risks_and_the_undescribed(installation, add_director_disc, add_environment):
    await add_environment("with-4", "QuickTime 4")
    await add_environment(
        "with-6", "QuickTime 6", software=[{"name": "Windows XP"}, {"name": "QT 6"}]
    )
    work = await add_director_disc(environment="with-4")
    blank = await add_work(installation, "Blank", environment="dos")

    async def others(module):
        affected = (await loss_of(installation, module)).works
        return {each.id: [other.id for other in each.other_view_paths] for each in affected}

    assert await others("emulator:qemu") == {work.id: []}
    assert await others("emulator:dosbox") == {blank: []}
    assert await others("system:windows-98") == {work.id: ["with-6"]}
    assert await others("software:quicktime-4") == {work.id: ["with-6"]}
    assert await others("software:quicktime") == {work.id: []}
    assert await others("format:sorenson-video") == {work.id: []}
    for harmless in ("system:windows-95", "software:director", "rom:sheepshaver"):
        assert await others(harmless) == {}
    await change(installation, changes.revise_module, "emulator:qemu", {"risk": "Unmaintained"})
    (marked,) = await modules_at_risk(installation)
    assert (marked.reason, [each.id for each in marked.artifacts]) == ("Unmaintained", [work.id])
    assert [each.id for each in await undescribed_works(installation)] == [blank]


async def test_a_bag_holds_the_work_and_its_gap(
    installation, add_director_disc, add_disc, add_environment, tmp_path
):
    (disk := tmp_path / "disk").write_bytes(bytes(512))

    await add_environment("full", "QuickTime 4")
    await supply(installation, "full", "test", disk=disk)
    work = await add_director_disc(environment="full")
    installer = await add_disc(
        "QuickTime 4.1 installer", {"QT.EXE": win16_program()}, kind="software"
    )
    export = await export_artifact(installation, work.id)

    async def beside_the_work(profile):
        return [part.path for part in (await pack_gap(installation, export, profile)).parts]

    quicktime = f"gap/{installer.id}/media/1/originals/QuickTime 4.1 installer.iso"
    assert await beside_the_work("full") == []
    assert await beside_the_work("windows-98") == [quicktime]
    first, layer = await beside_the_work("dos")
    assert (first, layer.partition("/")[0]) == (quicktime, "environment")

    gap = await pack_gap(installation, export, "windows-98")
    bag = tmp_path / "bag"
    save_bag(formats.bag_files(installation, formats.package(export), gap), bag, unwatched())
    supplies = json.loads((bag / "data/gap.json").read_text())["supplies"]
    assert supplies == [{"module": "software:quicktime-3", "files": [quicktime]}]
    assert (bag / "data" / quicktime).is_file()
    async with open_installation(tmp_path / "elsewhere") as other:
        await followed_graph(other)
        await import_artifact(other, bag, agent="test", administrator=True)
        assert await lacks(other, work, "windows-98") == ["QuickTime 3"]
