"""Web archives beside a work, and the plug-ins that its pages lack."""

import pytest

from eaas.base.errors import BadInput
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.artifacts.records import find
from eaas.workflows.composition.editing import add_media
from eaas.workflows.ingest.grouping import divide
from eaas.workflows.needs.plugins import missing_plugins
from eaas.workflows.playback.view_paths import view_path_of
from tests.emulation.x11.support import shipped
from tests.guests import data_disc
from tests.support.composition import work_of
from tests.support.web_archives import packed, record

PAGES = {"INDEX.HTM": b"<html><applet code=Wave></applet>", "GAME.DCR": b"XFIR"}


def crawl(path, form):
    path.write_bytes(packed([record(f"http://art.example/{path.name}")], form))
    return path


@pytest.fixture
def disc(tmp_path):
    return data_disc(tmp_path / "pages.iso", "PAGES", PAGES)


@pytest.mark.both_engines
async def test_archives_reach_the_browser_and_missing_plugins_are_named(
    installation, disc, tmp_path
):
    first, second = crawl(tmp_path / "a.WARC.gz", "gzipped"), crawl(tmp_path / "b.wacz", "wacz")
    assert [(p.paths, p.papers) for p in divide([first, disc], "auto").parts] == [([disc], [first])]
    id = await work_of(installation, disc, first, environment="web")
    changed = await add_media(installation, id, [second, first], "ada")
    assert len(changed.artifact.media) == 1
    assert changed.notes[1] == "a.WARC.gz: the work has this web archive already."
    (tmp_path / "c.warc").write_text("<html>")
    with pytest.raises(BadInput, match=r"c\.warc: neither a WARC"):
        await add_media(installation, id, [tmp_path / "c.warc"], "ada")

    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        view_path = await view_path_of(transaction, installation.store, artifact, shipped("web"))
    assert [p.read_bytes() for p in view_path.web_archives] == [
        second.read_bytes(),
        first.read_bytes(),
    ]
    assert [(each.name, each.example) for each in await missing_plugins(installation, id)] == [
        ("Java", "INDEX.HTM"),
        ("Shockwave", "GAME.DCR"),
    ]
