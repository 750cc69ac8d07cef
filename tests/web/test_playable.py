"""Works that cannot start: in the API, the catalogue, the work list, and what visitors are told."""

import re

import pytest
from sqlalchemy import insert

from eaas.base.errors import Conflict, Unavailable
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.trials import Trial
from eaas.media.summary import READING_VERSION
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.artifacts.records import Description, describe, get_artifact
from eaas.workflows.artifacts.settings import change_settings
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.needs.missing_libraries import recorder
from eaas.workflows.playback import play
from eaas.workflows.review import playability
from eaas.workflows.review.trials.findings import Attempt, Findings
from eaas.workflows.review.work_list import Filter, WorkListQuery, count_work, list_work
from tests.support import until
from tests.support.desk import curators
from tests.support.discs import disc_of, dos_program
from tests.support.gallery import add_work
from tests.support.site import site_in_process


def reading(path, runs_on=(), content=None):
    program = {"path": path, "medium": 0, "runs_on": list(runs_on), "content": content}
    return {"programs": [program | {"likelihood": 50, "reason": "It is there"}]}


GAME = reading("GO.EXE", ["dos"])
MOVIE = reading("A.DIR", content={"format": "director", "version": "7.0", "embedded": False})


async def tried(installation, id, verdict, environment="dos"):
    where = {"environment": environment, "environment_name": environment}
    attempt = Attempt(**where, program="GO.EXE", stated_program="", verdict=verdict, remark="So.")
    findings = Findings(attempts=[attempt], seconds=1).model_dump(mode="json")
    async with installation.database.write() as transaction:
        transaction.add(Trial(artifact_id=id, findings=findings))


async def misses(installation, id, name):
    async with installation.database.read() as transaction:
        artifact = await transaction.get(Artifact, id)
    await recorder(installation, artifact)([name])


async def causes(installation):
    """By title, after making sure that the stored checks say the same."""
    entries, _ = await list_work(installation, WorkListQuery(), "ada")
    found = {entry.title: entry.obstacle.cause for entry in entries if not entry.playable}
    filtered, _ = await list_work(installation, WorkListQuery(playable=False), "ada")
    assert [entry.title for entry in filtered] == list(found)
    assert (await count_work(installation, Filter())).unplayable == len(found)
    return found


@pytest.mark.both_engines
async def test_each_cause_is_told_alike_everywhere(installation):
    works = {
        "plays": {"environment": "dos", "reading": GAME},
        "no-environment": {},
        "not-ready": {"environment": "windows-98"},
        "no-runtime": {"environment": "wine", "reading": MOVIE},
        "nothing-to-start": {"environment": "dos", "reading": MOVIE},
        "missing-file": {"environment": "dos", "reading": GAME, "program": "GONE.EXE"},
        "missing-library": {"environment": "wine", "reading": reading("GO.EXE", ["win32"])},
        "failed-trial": {"environment": "dos", "reading": GAME},
    }
    ids = {title: await add_work(installation, title, **how) for title, how in works.items()}
    assert len(await causes(installation)) == 5
    await misses(installation, ids["missing-library"], "VBRUN300.DLL")
    await tried(installation, ids["failed-trial"], "fails")
    expected = {title: title for title in works if title != "plays"}
    assert await causes(installation) == expected
    counts = await count_work(installation, Filter())
    assert (counts.total, counts.statuses["needs-environment"]) == (8, 2)

    async with site_in_process(installation) as site:
        for route in ("artifacts", "catalogue"):
            answer = await site.call("GET", route)
            stuck = [each for each in answer.json["items"] if not each["playable"]]
            assert {each["title"]: each["obstacle"]["cause"] for each in stuck} == expected
            assert "VBRUN" not in answer.text
        catalogue = (await site.call("GET", "/")).text
        assert (catalogue.count("Play →"), catalogue.count("Cannot be played yet")) == (1, 7)
        assert re.findall("<h2>(.*?)</h2>", (await site.call("GET", "/kiosk")).text) == ["plays"]
        for title, id in ids.items():
            page = (await site.call("GET", f"/play/{id}")).text
            assert ("<eaas-player" in page) == (title == "plays")
            assert ("cannot be played here yet" in page) == (title != "plays")


