import asyncio
import io
import json

import av
import jsonschema
import pytest
from lxml import etree
from PIL import Image

from eaas.base.progress import unwatched
from eaas.base.settings import Settings
from eaas.metadata.export import json_schema
from eaas.workflows.app.installation import open_installation
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.export.formats import bag_files, package
from eaas.workflows.archive.export.output import save_bag
from eaas.workflows.archive.importing import import_artifact
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.operations.fixity import verify
from tests.guests import movies
from tests.support import until
from tests.support.copies import TEXT, add_work, palette_bmp
from tests.support.desk import curators
from tests.support.discs import write_folder
from tests.support.exports import assert_valid, texts
from tests.support.site import site_in_process

FILES = {
    "Title.bmp": palette_bmp(),
    "Twin.bmp": palette_bmp(),
    "Torn.bmp": palette_bmp(9)[:1500],
    "Work.dat": bytes(range(256)),
}


class Desk:
    """A curator's requests about one work."""

    def __init__(self, site, token, work):
        self.site, self.token, self.route = site, token, f"artifacts/{work}"

    async def call(self, method, route="", body=None):
        return await self.site.call(method, self.route + route, self.token, body)

    async def copies_route(self, name):
        (file,) = (await self.call("GET", f"/files?q={name}")).json["items"]
        return f"/files/{file['id']}/copies"

    async def convert(self, name, **body):
        return await self.call("POST", await self.copies_route(name), body)

    async def state(self, when=lambda state: not state["running"]):
        async def reached():
            state = (await self.call("GET", "/conversion")).json
            return when(state) and state

        return await until(reached)


@pytest.fixture
async def token(installation):
    return (await curators(installation))[0]


async def test_one_file_and_who_may_see_its_copy(installation, token, tmp_path):
    work = await add_work(installation, tmp_path, FILES, publish=True)
    async with site_in_process(installation) as site:
        desk = Desk(site, token, work)
        first, second = await asyncio.gather(desk.convert("Title"), desk.convert("Title"))
        copy = first.json
        assert (copy["name"], copy["lossless"], copy["losses"]) == ("Title.png", True, [])
        assert second.json["id"] == copy["id"]
        of_twin = (await desk.call("GET", await desk.copies_route("Twin"))).json
        assert [each["id"] for each in of_twin["copies"]] == [copy["id"]]

        for name, body, cause in [
            ("Title", {"format": "flac"}, "Title.bmp: it can become png"),
            ("Work", {}, "Work.dat: no converter reads this file"),
            ("Torn", {}, "Torn.bmp: "),
        ]:
            refusal = await desk.convert(name, **body)
            assert (refusal.status, refusal.json["detail"][: len(cause)]) == (400, cause)

        own = f"/copies/{copy['id']}"
        shown = await desk.call("GET", own)
        assert shown.headers["Content-Type"] == "image/png"
        made, original = (Image.open(io.BytesIO(data)) for data in (shown.body, FILES["Title.bmp"]))
        assert made.convert("RGB").tobytes() == original.convert("RGB").tobytes()
        saved = await desk.call("GET", f"{own}?download=true")
        assert 'filename="Title.png"' in saved.headers["Content-Disposition"]

        visitor = Desk(site, None, work)

        async def visitor_sees():
            pages = [await site.call("GET", f"/{page}/{work}") for page in ("play", "copies")]
            answers = [*pages, await visitor.call("GET", "/copies")]
            seen = {copy["id"] in answer.text for answer in answers}
            (all_agree,) = seen | {(await visitor.call("GET", own)).status == 200}
            return all_agree

        assert not await visitor_sees()
        assert (await visitor.call("PUT", "/copies-public", {"public": True})).status == 401
        assert (await visitor.call("POST", "/conversion")).status == 401
        await desk.call("PUT", "/copies-public", {"public": True})
        assert await visitor_sees()
        for downloads in (False, True):
            await desk.call("PATCH", "", {"downloads": downloads})
            assert await visitor_sees() == downloads
        await desk.call("POST", "/withdraw")
        assert not await visitor_sees()


