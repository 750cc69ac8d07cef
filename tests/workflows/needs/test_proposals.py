import struct
from datetime import datetime

import pytest

from eaas.base.dates import now
from eaas.catalog.tables.artifacts import Artifact
from eaas.media.findings import Director, FoundFile, FoundVolume, Survey
from eaas.media.summary import read_media
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.environments.readiness import list_environments
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.needs.gaps import work_gap
from eaas.workflows.needs.proposals import propose, propose_for
from eaas.workflows.needs.rereading import reread
from tests.media.characterise.specimens import AFTERBURNER, PDF, ne, pe
from tests.support.discs import disc_of, dos_program, win16_program, win32_program


def reading(year, *files, kind="iso9660", copied=False):
    dated = [FoundFile(size=1, modified=datetime(year, 6, 1), **file) for file in files]
    volume = FoundVolume(kind=kind, label="WORK", files=dated)
    return read_media([Survey(filesystems=[volume])], copied=copied)


@pytest.fixture
async def environments(installation):
    """Wine is ready, whatever this machine has."""
    return made_ready(await list_environments(installation), "wine")


def made_ready(environments, id):
    return [e.model_copy(update={"needs": []}) if e.id == id else e for e in environments]


def ranked(found, environments):
    return [choice.id for choice in propose(found, environments, Description()).environments]


def director(path, role, version, *runs_on):
    return {"path": path, "runs_on": runs_on, "director": Director(role=role, version=version)}


@pytest.mark.parametrize(
    ("runs_on", "year", "expected"),
    [
        ("win16", 1994, "windows-3.11"),
        ("win32", 1994, "windows-95"),
        ("win16", 1997, "windows-95"),
        ("win32", 2000, "windows-98"),
        ("win32", 2004, "windows-xp"),
    ],
)
def test_the_system_follows_from_platform_and_year(environments, runs_on, year, expected):
    found = reading(year, {"path": "A", "runs_on": [runs_on]})
    first, second, *_ = propose(found, environments, Description()).environments
    assert (first.id, first.stands_in_for, second.id) == ("wine", ["windows"], expected)


def test_one_that_is_ready_is_preferred(environments):
    ready = made_ready(environments, "windows-98")
    found = reading(1997, {"path": "A", "runs_on": ["win32"]})
    first, second, third, *_ = propose(found, ready, Description()).environments
    assert (first.id, second.id, third.id) == ("windows-98", "wine", "windows-95")
    assert "It is a system of 1999 to 2001, and the work is earlier." in first.reasons


def test_a_ready_original_of_the_wrong_years_still_ranks_above_every_stand_in(environments):
    found = reading(1994, director("A.EXE", "projector", "4.0", "win16"))
    order = ranked(found, made_ready(environments, "windows-xp"))
    assert order[:3] == ["windows-xp", "wine", "director"]


def test_an_original_that_could_start_only_the_installer_does_not(environments):
    files = {"path": "SETUP.EXE", "runs_on": ["win16"]}, {"path": "A.EXE", "runs_on": ["win32"]}
    assert ranked(reading(1997, *files), made_ready(environments, "windows-3.11"))[0] == "wine"


def test_without_wine_a_work_waits_for_its_original(environments):
    absent = [e.model_copy(update={"needs": ["something"]}) for e in environments]
    assert ranked(reading(1997, {"path": "A", "runs_on": ["win32"]}), absent)[0] == "windows-95"


def test_a_late_movie_needs_a_runtime_and_an_early_one_does_not(environments):
    assert ranked(reading(1995, director("A.DIR", "movie", "4.0")), environments)[0] == "director"
    found = reading(1998, director("A.DIR", "movie", "6.0"))
    first, *_, last = propose(found, environments, Description()).environments
    assert (first.id, first.needs) == ("wine", ["a Director runtime, version 6.0 or later"])
    assert (last.id, last.dependable) == ("director", False)


def test_a_projector_goes_before_its_movies_and_a_front_page_before_other_pages(environments):
    files = (
        director("START.DIR", "movie", "8.0"),
        director("a/b/X.EXE", "projector", "8.0", "win32"),
    )
    assert propose(reading(2000, *files), environments, Description()).program == "a/b/X.EXE"
    pages = [{"path": name, "metadata": {"markup": "html"}} for name in ("a.htm", "index.htm")]
    first = reading(2000, *pages).programs[0]
    assert (first.content.format, first.reason) == ("html", "index.htm is an HTML page")


def test_the_work_is_told_from_installers_and_tools():
    projector = Director(role="projector", version="5.0")
    found = reading(
        1997,
        {"path": "SETUP.EXE", "runs_on": ["win16"]},
        {"path": "DATA/DEBUG.EXE", "runs_on": ["win32"], "director": projector},
        {"path": "QTW/PLAYER.EXE", "runs_on": ["win16"]},
        {"path": "TOOLS/PKUNZIP.EXE", "runs_on": ["dos"]},
        {"path": "DATA/PIECE.EXE", "runs_on": ["win32"], "director": projector},
    )
    assert (found.programs[0].path, found.platforms) == ("DATA/PIECE.EXE", ["windows"])


