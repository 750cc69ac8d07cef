"""Ingest jobs, the repository, the work list, clashing edits and the file browser."""

import asyncio

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest import repository
from eaas.workflows.ingest.intake import ingest
from tests.support import until
from tests.support.desk import curators, send, small_disc
from tests.support.discs import disc_of, dos_program
from tests.support.site import site_in_process


@pytest.fixture
async def site(installation):
    async with site_in_process(installation) as caller:
        yield caller


async def settled(site, token):
    async def jobs():
        items = (await site.call("GET", "ingests", token)).json["items"]
        return all(job["state"] not in ("waiting", "running") for job in items) and items

    return {job["name"]: job for job in await until(jobs)}


async def test_a_drop_gives_several_artifacts_and_survives_a_bad_disc(site, installation, tmp_path):
    ada, ben = await curators(installation)
    files = {
        "Shelf/one.iso": small_disc(tmp_path, "one"),
        "Shelf/one.txt": b"About the first",
        "Shelf/two.iso": small_disc(tmp_path, "two"),
        "Shelf/broken.iso": b"not a disc at all, but long enough",
        "Shelf/list.csv": b"title",
    }
    upload = await send(site, ada, files)
    assert (await site.call("POST", "ingests", ben, {"upload": upload})).status == 404
    assert (await site.call("POST", "ingests", ada, {})).status == 400
    assert (await site.call("POST", "ingests", ada, {"upload": upload})).status == 202
    jobs = await settled(site, ada)
    states = {name: job["state"] for name, job in jobs.items()}
    assert states == {"one.iso": "done", "two.iso": "done", "broken.iso": "failed"}
    assert jobs["broken.iso"]["problem"].startswith("Shelf/broken.iso: ")
    assert "list.csv" in jobs["one.iso"]["warnings"][0]

    route = f"artifacts/{jobs['one.iso']['artifact']}"
    artifact = (await site.call("GET", route, ada)).json
    assert (artifact["title"], artifact["description"]) == ("one", "")
    assert (await site.call("GET", f"{route}/attachments/0", ada)).body == files["Shelf/one.txt"]
    original = await site.call("GET", f"{route}/media/0/originals/0", ada)
    assert original.body == files["Shelf/one.iso"]
    assert (await site.call("GET", f"{route}/media/0/originals/1", ada)).status == 404
    assert (await site.call("GET", f"{route}/media/0/originals/0")).status == 401

    assert (await site.call("POST", f"ingests/{jobs['one.iso']['id']}/retry", ada)).status == 409
    broken = f"ingests/{jobs['broken.iso']['id']}"
    assert (await site.call("DELETE", broken, ben)).status == 404
    assert (await site.call("GET", f"uploads/{upload}", ada)).status == 200
    assert (await site.call("DELETE", broken, ada)).status == 204
    assert (await site.call("GET", f"uploads/{upload}", ada)).status == 404


def server_of(handler):
    app = web.Application()
    app.router.add_get("/{rest:.*}", handler)
    return TestServer(app)


async def fetch(site, token, *ids):
    for id in ids:
        assert (await site.call("POST", "ingests", token, {"archival_id": id})).status == 202


async def test_the_repository_is_asked_with_care(installation, tmp_path, monkeypatch):
    ada, _ = await curators(installation)
    disc, asked = small_disc(tmp_path, "fetched"), {}
    monkeypatch.setattr(repository, "LARGEST_DOWNLOAD", len(disc))

    async def storage(request):
        asked["storage"] = request.headers.get("Authorization")
        return web.Response(
            body=disc, headers={"Content-Disposition": 'inline; filename="a/B.iso"'}
        )

    async def archive(request):
        asked[request.raw_path] = request.headers.get("Authorization")
        if "TM" in request.path:
            raise web.HTTPFound(other.make_url("/blob"))
        if "endless" in request.path:
            response = web.StreamResponse()
            await response.prepare(request)
            await response.write(disc + b"more")
            return response
        return web.Response(status=200 if "page" in request.path else 404, content_type="text/html")

    async with (
        server_of(storage) as other,
        server_of(archive) as own,
        site_in_process(
            installation, repository_url=f"{own.make_url('/d/')}{{id}}", repository_token="key"
        ) as site,
    ):
        await fetch(site, ada, "TM 1/../é?a#b", "endless", "page", "absent")
        jobs = await settled(site, ada)
        assert asked["/d/TM%201%2F..%2F%C3%A9%3Fa%23b"] == "Bearer key"
        assert asked["storage"] is None
        assert "larger than" in jobs["endless"]["problem"]
        assert "a web page" in jobs["page"]["problem"]
        assert "nothing under this id" in jobs["absent"]["problem"]
        (artifact,) = (await site.call("GET", "artifacts", ada)).json["items"]
        assert (artifact["title"], artifact["archival_id"]) == ("B", "TM 1/../é?a#b")
        for id, status in [("..", 400), (artifact["archival_id"], 409)]:
            assert (await site.call("POST", "ingests", ada, {"archival_id": id})).status == status


