import csv
import io
import os
import subprocess
import sys

import pytest
from sqlalchemy import select

from eaas.base.credits import years_in
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.metadata.dublin_core import statements
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.archive.export.collection import collection_csv
from eaas.workflows.artifacts.records import Description, describe, set_published
from eaas.workflows.artifacts.spreadsheet.columns import header_score, read_date
from eaas.workflows.artifacts.spreadsheet.importing import import_descriptions
from eaas.workflows.gallery.facets import count_facets
from eaas.workflows.gallery.search import Search, find_works
from tests.support import shared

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
        "rain,,soon,Amiga,amiga\ndisc.iso,1.2E+15,#REF!,,,extra\n"
    )
    report = await take(text)
    expected = [
        (4, "A (file)", "could be “one” (one) or “two” (two)"),
        (5, "A (file)", "no artifact has the file name"),
        (6, "B (identifier)", "belongs to “cafe”"),
        (7, None, "no id"),
        (8, "C (year)", "names no year"),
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
    report = await take("file,dc.date.created,dc.date.issued\nrain,1996,1997\ncafé,,1998")
    (error,) = report.errors
    assert "B (dc.date.created) and C (dc.date.issued) both give the year" in error.cause
    assert [change.fields["year"]["to"] for change in report.changes] == [1998]


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("dc.creator,dc.creator\nrain,Ann Ames,Bo Berg", {"artist": "Ann Ames; Bo Berg"}),
        ("Artist 1,Artist 2,Artist 3\nrain,Ann,,Bo", {"artist": "Ann; Bo"}),
        ('dc.contributor.author[]\nrain,"Ames, Ann||Berg, Bo"', {"artist": "Ames, Ann; Berg, Bo"}),
        (
            "dc.title[en],dc.date.issued,dc.contributor.author\nrain,Rain,1997,Ann Ames",
            {"title": "Rain", "year": 1997, "artist": "Ann Ames"},
        ),
        ("dc.title[fr],dc.title,dc.title.alternative\nrain,Pluie,Rain,Wet", {"title": "Rain"}),
        ("Dublin Core:Title,dc.date.accessioned\nrain,Rain,2020", {"title": "Rain"}),
        (
            "Rights,Rights,Platform,OS\nrain,A,B,Mac,DOS",
            {"rights": "A\n\nB", "platforms": ["mac", "dos"]},
        ),
        ("date\nrain,c. 1997", {"year": 1997, "display_date": "c. 1997"}),
        ("date\nrain,1996-1998", {"year": 1996, "display_date": "1996-1998"}),
        ("date\nrain,n.d.", {"display_date": "n.d."}),
        ("year,display date\nrain,1998,1996-98", {"year": 1998, "display_date": "1996-98"}),
    ],
)
async def test_repeated_and_qualified_columns_and_written_dates(take, text, fields):
    (change,) = (await take(f"filename,{text}")).changes
    assert {name: values["to"] for name, values in change.fields.items()} == fields


@pytest.mark.parametrize(
    ("sample", "fields"),
    [
        ("repeated", {"artist": "Ann Ames; Bo Berg"}),
        ("qualified", {"title": "Rain", "year": 1997, "artist": "Ann Ames"}),
        ("dates1", {"year": 1997, "display_date": "c. 1997"}),
        ("dates2", {"year": 1996, "display_date": "1996-1998"}),
    ],
)
async def test_an_input_from_the_field(take, sample, fields):
    text = shared(f"samples/field/sheet-columns-dates/{sample}.csv").read_text()
    report = await take(text.replace("work.iso", "rain"))
    assert {name: values["to"] for name, values in report.changes[0].fields.items()} == fields
    assert report.ignored_columns == []