async def test_a_finding_lapses_when_the_work_changes_or_is_seen_to_play(installation):
    dos = {"environment": "dos", "reading": GAME}
    moved, tuned, judged, flawed, probing = [
        await add_work(installation, title, level=level, **dos)
        for title, level in [
            ("moved", None),
            ("tuned", None),
            ("judged", "faithful"),
            ("flawed", "major-flaws"),
            ("probing", None),
        ]
    ]
    for id in (moved, tuned, judged, flawed):
        await tried(installation, id, "fails")
    await misses(installation, probing, "OPTIONAL.DLL")
    assert set(await causes(installation)) == {"moved", "tuned", "flawed", "probing"}
    await describe(installation, moved, Description(program="GO.EXE", environment="movie"), "ada")
    await change_settings(installation, tuned, {"ems": "no"}, "ada", reset=False)
    await tried(installation, probing, "plays")
    assert await causes(installation) == {"moved": "nothing-to-start", "flawed": "failed-trial"}


async def test_a_real_disc_is_judged_by_its_files(installation, tmp_path):
    disc = disc_of(tmp_path / "Game.iso", {"GO.EXE": dos_program(), "A.TXT": b"Words"})
    id = (await ingest(installation, [disc], Description(title="Game"), agent="ada")).artifact.id
    for change, cause in [
        ({"program": "go.exe"}, None),
        ({"program": "STOP.EXE"}, "missing-file"),
        ({"program": "", "environment": "pc-boot"}, "nothing-to-start"),
        ({"environment": "dos"}, None),
    ]:
        await describe(installation, id, Description(**change), "ada")
        assert (await causes(installation)).get("Game") == cause
    (medium,) = (await get_artifact(installation, id, STAFF)).media
    installation.store.path(medium.sha256).unlink()
    assert (await playability.obstacles(installation, [id]))[id].cause == "missing-file"


async def test_a_job_checks_more_works_than_a_page_can_wait_for(installation, monkeypatch):
    monkeypatch.setattr(playability, "_CHECKS_AT_ONCE", 2)
    same = {"source": "", "reading": MOVIE, "environment": "dos", "title": "A", "sort_title": "a"}
    same["reading_version"] = READING_VERSION
    async with installation.database.write() as transaction:
        rows = [same | {"id": f"w{n}", "fingerprint": f"w{n}"} for n in range(7)]
        await transaction.execute(insert(Artifact), rows)

    async def is_done():
        return not await playability._due(installation)

    assert not await is_done()
    async with site_in_process(installation):
        await until(is_done)
    assert (await count_work(installation, Filter())).unplayable == 7


async def test_visitors_see_no_command_and_no_path(installation, monkeypatch):
    ada, _ = await curators(installation)
    id = await add_work(installation, "Waiting", environment="windows-98")
    async with site_in_process(installation) as site:

        async def told(token=None):
            return (await site.call("POST", "sessions", token, {"artifact": id})).json["detail"]

        assert (await told()).endswith("its computer has not been set up.")
        assert "eaas environments supply windows-98" in await told(ada)
        for path in ("/", f"/play/{id}", f"/embed/{id}", "/sign-in", "/statistics"):
            assert not re.search("<code>|`|sudo ", (await site.call("GET", path)).text), path

        for error, is_private in [
            (Unavailable("mpv is not installed: run `sudo apt install mpv`"), True),
            (Unavailable("/usr/bin/dosbox does not run: Permission denied"), True),
            (Conflict(f"{installation.folder}/store/ab: Input/output error"), True),
            (Conflict("It is damaged: run `eaas verify`."), True),
            (Unavailable("The program to start, C:/ART/GO.EXE, is not installed."), False),
        ]:

            async def fail(*_, error=error, **__):
                raise error

            monkeypatch.setattr(play, "start_session", fail)
            assert await told(ada) == str(error)
            assert (await told()).startswith("This cannot be done" if is_private else str(error))


async def test_many_works_change_together_or_not_at_all(installation):
    ada, _ = await curators(installation)
    ids = [await add_work(installation, t, published_at=None, reading=GAME) for t in "AB"]
    async with site_in_process(installation) as site:

        async def change(artifacts, token=ada, **how):
            return await site.call("PATCH", "work-list", token, {"artifacts": artifacts, **how})

        assert (await change(ids, None, published=True)).status == 401
        assert (await change(ids)).status == 400
        assert (await change([*ids, "nothing"], published=True)).status == 404
        assert (await change(ids, published=True, environment="amiga")).status == 404
        assert (await site.call("GET", "artifacts")).json["items"] == []
        await change(ids[:1], environment="dos")
        a, b = (await change(ids, published=True)).json["items"]
        assert (a["obstacle"], b["obstacle"]["cause"]) == (None, "no-environment")
        assert len((await site.call("GET", "artifacts")).json["items"]) == 2


def test_the_command_warns_when_it_publishes_what_cannot_start(eaas, published):
    assert eaas("publish", published).stderr == ""
    eaas("describe", published, "environment=windows-98")
    result = eaas("publish", published)
    assert result.returncode == 0
    assert "cannot start. Windows 98 needs a system disk." in " ".join(result.stderr.split())