async def test_ingests_wait_resume_after_a_restart_and_can_be_retried(
    installation, tmp_path, monkeypatch
):
    ada, _ = await curators(installation)
    disc, released, asked = small_disc(tmp_path, "slow"), asyncio.Event(), []

    async def archive(request):
        asked.append(request.path)
        await released.wait()
        return web.Response(body=disc)

    async def states(site):
        return [job["state"] for job in (await site.call("GET", "ingests", ada)).json["items"]]

    async with server_of(archive) as own:
        url = f"{own.make_url('/')}{{id}}"
        async with site_in_process(installation, repository_url=url) as site:
            await fetch(site, ada, "a", "b", "c", "a")
            await until(lambda: len(asked) == 2)
            assert await states(site) == ["running", "running", "waiting"]
        async with site_in_process(installation, repository_url=url) as site:
            await until(lambda: len(asked) == 4)
            for job in (await site.call("GET", "jobs", ada)).json["items"]:
                await site.call("POST", f"jobs/{job['id']}/cancel", ada)
            assert await states(site) == ["interrupted"] * 3
            jobs = await settled(site, ada)
            with monkeypatch.context() as patch:
                patch.setattr(repository, "TIMEOUT", aiohttp.ClientTimeout(sock_read=0.01))
                await site.call("POST", f"ingests/{jobs['b']['id']}/retry", ada)
                assert "did not answer in time" in (await settled(site, ada))["b"]["problem"]
            released.set()
            await site.call("POST", f"ingests/{jobs['a']['id']}/retry", ada)
            assert (await settled(site, ada))["a"]["state"] == "done"


async def test_edits_merge_or_clash_and_drafts_are_each_curators_own(site, installation, probe):
    ada, ben = await curators(installation)
    held = await ingest(installation, [probe], Description(title="Old"), agent="test")
    route = f"artifacts/{held.artifact.id}"

    async def patch(token, based_on, **changes):
        return await site.call("PATCH", route, token, changes | {"based_on": based_on})

    draft = {"changes": {"title": "Ben's ", "year": 19}, "based_on": {"title": "Old"}}
    assert (await site.call("PUT", f"{route}/draft", ben, draft)).status == 204
    assert (await site.call("PUT", f"{route}/draft", ben, {"changes": {"x": 1}})).status == 400
    assert (await patch(ada, {"title": "Old"}, title="Ada's")).status == 200
    assert (await patch(ben, {"title": "Old", "artist": ""}, artist="B")).json["title"] == "Ada's"
    assert (await patch(ben, {"title": "Old"}, title="Ada's")).status == 200
    clash = await patch(ben, {"title": "Old"}, title="Ben's", rights="Lost")
    assert clash.status == 409
    assert "ada has changed title to “Ada's”" in clash.json["detail"]
    assert (await site.call("GET", route, ada)).json["rights"] == ""

    kept = (await site.call("GET", f"{route}/draft", ben)).json
    assert kept["changes"] == draft["changes"]
    assert [(c["field"], c["agent"]) for c in kept["clashes"]] == [("title", "ada")]
    assert (await site.call("GET", f"{route}/draft", ada)).json["changes"] == {}


async def test_the_file_browser_goes_by_folder(site, installation, tmp_path):
    ada, _ = await curators(installation)
    names = ["GO.EXE", "a_b/one.txt", "a_b/deep/two.txt", "axb/three.txt"]
    disc = disc_of(tmp_path / "files.iso", dict.fromkeys(names, dos_program()))
    id = (await ingest(installation, [disc], Description(), agent="test")).artifact.id

    async def paths(query):
        answer = await site.call("GET", f"artifacts/{id}/{query}", ada)
        return [item["path"] for item in answer.json["items"]]

    assert await paths("folders") == ["a_b", "axb"]
    assert await paths("files?folder=") == ["GO.EXE"]
    assert await paths("folders?folder=a_b") == ["a_b/deep"]
    assert await paths("files?folder=a_b/") == ["a_b/one.txt"]
    assert await paths("folders?medium=1") == []