@pytest.mark.both_engines
async def test_each_artist_is_found_and_exported(take, installation):
    await take("file,creator,creator,date\nrain,Ann Ames,Bo Berg,c. 1997\ncafé,Bo Berg,,1999")
    record = await set_published(installation, "rain", True, "a")
    await set_published(installation, "cafe", True, "a")
    assert (record.artist, record.artists) == ("Ann Ames; Bo Berg", ["Ann Ames", "Bo Berg"])
    assert [text for name, text in statements(record) if name in ("creator", "date")] == [
        *("Ann Ames", "Bo Berg", "1997", "c. 1997")
    ]
    facets = await count_facets(installation, STAFF)
    counts = {each.name: each.count for each in facets.artist}
    assert counts == {"Ann Ames": 1, "Bo Berg": 2, "Old": 2}
    for artist, ids in {"bo berg": ["cafe", "rain"], record.artist: ["rain"]}.items():
        found, _ = await find_works(installation, STAFF, Search(artist=artist), limit=9)
        assert [work.id for work in found] == ids
    exported = (await collection_csv(installation)).decode("utf-8-sig")
    assert list(csv.DictReader(io.StringIO(exported)))[2]["display_date"] == "c. 1997"
    again = await take(exported)
    assert (again.errors, again.changes) == ([], [])


async def test_a_written_date_gives_way_to_a_year_that_contradicts_it(take, installation):
    await take("file,date\nrain,1996-98")
    for year, written in ((1998, "1996-98"), (2001, "")):
        record = await describe(installation, "rain", Description(year=year), "a")
        assert (record.year, record.display_date) == (year, written)
    record = await describe(installation, "rain", Description(year="1990s", artist=["A", "B"]), "a")
    assert (record.year, record.display_date, record.artist) == (1990, "1990s", "A; B")
    await take("file,date\nrain,1990")
    assert (await held(installation, "rain")).display_date == ""


def test_every_field_is_a_column():
    assert header_score(list(Description.model_fields)) == len(Description.model_fields)


def test_years():
    for text in ("1997", "1,997", "1997,00", "1997-05", "May 1997", "1/2/1997", "1997-05-01 10:00"):
        assert read_date(text) == {"year": "1997"}
    assert read_date("1.997E+03") == read_date("１９９７") == {"year": "1997"}
    spans = {"1999-01/2001": (1999, 2001), "1998–02": (1998, 2002), "2003-04": (2003, 2004)}
    spans |= {"[199-]": (1990, 1999), "late 1990s": (1990, 1999), "1997?": (1997, 1997)}
    for text, (first, last) in spans.items():
        assert read_date(text) == {"display_date": text}
        assert years_in(text) == range(first, last + 1)
    for text in ("soon", "35551", "1905-06-19"):
        with pytest.raises(ValueError, match=text):
            read_date(text)


def test_a_terminal_without_our_signs_gets_stand_ins(eaas, published, tmp_path):
    (tmp_path / "list.csv").write_text(f"id,title\n{published},“Été” 雨\n")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = ["descriptions", "import", tmp_path / "list.csv", "--dry-run", "--data", eaas.data]
    variables = os.environ | plain | {"EAAS_DATABASE_URL": eaas.database_url or ""}
    done = subprocess.run(
        [sys.executable, "-m", "eaas", *command], capture_output=True, env=variables
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b'title: "Probe" -> ""Ete" \\u96e8"' in done.stdout


def test_the_command(eaas, probe, tmp_path):
    eaas.json("ingest", probe)
    (tmp_path / "list.csv").write_bytes("File;Title\nPROBE;Été\nlost;B\n".encode("cp1252"))
    command = ("descriptions", "import", "list.csv", "--encoding", "windows-1252")
    trial = eaas(*command, "--dry-run")
    assert (trial.returncode, '→ "Été"' in trial.stdout) == (1, True)
    assert "list.csv, row 3, column A (File): no artifact" in trial.stderr
    report = eaas.json(*command, "--skip-errors")
    assert (report["applied"], report["changes"][0]["fields"]["title"]["to"]) == (True, "Été")
