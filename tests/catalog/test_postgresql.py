import re
import sys

import pytest
from sqlalchemy import func, select

from eaas.base.errors import BadInput, Conflict, EaasError, Unavailable
from eaas.base.modules import modules_of
from eaas.base.progress import unwatched
from eaas.base.settings import Settings
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.nodes import DrainedNode
from eaas.catalog.tables.scans import ScanFile, ScanNote
from eaas.workflows.accounts import issue
from eaas.workflows.app.installation import open_installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.ingest.scan.run import scan
from eaas.workflows.operations import doctor
from eaas.workflows.operations.database_transfer import move_to_postgresql
from tests.support.catalogue import every_row
from tests.support.desk import curators
from tests.support.site import site_in_process

on_postgresql = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


async def refusal(folder, url):
    with pytest.raises(EaasError) as caught:
        async with open_installation(folder, Settings(database_url=url)):
            pass
    assert "s3cret" not in str(caught.value)
    return str(caught.value)


@on_sqlite
async def test_an_installation_moves_with_every_row_and_number(eaas, postgresql, probe):
    async def add_note(installation):
        async with installation.database.write() as transaction:
            file = await transaction.scalar(select(ScanFile.id))
            transaction.add(note := ScanNote(file_id=file, text="é\0", agent="ada"))
        return note

    def move(url):
        (eaas.data / "settings.yaml").write_text(f"database_url: {url}")
        return move_to_postgresql(eaas.data, unwatched)

    with postgresql.database() as url:
        async with open_installation(eaas.data, Settings()) as old:
            await curators(old)
            await ingest(old, [probe], Description(title="Probe"), agent="ada", publish=True)
            await scan(old, probe.parent, agent="ada")
            await add_note(old)
            deleted = await add_note(old)
            async with old.database.write() as transaction:
                await transaction.delete(deleted)
            with pytest.raises(Conflict, match="stop the server"):
                move(url)
            before = every_row(old.database.location)
        assert "eaas move-to-postgresql" in await refusal(eaas.data, url)

        with postgresql.database() as taken:
            postgresql.execute("CREATE TABLE theirs ()", taken)
            with pytest.raises(Conflict, match=r"not empty .*theirs"):
                move(taken)

        report = eaas.json("move-to-postgresql", EAAS_DATABASE_URL=url)
        assert report["rows"] == sum(map(len, before.values()))
        assert "database_url is not set" in await refusal(eaas.data, None)
        with postgresql.database() as wrong:
            assert "is empty; correct database_url" in await refusal(eaas.data, wrong)
        async with open_installation(eaas.data, Settings(database_url=url)) as new:
            assert every_row(new.database.location) == before
            assert (await add_note(new)).id == deleted.id + 1
            async with new.database.write() as transaction:
                transaction.add(event := Event(type="import", agent="ada"))
            assert event.id == before["events"][-1].id + 1


async def test_a_database_that_cannot_be_used_is_explained(
    postgresql, tmp_path, monkeypatch, caplog
):
    socket = postgresql.url("x").partition("?")[2]
    for url in ["mysql://a:s3cret@/b", "postgresql://a:s3cret%@/b", "postgresql://a:/s3cret@/b"]:
        assert "should be like postgresql://" in await refusal(tmp_path, f"{url}?{socket}")
    assert "cannot be reached" in await refusal(tmp_path, postgresql.url("absent"))
    assert '"absent" does not exist' in caplog.text
    with postgresql.database("TEMPLATE template0 ENCODING LATIN1 LOCALE 'C'") as url:
        assert "should be UTF8" in await refusal(tmp_path, url)
    postgresql.execute("CREATE ROLE guest LOGIN")
    with postgresql.database() as url:
        assert "permission denied" in await refusal(tmp_path, url.replace("//eaas", "//guest"))
    monkeypatch.setitem(sys.modules, "eaas.catalog.engines.postgresql", None)
    assert "eaas[postgresql]" in await refusal(tmp_path, postgresql.url("x"))
    assert list(tmp_path.iterdir()) == []


def test_the_doctor_tries_the_database(postgresql, tmp_path, monkeypatch):
    monkeypatch.setattr(doctor, "_emulators", lambda data: [])
    for name, ok, detail in [("postgres", True, "no catalogue yet"), ("x", False, "be reached")]:
        monkeypatch.setenv("EAAS_DATABASE_URL", postgresql.url(name))
        (check,) = (each for each in doctor.diagnose(tmp_path).checks if each.name == "Database")
        assert (check.ok, detail in check.detail) == (ok, True)


@on_postgresql
async def test_a_write_that_is_cut_off_or_refused_leaves_nothing(installation, postgresql):
    database = installation.database
    with pytest.raises(Unavailable, match="the connection was lost; try again"):
        async with database.write() as transaction:
            transaction.add(Event(type="import", agent="ada"))
            await transaction.flush()
            postgresql.cut_connections()
    with pytest.raises(BadInput, match="too long"):
        async with database.write() as transaction:
            name = "".join(map(chr, range(0x4E00, 0x6E00)))
            transaction.add_all([Event(type="import", agent="ada"), DrainedNode(name=name)])
    async with database.write() as transaction:
        assert await transaction.scalar(select(func.count()).select_from(Event)) == 0


@on_postgresql
async def test_a_site_outlives_its_database(installation, postgresql, probe):
    ada, _ = await curators(installation)
    work = await ingest(installation, [probe], Description(), agent="ada", publish=True)
    route = f"artifacts/{work.artifact.id}"
    async with site_in_process(installation) as site:
        playing = await site.play(work.artifact.id)
        await playing.shows()
        postgresql.cut_connections()
        assert (await site.call("PATCH", route, ada, {"title": "Kept"})).status == 200

        with postgresql.stopped():
            for answer in [
                await site.call("GET", "/healthz"),
                await site.call("GET", "/"),
                await site.call("PATCH", route, ada, {"title": "Refused"}),
                await site.call("POST", "sessions", body={"artifact": work.artifact.id}),
            ]:
                assert answer.status == 503
                assert "The catalogue cannot be reached" in answer.text
                assert "eaas-pg-" not in answer.text
            await playing.press("KeyW")
            await playing.shows(presses=1)

        assert (await site.call("GET", route)).json["title"] == "Kept"
        assert (await playing.call("DELETE")).status == 204
        await (await site.play(work.artifact.id)).shows()


@on_postgresql
async def test_no_route_that_reads_fails_on_a_real_or_an_odd_id(installation, probe):
    token = await issue(installation, "root", "administrator", "token")
    work = await ingest(installation, [probe], Description(), agent="root", publish=True)
    routes = [route for module in modules_of("eaas.web.api") for route in module.api.routes]
    routes += [route for module in modules_of("eaas.web.pages") for route in module.routes]
    routes = {route.path for route in routes if route.method == "GET"}
    ids = [work.artifact.id, "%00", str(2**40)]
    paths = {re.sub(r"\{.+?\}", id, route) for route in routes for id in ids}
    paths |= {f"/api/v1/usage?by={by}" for by in ("institution", "environment", "artifact")}
    async with site_in_process(installation) as site:
        statuses = {path: (await site.call("GET", path, token)).status for path in paths}
    assert {path: status for path, status in statuses.items() if status >= 500} == {}
    assert statuses["/api/v1/usage?by=artifact"] == 200
    assert list(statuses.values()).count(200) > 40
