import asyncio
import dataclasses
from pathlib import Path

import pytest

from eaas.base.dates import now
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.artifacts.records import Description, describe, get_artifact
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.review.trials import behaviour
from eaas.workflows.review.trials.candidates import best_of, is_worth_trying
from eaas.workflows.review.trials.findings import Attempt, Need
from eaas.workflows.review.trials.report import TriedWork, report_on, supply_for
from eaas.workflows.review.trials.run import run_alone
from eaas.workflows.review.trials.screen_text import is_error
from tests import guests
from tests.guests.windows import compiled
from tests.support import until
from tests.support.desk import send
from tests.support.discs import write_folder
from tests.support.dos import assemble, script
from tests.support.site import site_in_process
from tests.support.wine import sharing_settings


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(behaviour, "SHORTEST", 1)
    monkeypatch.setattr(behaviour, "STILL", 3)


@pytest.fixture
def garden(tmp_path):
    """Its likeliest program only complains."""
    colours = assemble(Path(guests.__file__).with_name("dos_colours.asm"), tmp_path / "colours")
    return {"START.BAT": script("@echo Error: the sound card was not found"), "ROSES.COM": colours}


async def tried(installation, id):
    causes = []
    await run_alone(installation, [id], "test", lambda _, cause: causes.append(cause))
    assert causes == [None]
    return (await report_on(installation, [id])).works[0]


async def test_a_dropped_work_gets_the_program_that_plays(installation, curator, garden):
    async with site_in_process(installation) as site:
        upload = await send(site, curator, {f"Garden/{n}": data for n, data in garden.items()})
        body = {"upload": upload, "trial": True, "publish": True}
        assert (await site.call("POST", "ingests", curator, body)).status == 202

        async def reported():
            return (await site.call("GET", "trials/report", curator)).json["works"]

        (work,) = await until(reported, 120)
        failed, played = work["attempts"]
        assert (failed["program"], failed["verdict"]) == ("START.BAT", "fails")
        assert "sound card was not found" in failed["remark"]
        assert (work["outcome"], work["kept"], played["moves"]) == ("plays", played, True)

        route = f"artifacts/{work['artifact']}"
        assert (await site.call("GET", route)).json["program"] == "ROSES.COM"
        picture = f"{route}/captures/{played['picture']}/content"
        thumbnail = await site.call("GET", f"{route}/thumbnail")
        assert thumbnail.body == (await site.call("GET", picture, curator)).body
        assert (await site.call("GET", picture)).status == 404
        assert (await site.call("GET", f"{route}/trial")).status == 401
        assert (await site.call("POST", "trials", curator, {"artifacts": ["none"]})).status == 404
        desk = (await site.call("GET", f"/desk/{work['artifact']}", curator)).text
        assert failed["picture"] in desk and played["picture"] in desk
        assert played["picture"] in (await site.call("GET", "/trials", curator)).text


async def test_a_curators_choice_stands_even_if_it_ends_at_once(installation, garden, tmp_path):
    folder = write_folder(tmp_path / "Garden", garden | {"BYE.BAT": script("@echo See you soon")})
    id = (await ingest(installation, [folder], Description(), agent="ada")).artifact.id
    await describe(installation, id, Description(program="BYE.BAT"), "ada")
    work = await tried(installation, id)
    assert [(a.program, a.verdict) for a in work.attempts] == [("BYE.BAT", "fails")]
    assert (work.outcome, work.curator_chose) == ("look", ["program"])
    assert "ended" in work.remark and "See you soon" in work.remark
    artifact = await get_artifact(installation, id, STAFF)
    assert (artifact.program, artifact.thumbnail_sha256) == ("BYE.BAT", None)


async def test_an_error_dialog_is_a_failure_with_its_text(installation, tmp_path):
    installation = dataclasses.replace(installation, settings=sharing_settings())
    folder = write_folder(tmp_path / "Garden", {"GARDEN.EXE": compiled("complaint.c")})
    id = (await ingest(installation, [folder], Description(), agent="ada")).artifact.id
    work = await tried(installation, id)
    assert (work.kept.environment, work.kept.verdict) == ("wine", "fails")
    assert "Cannot open the file" in work.remark


async def test_the_commands_report_what_to_supply(installation, eaas, tmp_path):
    (tmp_path / "shelf").mkdir()
    mac, texts = (guests.data_disc(tmp_path / f"shelf/{name}.iso", name) for name in "MT")
    (made,) = await asyncio.to_thread(eaas.json, "ingest", mac, "--environment=mac-os-7", "--try")
    assert (made["environment"], made["trial"]["outcome"]) == ("mac-os-7", "supply")
    report = (await asyncio.to_thread(eaas.json, "scan", texts.parent, "--ingest", "--try"))[
        "trials"
    ]
    assert [work["outcome"] for work in report["works"]] == ["supply", "look"]
    assert report["supply"][0]["works"] == [made["id"]]
    printed = (await asyncio.to_thread(eaas, "try")).stdout
    assert "Needs a look: 1" in printed and "unlocks 1  a Macintosh system" in printed
    assert "`" not in printed


def attempt(program, verdict, likelihood=50, **more):
    setup = {"environment": "dos", "environment_name": "DOS", "stated_program": program}
    return Attempt(
        program=program, verdict=verdict, likelihood=likelihood, remark="", **setup, **more
    )


@pytest.mark.parametrize(
    ("first", "likelihood", "wanted"),
    [
        (attempt("A", "plays", moves=True), 50, False),
        (attempt("A", "plays"), 50, True),
        (attempt("A", "plays"), 49, False),
        (attempt("A", "unsure"), 30, True),
        (attempt("A", "fails", 110), 20, True),
        (attempt("A", "fails", libraries=["VBRUN300.DLL"]), 50, False),
    ],
)
def test_another_program_is_tried_only_if_it_could_be_the_work(first, likelihood, wanted):
    assert is_worth_trying(attempt("B", "plays", likelihood), [first]) == wanted


def test_of_equals_the_likelier_is_kept():
    assert best_of([attempt("A", "fails"), attempt("B", "fails", sounds=True)]).program == "A"
    assert best_of([attempt("A", "plays"), attempt("B", "plays", sounds=True)]).program == "B"


def test_what_unlocks_the_most_comes_first():
    def work(id, *needs):
        kept = attempt("A", "fails", needs=[Need(name=n, detail=d) for n, d in needs])
        fields = {"title": id, "tried_at": now(), "outcome": "supply", "remark": "", "seconds": 0}
        return TriedWork(artifact=id, attempts=[kept], kept=kept, **fields)

    both = [("QuickTime", ""), ("a ROM", "")]
    works = [work(id, *both) for id in "abc"]
    works += [work(n, ("a runtime", f"version {n} or later")) for n in ("8.5", "11")]
    first, *rest = supply_for(works)
    assert (first.name, first.unlocks, first.detail) == ("a runtime", 2, "version 11 or later")
    assert [(each.unlocks, len(each.works)) for each in rest] == [(0, 3), (0, 3)]


def test_prose_is_no_error():
    assert is_error("Runtime error 200 at 0BA4:0091.")
    assert not is_error("The Terror of Tiny Town")
    assert not is_error("An essay on trial and error. " + "It goes on and on. " * 20)
