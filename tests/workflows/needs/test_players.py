"""Formats as data, runtimes, stand-ins, and the offer to move waiting works."""

import io
import json
import struct
import zipfile

import pytest

from eaas.base.errors import BadInput, Conflict
from eaas.base.models import validated
from eaas.catalog.tables.artifacts import Artifact
from eaas.emulation.emulator import Runtime, Startup
from eaas.emulation.environment import Environment
from eaas.emulation.file_layers import list_files
from eaas.emulation.suits import Suits
from eaas.emulation.x11.media_folders import copy_work
from eaas.media.summary import MediaSummary
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.environments.readiness import get_environment
from eaas.workflows.environments.revisions import add_from_text
from eaas.workflows.environments.runtimes import list_projectors, name_file, name_held
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.needs.environment_offers import accept_offers, list_offers
from eaas.workflows.needs.gaps import work_gap
from eaas.workflows.needs.proposals import propose_for
from eaas.workflows.playback.view_paths import view_path_of
from tests.media.characterise.specimens import (
    mac_binary,
    mac_projector,
    movie,
    resource_fork,
    sized_movie,
    windows_projector,
)
from tests.support.discs import disc_of, win32_program, write_folder

FLASH_PLAYER = """
id: flash
name: A Flash player
emulator: scummvm
suits:
  formats:
    - {name: Flash, versions: 2-8}
"""
STUB = {
    "Show/Stub.exe": windows_projector(win32_program(), b"PJ01", 0x6A4),
    "Show/STUB.DXR": movie(0x6A4),
    "Show/Other.dir": movie(0x6A4),
    "Show/Iml32.dll": b"library",
    "Show/Xtras/Media/Sound.x32": b"xtra",
    "Show/Pictures/a.txt": b"the work's own",
}


@pytest.fixture
def add(installation, tmp_path):
    async def add(name, files, **said):
        disc = disc_of(tmp_path / f"{name}.iso", files)
        return (await ingest(installation, [disc], Description(**said), agent="test")).artifact

    return add


async def view_path(installation, work):
    environment = (await get_environment(installation, work.environment)).environment
    async with installation.database.read() as transaction:
        artifact = await transaction.get(Artifact, work.id)
        return await view_path_of(transaction, installation.store, artifact, environment)


async def lacks(installation, work):
    return [lack.name for lack in (await work_gap(installation, work.id)).lacks]


async def set_column(installation, work, **values):
    async with installation.database.write() as transaction:
        artifact = await transaction.get(Artifact, work.id)
        for name, value in values.items():
            setattr(artifact, name, value)


async def test_a_player_of_another_format_is_only_a_description(installation, add):
    await add_from_text(installation, FLASH_PLAYER, "", "test", administrator=False)
    swf = b"FWS\x06" + bytes(40)
    work = await add("a", {"parts/one.swf": swf, "main.swf": swf})
    assert (work.environment, await lacks(installation, work)) == ("flash", [])
    assert (await view_path(installation, work)).startup == Startup(
        0, "main.swf", format="flash", version="6", is_document=True
    )
    program = await add("b", {"Piece.exe": win32_program(), "media/intro.swf": swf})
    assert program.environment == "wine"


@pytest.mark.parametrize(
    ("versions", "dependable"),
    [("5-8", "5.0 8.0 8.5"), ([5, "8.0"], "5.0 8.0"), (8.5, "8.5"), ("8.5 to 10", "8.5 10.0")],
)
def test_versions_as_people_write_them(versions, dependable):
    [played] = Suits(formats=[{"name": "director", "versions": versions}]).played
    tried = ["4.0", "5.0", "8.0", "8.5", "10.0", "11.5"]
    assert list(filter(played.is_dependable_for, tried)) == dependable.split()


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"versions": [8, 5]}, "first should not be later"),
        ({"versions": "MX"}, "such as 5 or 8.5"),
        ({"runtime": {"program": "../a.exe"}}, "path of a file"),
        ({"needs_runtime": True}, "ScummVM cannot start a runtime"),
    ],
)
def test_a_mistake_in_a_format_is_named(entry, cause):
    suits = {"formats": [{"name": "director", **entry}]}
    with pytest.raises(BadInput, match=cause):
        validated(Environment, {"id": "a", "name": "A", "emulator": "scummvm", "suits": suits})


async def test_the_short_spelling_of_director_keeps_its_document_and_its_field(installation):
    old = Environment(id="a", name="A", emulator="scummvm", suits={"director": 4})
    assert old.document()["suits"] == {"runs": [], "director": 4}
    assert "stand_in" not in old.document()
    new = (await get_environment(installation, "director")).environment
    assert (old.suits.played, old.standing_in) == (new.suits.played, new.standing_in)
    told = new.model_dump(mode="json")
    assert told["suits"]["director"] == 4
    assert Environment.model_validate(told).digest() == new.digest()
    told["suits"]["director"] = 5
    assert Environment.model_validate(told).suits.played[0].versions == ("2", "5")


def test_an_older_reading_has_its_content():
    found = {"medium": 0, "path": "A", "likelihood": 1, "reason": ""}
    reading = MediaSummary(programs=[found | {"director": {"role": "projector", "version": "4.0"}}])
    assert str(reading.programs[0].content) == "Director 4.0 projector"


