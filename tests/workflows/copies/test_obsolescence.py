import asyncio

from lxml import etree

from eaas.graph import changes
from eaas.workflows.needs.graph.edit import edit
from eaas.workflows.needs.losses import modules_at_risk
from tests.support.copies import add_work, cinepak, palette_bmp, pict
from tests.support.desk import curators
from tests.support.exports import texts
from tests.support.site import site_in_process

TITLE = "<b>Maps & co"


async def test_the_notifier_and_the_graph_share_their_marks(installation, eaas, tmp_path):
    token, _ = await curators(installation)
    files = {"Map.pct": pict(), "Twin.pct": pict(), "Intro.mov": cinepak()}
    shown = await add_work(installation, tmp_path, files, TITLE, publish=True)
    hidden = await add_work(installation, tmp_path, {"M.pct": pict(), "T.bmp": palette_bmp()})

    async def mark(module, risk):
        await edit(installation, lambda g: changes.revise_module(g, module, {"risk": risk}), "ada")

    async with site_in_process(installation) as site:

        async def listed(token=None):
            items = (await site.call("GET", "obsolescence", token)).json["items"]
            return {format["id"]: format for format in items}

        async def entries():
            feed = etree.fromstring((await site.call("GET", "/obsolescence.atom")).body)
            return {texts(e, "id")[0]: texts(e, "content")[0] for e in feed.iter("{*}entry")}

        pictures = next(iter((await listed(token)).values()))
        id = pictures["id"]
        assert "PICT" in pictures["name"]
        assert [(w["id"], w["files"]) for w in pictures["works"]] == [(shown, 1), (hidden, 1)]
        assert [work["id"] for work in (await listed())[id]["works"]] == [shown]
        in_graph = {module.id: module for module in await modules_at_risk(installation)}
        assert in_graph[id].reason == pictures["reason"] == (await listed())[id]["reason"]
        before = await entries()
        assert f"{pictures['reason']}\n\nHeld by: {TITLE}" in before.values()

        await mark("software:quicktime", "Our licence has lapsed")
        movies = (await listed(token))["format:quicktime-movie"]
        assert movies["reason"] == "It depends on QuickTime: Our licence has lapsed"
        after = await entries()
        assert before.keys() < after.keys()
        page = (await site.call("GET", "/obsolescence")).text
        assert "It depends on QuickTime" in page
        assert "&lt;b&gt;Maps" in page
        assert not any(word in page + str(after) for word in ("licence", "Rings"))

        await mark(id, "")
        left = await listed(token)
    assert id not in left
    assert await asyncio.to_thread(eaas.json, "obsolescence") == list(left.values())
