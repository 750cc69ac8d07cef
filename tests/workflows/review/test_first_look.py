import asyncio

import pytest

from eaas.sessions.controller import Controller
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.review.first_look import run
from eaas.workflows.review.first_look.observation import glance_at
from eaas.workflows.review.first_look.plan import Request, make_plan
from eaas.workflows.review.first_look.spare_sessions import GiveWay, SpareSessions
from tests.guests import data_disc
from tests.support import until
from tests.support.sessions import purpose, view_path
from tests.support.site import site_in_process


@pytest.fixture
async def controller(installation):
    root = installation.folder / "sessions"
    async with Controller.open(installation.settings, installation.sandbox, root) as opened:
        yield opened


async def test_a_collection_is_looked_at_resumed_and_compared(
    installation, add, probe, curator, eaas, tmp_path
):
    id = await add(probe)
    unready = await add(data_disc(tmp_path / "Mac.iso", "M"), environment="mac-os-7")
    lost = await add(data_disc(tmp_path / "Lost.iso", "L"))
    await describe(installation, lost, Description(environment=None), "test")
    async with site_in_process(installation) as site:

        def call(method, body=None):
            return site.call(method, "first-looks/run", curator, body)

        async def finished():
            return not (await call("GET")).json["running"]

        assert (await site.call("POST", "first-looks/run")).status == 401
        assert (await call("POST", {"artifacts": ["nothing"]})).status == 404
        assert (await call("POST", {"seconds": 6})).status == 202
        assert (await call("POST")).status == 409
        assert (await call("DELETE")).status == 204
        assert (await call("GET")).json["done"] < 3
        assert (await call("POST", {"resume": True})).status == 202
        await until(finished, 120)
        status = (await call("GET")).json
        assert (status["done"], [work["artifact"] for work in status["skipped"]]) == (3, [lost])

        results = (await site.call("GET", "first-looks", curator)).json["items"]
        looks = {result["artifact"]: result["look"] for result in results}
        first = (await site.call("GET", "first-looks?limit=1", curator)).json
        second = (await site.call("GET", first["next"], curator)).json
        assert (first["items"] + second["items"], second["next"]) == (results, None)
        assert "needs" in looks[unready]["problem"]
        expected = {"automatic": True, "draws": True, "sounds": False, "answers": True}
        assert expected.items() <= looks[id].items()
        sheet = f"artifacts/{id}/captures/{looks[id]['contact_sheet']}/content"
        assert (await site.call("GET", sheet, curator)).headers["Content-Type"] == "image/jpeg"
        assert (await site.call("GET", sheet)).status == 404
        assert (await site.call("GET", f"artifacts/{id}/captures")).json["items"] == []
        assert (await site.call("GET", f"artifacts/{id}/thumbnail")).status == 200
        assert (await make_plan(installation, Request(only_new=True))).waiting == [lost, unready]

        await describe(installation, id, Description(environment="windows-98"), "test")
        (changed,) = (await asyncio.to_thread(eaas.json, "first-look", "--changed"))["works"]
        assert changed["differences"] == ["It no longer starts."]
        assert "Environment: pc-boot, now windows-98" in changed["circumstances"]
        page = (await site.call("GET", "/first-look?show=changed", curator)).text
        assert sheet in page and "It no longer starts." in page
    assert not (await run.status(installation)).running


async def test_the_firmware_is_not_a_drawing(controller, tmp_path):
    session = await controller.start(view_path(data_disc(tmp_path / "d.iso", "D")), purpose())
    display = session.emulator.display
    assert not glance_at(0, display.pixels).drawn
    await until(lambda: display.pixels.shape == (400, 720) and display.pixels[64:].any())
    assert not glance_at(0, display.pixels).drawn


async def test_a_look_gives_way_to_visitors(installation, controller, add, probe):
    id, capacity = await add(probe), installation.settings.capacity
    places = SpareSessions(installation, controller, kept_free=capacity - 1)
    async with places.session(id):
        await places.check()
        for visitor in range(capacity - 1):
            controller.admission.queue.join(str(visitor))
        with pytest.raises(GiveWay):
            await places.check()
    assert controller.sessions == []
