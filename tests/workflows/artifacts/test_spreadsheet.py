import pytest
from sqlalchemy import select

from eaas.base.errors import BadInput
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.workflows.artifacts.records import Description
from eaas.workflows.artifacts.spreadsheet.columns import header_score, year_of
from eaas.workflows.artifacts.spreadsheet.importing import import_descriptions

HELD = {
    "cafe": ("Café.ISO", "0042"),
    "rain": ("rain.cue", None),
    "one": ("disc.iso", "1997.1"),
    "two": ("disc.nrg", None),
}


@pytest.fixture
async def take(installation, tmp_path):
    async with installation.database.write() as transaction:
        for id, (source, archival_id) in HELD.items():
            same = dict.fromkeys(("id", "fingerprint", "title", "sort_title"), id)
            transaction.add(
                Artifact(**same, source=source, archival_id=archival_id, artist="Old", reading={})
            )

    async def take(text, **options):
        (tmp_path / "list.csv").write_text(text)
        return await import_descriptions(installation, tmp_path / "list.csv", agent="a", **options)

    return take


async def held(installation, id):
    async with installation.database.read() as transaction:
        return await transaction.get(Artifact, id)


async def test_a_list_as_an_archive_keeps_it(take, installation):
    text = (
        "Holdings;;\n\n;Accession No.;File name;Title *;Creator/Author;Date;Platform;Shelf\n"
        ";42;;'=Café;;1997.0;Mac, Windows;3\n"
        ";1997.10;D:\\Discs\\RAIN;Rain;Ann;03/04/1999;;\n"
    )
    trial = await take(text, dry_run=True)
    assert (trial.applied, trial.errors, trial.ignored_columns) == (False, [], ["H (Shelf)"])
    assert trial.changes[1].fields["artist"] == {"from": "Old", "to": "Ann"}
    assert (await held(installation, "rain")).artist == "Old"
    assert (await take(text)).changes == trial.changes
    cafe, rain = await held(installation, "cafe"), await held(installation, "rain")
    assert (cafe.title, cafe.artist, cafe.year, cafe.archival_id) == ("=Café", "Old", 1997, "0042")
    assert (cafe.platforms, rain.archival_id, rain.year) == (["mac", "windows"], "1997.10", 1999)
    again = await take(text)
    assert (again.changes, again.unchanged) == ([], 2)
    async with installation.database.read() as transaction:
        events = await transaction.scalars(select(Event).where(Event.type == "modification"))
        assert sorted(event.artifact_id for event in events) == ["cafe", "rain"]


async def test_ways_to_name_an_artifact(take):
    rows = {"CAFE,,": "cafe", "0042,,": "cafe", ",,/x/cafe\u0301.iso": "cafe", ",,disc.NRG": "two"}
    for row, id in (rows | {",1997.1,disc": "one", "two,,disc": "two"}).items():
        report = await take(f"id,archival_id,file,year\n{row},2000")
        assert report.errors == []
        assert (await take(f"id,year\n{id},1999")).changes[0].fields["year"]["from"] == 2000


async def test_errors_stop_everything_unless_skipped(take, installation):
    text = (
        "file,identifier,year,platforms,environment\n"
        "café,,1998\n\ndisc,,1998\nlost.iso,,\ndisc.nrg,0042,\n,,1998\n"
        "rain,,1996-98,Amiga,amiga\ndisc.iso,1.2E+15,#REF!,,,extra\n"
    )
    report = await take(text)
    expected = [
        (4, "A (file)", "could be “one” (one) or “two” (two)"),
        (5, "A (file)", "no artifact has the file name"),
        (6, "B (identifier)", "belongs to “cafe”"),
        (7, None, "no id"),
        (8, "C (year)", "not one year"),
        (8, "E (environment)", "no environment"),
        (8, "D (platforms)", "Amiga"),
        (9, "C (year)", "#REF!"),
        (9, "F", "more cells"),
        (9, "B (identifier)", "rounded"),
    ]
    for error, (row, column, cause) in zip(report.errors, expected, strict=True):
        assert (error.row, error.column, cause in error.cause) == (row, column, True)
    assert (await held(installation, "cafe")).year is None
    assert (await take(text, skip_errors=True)).applied
    assert (await held(installation, "cafe")).year == 1998


async def test_a_new_id_loses_the_decimal_that_a_program_added(take):
    (change,) = (await take("file,identifier\nrain,1043.0")).changes
    assert change.fields == {"archival_id": {"from": None, "to": "1043"}}


@pytest.mark.parametrize("rows", ["rain,A\nRAIN.CUE,B", "rain,A\ndisc.nrg,A"])
async def test_neither_of_two_rival_rows_is_taken(take, rows):
    report = await take(f"file,inventory number\n{rows}", skip_errors=True)
    assert (report.changes, [error.row for error in report.errors]) == ([], [2, 3])


async def test_rival_columns(take):
    assert (await take("file,Date,Year\nrain,today,1997")).ignored_columns == ["B (Date)"]
    with pytest.raises(BadInput, match=r"B \(Creator\) and C \(Author\)"):
        await take("file,Creator,Author\n")


def test_every_field_is_a_column():
    assert header_score(list(Description.model_fields)) == len(Description.model_fields)


def test_years():
    for text in ("1997", "1,997", "1997,00", "1997-05", "May 1997", "1/2/1997", "1997-05-01 10:00"):
        assert year_of(text) == "1997"
    for text in ("1997-98", "2003-04", "1997-1999", "1990s", "c. 1997", "35551", "1905-06-19"):
        with pytest.raises(ValueError, match=text):
            year_of(text)


def test_the_command(eaas, probe, tmp_path):
    eaas.json("ingest", probe)
    (tmp_path / "list.csv").write_bytes("File;Title\nPROBE;Été\nlost;B\n".encode("cp1252"))
    command = ("descriptions", "import", "list.csv", "--encoding", "windows-1252")
    trial = eaas(*command, "--dry-run")
    assert (trial.returncode, '→ "Été"' in trial.stdout) == (1, True)
    assert "list.csv, row 3, column A (File): no artifact" in trial.stderr
    report = eaas.json(*command, "--skip-errors")
    assert (report["applied"], report["changes"][0]["fields"]["title"]["to"]) == (True, "Été")