async def test_a_job_goes_on_after_a_restart(installation, token, tmp_path):
    files = {f"{number}.bmp": palette_bmp(number) for number in range(30)}
    work = await add_work(installation, tmp_path, files)
    async with site_in_process(installation) as site:
        desk = Desk(site, token, work)
        await desk.call("POST", "/conversion")
        assert (await desk.call("DELETE", "/conversion")).status == 204
        assert (await desk.call("GET", "/conversion")).json["running"] is False
        assert (await desk.call("POST", "/conversion")).json["running"] is True
        await desk.state(lambda state: state["converted"])
    before = (await export_artifact(installation, work)).access_copies
    assert 0 < len(before) < 30

    async with site_in_process(installation) as site:
        state = await Desk(site, token, work).state()
    assert (state["total"], state["converted"], state["failed"]) == (30, 30, 0)
    after = await export_artifact(installation, work)
    assert after.access_copies[: len(before)] == before
    assert [event.agent for event in after.events if event.type == "migration"] == ["ada"] * 30
    assert list((installation.folder / "store/incoming").iterdir()) == []


async def test_a_missing_disc_stops_the_job_until_it_is_back(installation, token, tmp_path):
    work = await add_work(installation, tmp_path, {"Title.bmp": palette_bmp()})
    (medium,) = (await export_artifact(installation, work)).artifact.media
    aside = installation.store.path(medium.sha256).rename(tmp_path / "aside")
    async with site_in_process(installation) as site:
        desk = Desk(site, token, work)
        await desk.call("POST", "/conversion")
        assert "Rings.iso: missing from the store" in (await desk.state())["problem"]
        aside.rename(installation.store.path(medium.sha256))
        await desk.call("POST", "/conversion")
        state = await desk.state()
    assert (state["converted"], state["problem"]) == (1, None)


async def test_copies_are_exported_imported_and_verified(installation, eaas, token, tmp_path):
    work = await add_work(installation, tmp_path, FILES | {"Menu.txt": TEXT.encode("cp1252")})
    result = await asyncio.to_thread(eaas, "copies", work, "--json")
    state = json.loads(result.stdout)
    assert (result.returncode, state["total"], state["converted"]) == (1, 3, 2)
    assert "eaas: Torn.bmp: " in result.stderr

    async with site_in_process(installation) as site:
        desk = Desk(site, token, work)
        await desk.call("PUT", "/copies-public", {"public": True})
        premis, mets, rdf, document = [
            await desk.call("GET", f"/export?format={format}")
            for format in ("premis", "mets", "rdf", "json")
        ]
    before = await export_artifact(installation, work)
    text, picture = sorted(before.access_copies, key=lambda copy: copy.name)
    assert installation.store.path(text.sha256).read_text().splitlines() == TEXT.splitlines()
    jsonschema.validate(document.json, json_schema())
    assert rdf.text.count("prov:generated ") == 2
    events = etree.fromstring(premis.body).iter("{*}event")
    migrations = [event for event in events if texts(event, "eventType") == ["migration"]]
    assert sorted(texts(e, "eventOutcome") + texts(e, "linkingObjectRole") for e in migrations) == [
        ["failure", "source"],
        *[["success", "source", "outcome"]] * 2,
    ]
    notes = [note for event in migrations for note in texts(event, "eventOutcomeDetailNote")]
    assert picture.report in [json.loads(note) for note in notes if note.startswith("{")]

    save_bag(bag_files(installation, package(before)), tmp_path / "bag", unwatched())
    async with open_installation(tmp_path / "elsewhere", Settings()) as elsewhere:
        await import_artifact(elsewhere, tmp_path / "bag", agent="Bo", administrator=True)
        after = await export_artifact(elsewhere, work)
        assert (after.access_copies, after.copies_public) == (before.access_copies, True)
        assert after.events[:-1] == before.events
        assert (await verify(elsewhere, "Bo")).ok
        elsewhere.store.path(picture.sha256).unlink()
        (damage,) = (await verify(elsewhere, "Bo")).problems
    assert (damage.problem, damage.what) == ("missing", "the access copy Title.png")
    assert_valid(premis.body, mets.body)


async def test_a_movie_with_its_index_in_the_resource_fork(installation, token, tmp_path):
    movie = movies.unflattened(b"Tide", movies.film(["red", "green", "blue"]))
    folder = write_folder(tmp_path / "mac", {"Tide.bin": movie})
    work = (await ingest(installation, [folder], Description(), agent="test")).artifact.id
    async with site_in_process(installation) as site:
        desk = Desk(site, token, work)
        files = (await desk.call("GET", "/files?q=Tide")).json["items"]
        file = next(each for each in files if each["resource_size"])
        copy = (await desk.call("POST", f"/files/{file['id']}/copies", {})).json
    with av.open(str(installation.store.path(copy["sha256"]))) as opened:
        seen = [
            int(frame.to_ndarray(format="rgb24")[5, 5].argmax()) for frame in opened.decode(video=0)
        ]
    assert list(dict.fromkeys(seen)) == [0, 1, 2]
