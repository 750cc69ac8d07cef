"""Web archives beside a work, and the plug-ins that its pages lack."""

import asyncio

import pytest

from eaas.base.errors import BadInput, NotFound
from eaas.metadata.export import json_document
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import open_installation
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.importing import import_artifact
from eaas.workflows.artifacts.records import find
from eaas.workflows.composition.editing import add_media
from eaas.workflows.composition.web_archives import remove_web_archive
from eaas.workflows.ingest.grouping import divide
from eaas.workflows.needs.plugins import missing_plugins
from eaas.workflows.operations.backup.restoring import restore
from eaas.workflows.operations.backup.saving import back_up
from eaas.workflows.playback.view_paths import view_path_of
from tests.emulation.x11.support import shipped
from tests.guests import data_disc
from tests.support.composition import work_of
from tests.support.web_archives import packed, record

PAGES = {"INDEX.HTM": b"<html><applet code=Wave></applet>", "GAME.DCR": b"XFIR"}


def crawl(path, form):
    path.write_bytes(packed([record(f"http://art.example/{path.name}")], form))
    return path


async def archives_of(installation, id):
    """As the browser is given them."""
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        view_path = await view_path_of(transaction, installation.store, artifact, shipped("web"))
    return [path.read_bytes() for path in view_path.web_archives]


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

    assert await archives_of(installation, id) == [second.read_bytes(), first.read_bytes()]
    assert [(each.name, each.example) for each in await missing_plugins(installation, id)] == [
        ("Java", "INDEX.HTM"),
        ("Shockwave", "GAME.DCR"),
    ]


@pytest.mark.both_engines
async def test_an_archive_is_removed_with_its_file(installation, disc, tmp_path):
    first, second = crawl(tmp_path / "a.warc", "plain"), crawl(tmp_path / "b.wacz", "wacz")
    id = await work_of(installation, disc, first, environment="web")
    leaving, _ = (await add_media(installation, id, [second], "ada")).artifact.attachments
    changed = await remove_web_archive(installation, id, leaving.sha256, "ada")
    assert [file.name for file in changed.artifact.attachments] == ["b.wacz"]
    assert await archives_of(installation, id) == [second.read_bytes()]
    assert not installation.store.path(leaving.sha256).exists()
    with pytest.raises(NotFound, match="no such web archive"):
        await remove_web_archive(installation, id, leaving.sha256, "ada")


async def test_archives_keep_their_order_in_a_backup_and_an_export(installation, disc, tmp_path):
    first, second = crawl(tmp_path / "z.warc", "plain"), crawl(tmp_path / "a.wacz", "wacz")
    id = await work_of(installation, disc, first, environment="web")
    await add_media(installation, id, [second], "ada")
    wanted = [second.read_bytes(), first.read_bytes()]

    await back_up(installation, tmp_path / "backup")
    await asyncio.to_thread(restore, tmp_path / "backup", None, tmp_path / "restored")
    async with open_installation(tmp_path / "restored") as restored:
        assert await archives_of(restored, id) == wanted

    document, store = tmp_path / "work.json", installation.folder / "store"
    document.write_bytes(json_document(await export_artifact(installation, id)))
    async with open_installation(tmp_path / "elsewhere") as elsewhere:
        await import_artifact(elsewhere, document, agent="cy", administrator=True, files=store)
        assert await archives_of(elsewhere, id) == wanted