async def test_a_bare_movie_plays_once_a_runtime_is_named(installation, add, tmp_path):
    large = movie(0x4C2).replace(struct.pack(">2h", 480, 640), struct.pack(">2h", 500, 1024))
    work = await add("a", {"Piece.dir": large})
    assert (work.environment, await lacks(installation, work)) == ("wine", ["Director 6"])
    with pytest.raises(Conflict, match=r"needs a Director runtime, version 6\.0 or later"):
        await view_path(installation, work)

    holder = await add("b", STUB)
    [projector] = await list_projectors(installation, "wine")
    assert (projector.artifact, projector.path) == (holder.id, "Show/Stub.exe")
    named = await name_held(installation, "wine", holder.id, r"D:\show\stub.exe", None, "test")
    found = await view_path(installation, work)
    folder = found.startup.runtime.program.removesuffix("Stub.exe")
    assert found.startup.runtime == Runtime(f"{folder}Stub.exe", "STUB.DXR")
    held = {name.removeprefix(folder) for name in list_files([found.system_disk[0].path])}
    assert held == {"Stub.exe", "Iml32.dll", "Xtras/Media/Sound.x32"}
    assert (found.environment.display.width, found.environment.display.height) == (1024, 600)
    assert await lacks(installation, work) == []
    assert (await view_path(installation, holder)).startup.runtime is None

    again = await name_held(installation, "wine", holder.id, "Show/Stub.exe", None, "test")
    assert again.revision == named.revision
    older = {"Six.exe": windows_projector(win32_program(), b"PJ97", 0x4C2)}
    stub = write_folder(tmp_path / "stubs", older) / "Six.exe"
    with pytest.raises(BadInput, match="may not be a stub"):
        await name_file(installation, "wine", stub, None, "test")
    await name_file(installation, "wine", stub, "main.dir", "test")
    await set_column(installation, work, settings={"display": {"width": 900}})
    found = await view_path(installation, work)
    assert (found.startup.runtime.opens, found.environment.display.width) == ("main.dir", 900)
    with pytest.raises(BadInput, match="not a Director projector"):
        await name_held(installation, "wine", holder.id, "Show/Other.dir", None, "test")


async def test_a_macintosh_projectors_movies_reach_the_runtime(installation, add, tmp_path):
    inside = mac_projector({"HD:Intro": b"MV93", "HD:Sounds": b"MC95"})
    program = mac_binary(b"Piece", b"APPL", inside, resource_fork((b"CODE", 0, b"code")))
    folder = write_folder(tmp_path / "a", {"Piece.bin": program})
    work = (await ingest(installation, [folder], Description(), agent="test")).artifact
    choices = {each.id: each for each in (await propose_for(installation, work.id)).environments}
    assert (work.environment, choices["wine"].needs_runtime) == ("mac-os-8", "director")
    await name_held(installation, "wine", (await add("b", STUB)).id, "Show/Stub.exe", None, "test")
    assert (await propose_for(installation, work.id)).environments[0].id == "wine"
    work = await describe(installation, work.id, Description(environment="wine"), "ada")
    found = await view_path(installation, work)
    stub = tmp_path / "c" / found.startup.runtime.program
    stub.parent.mkdir(parents=True)
    stub.touch()
    (disc := tmp_path / "disc").mkdir()
    found.extract(0, -1, disc)
    copy_work(tmp_path / "c", disc, disc / "Piece", found.startup)
    assert (tmp_path / "c/WORK/STUB.DXR").read_bytes() == sized_movie(b"MV93")
    assert (tmp_path / "c/WORK/Sounds.cxt").read_bytes() == sized_movie(b"MC95")


async def test_waiting_works_move_at_once_but_not_a_curators_choice(installation, add):
    waiting, edited = [await add(n, {f"{n}.exe": win32_program()}) for n in "ab"]
    given = await add("c", {"c.exe": win32_program()}, environment="windows-95")
    await set_column(installation, waiting, environment="windows-95")
    await describe(installation, edited.id, Description(environment="windows-98"), "ada")
    offers = await list_offers(installation)
    assert [(o.artifact, o.offered.id, o.chosen_by_curator) for o in offers] == [
        (waiting.id, "wine", False),
        (edited.id, "wine", True),
        (given.id, "wine", True),
    ]
    assert await accept_offers(installation, None, "ben") == offers[:1]
    with pytest.raises(Conflict, match="Nothing was changed"):
        await accept_offers(installation, [edited.id, waiting.id], "ben")
    assert await accept_offers(installation, [edited.id], "ben") == offers[1:2]
    assert await list_offers(installation) == offers[2:]


async def test_pages_and_exports_say_what_stands_in(installation, add, serve, curator):
    work = await add("a", {"a.exe": win32_program()})
    await set_column(installation, work, settings={"options": {"windows_version": "win31"}})
    site = serve()
    export = f"artifacts/{work.id}/export?format="
    told = json.loads((await site.call("GET", f"{export}json", curator)).body)["stand_in"]
    statement = f"Wine {told['emulator_version']} stands in for Windows 3.1.".encode()
    assert told["emulator_version"][0].isdigit()
    for format in ("premis", "mets", "rdf"):
        assert statement in (await site.call("GET", export + format, curator)).body
    bag = zipfile.ZipFile(io.BytesIO((await site.call("GET", f"{export}bag", curator)).body))
    assert statement in bag.read(next(n for n in bag.namelist() if n.endswith("bag-info.txt")))
    for page in ("play", "desk"):
        assert statement in (await site.call("GET", f"/{page}/{work.id}", curator)).body