def test_the_dates_of_a_later_copy_are_not_a_production_year():
    assert reading(2021, {"path": "A"}, copied=True).year is None
    assert reading(2021, {"path": "A"}).year == 2021


async def test_from_a_real_disc_to_a_proposal_that_a_curator_overrides(installation, tmp_path):
    files = {
        "Autorun.inf": b"[autorun]\r\nopen=bin\\piece32.exe /full\r\n",
        "bin/Piece32.exe": win32_program(),
        "bin/Piece16.exe": win16_program(),
        "util/unzip.exe": dos_program(),
    }
    disc = disc_of(tmp_path / "a.iso", files, year=2000)
    artifact = (await ingest(installation, [disc], Description(), agent="test")).artifact
    assert (artifact.platforms, artifact.year) == (["windows"], 2000)
    proposal = await propose_for(installation, artifact.id)
    assert (proposal.program, artifact.environment) == ("bin/Piece32.exe", "wine")
    assert "AUTORUN.INF opens it" in proposal.environments[0].reasons[0]
    await describe(installation, artifact.id, Description(year=1997, program=r"D:\bin\x.exe"), "me")
    proposal = await propose_for(installation, artifact.id)
    assert (proposal.program, proposal.environments[1].id) == ("bin/x.exe", "windows-95")


@pytest.mark.parametrize(
    ("file", "original"),
    [
        ({"runs_on": ["win16"]}, "windows-95"),
        ({"runs_on": ["mac68k"]}, "mac-os-8"),
        ({"runs_on": ["win32"], "metadata": {"link_date": "2000-01-01"}}, "windows-98"),
        ({"runs_on": ["win32"], "metadata": {"link_date": "2020-01-01"}}, "windows-xp"),
        (director("A", "movie", "8.5"), "windows-98"),
    ],
)
def test_an_unknown_year_is_no_reason_for_the_oldest_system(environments, file, original):
    found = reading(2021, {"path": "A", **file}, copied=True)
    found = found.model_copy(update={"platforms": found.platforms or ["windows"]})
    assert next(id for id in ranked(found, environments) if id != "wine") == original


def test_a_ready_system_that_is_too_old_for_the_work_yields(environments):
    found = reading(2009, director("A.EXE", "projector", "11.5", "win32"))
    assert ranked(found, made_ready(environments, "windows-95"))[0] == "wine"


def test_a_mac_flash_projector_plays_in_the_browser(environments):
    projector = {"path": "A", "runs_on": ["macppc"], "metadata": {"container": "flash"}}
    assert ranked(reading(2000, projector), made_ready(environments, "web"))[0] == "web"


async def test_a_work_names_just_what_it_lacks(installation, tmp_path):
    basic = bytearray(ne())
    struct.pack_into("<H8xHH", basic, 128 + 30, 1, 64, 66)
    basic[194:203] = b"\x08VBRUN300"
    basic32 = bytearray(pe().ljust(1024, b"\0"))
    struct.pack_into("<I", basic32, 256, 0x1000)
    struct.pack_into("<12xIII", basic32, 376, 0x1000, 512, 512)
    struct.pack_into("<12xI24x12s", basic32, 512, 0x1028, b"MSVBVM60.DLL")
    discs = [
        ({"A.EXE": basic}, ["VBRUN300.DLL"]),
        ({"A.EXE": basic32}, ["MSVBVM60.DLL"]),
        ({"A.EXE": basic, "VBRUN300.DL_": b"SZDD"}, []),
        ({"A.EXE": ne(), "MORE/B.EXE": basic}, []),
        ({"a.dcr": AFTERBURNER}, ["Director 8.5"]),
        ({"index.htm": b"<html>", "a.pdf": PDF, "soft/a/b.exe": dos_program()}, []),
        ({"index.htm": b"<html><a href=A.PDF>", "a.pdf": PDF}, ["Acrobat 3"]),
    ]
    for number, (files, expected) in enumerate(discs):
        disc = disc_of(tmp_path / f"{number}.iso", files, year=2002)
        on = Description(environment="web" if "index.htm" in files else "wine")
        work = (await ingest(installation, [disc], on, agent="test")).artifact
        assert [lack.name for lack in (await work_gap(installation, work.id)).lacks] == expected


@pytest.mark.parametrize(
    ("published", "first"), [(None, "GAME.EXE"), (now(), "EDITOR.EXE")], ids=["draft", "published"]
)
async def test_new_rules_change_only_unpublished_works(installation, tmp_path, published, first):
    disc = disc_of(tmp_path / "a.iso", {"EDITOR.EXE": dos_program(), "GAME.EXE": dos_program()})
    work = (await ingest(installation, [disc], Description(), agent="test")).artifact
    old = {"medium": 0, "path": "EDITOR.EXE", "runs_on": ["dos"], "likelihood": 50, "reason": ""}
    async with installation.database.write() as transaction:
        held = await transaction.get(Artifact, work.id)
        held.reading = {"platforms": ["dos"], "programs": [old]}
        held.reading_version, held.published_at = 1, published
    await reread(installation)
    assert (await propose_for(installation, work.id)).program == first
