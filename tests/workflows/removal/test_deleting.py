import asyncio
import os
import shutil

import pytest
from lxml import etree
from sqlalchemy import select

from eaas.base.dates import now
from eaas.base.errors import Conflict, NotFound
from eaas.base.settings import Settings
from eaas.catalog.file_references import holdings, named_files
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.holdings import Deletion
from eaas.emulation.folder_cache import FolderCache
from eaas.workflows.accounts.access import PUBLIC, STAFF
from eaas.workflows.accounts.audit import Actor
from eaas.workflows.accounts.credentials import issue
from eaas.workflows.app.freeing import free_released
from eaas.workflows.app.gateway import open_controller
from eaas.workflows.app.installation import open_installation
from eaas.workflows.archive.oai_pmh import answer_harvester
from eaas.workflows.artifacts.pictures import set_thumbnail
from eaas.workflows.artifacts.records import Description, get_artifact, set_published
from eaas.workflows.gallery.facets import count_facets
from eaas.workflows.ingest import intake
from eaas.workflows.operations import fixity
from eaas.workflows.operations.backup import restoring, saving
from eaas.workflows.operations.deletions import report_on
from eaas.workflows.playback.play import start_session
from eaas.workflows.removal.deleting import consequences, delete_artifact
from eaas.workflows.removal.unreferenced import collect, find_unreferenced
from tests.support import until
from tests.support.catalogue import every_row
from tests.support.crashing import killed_at_each_step
from tests.support.exports import rich_artifact
from tests.support.holdings import plain_work
from tests.support.site import site_in_process


async def delete(installation, id):
    return await delete_artifact(installation, id, Actor("Ada"), "Recalled", patience=0)


def stored(installation):
    return {path.name for path in installation.store.paths()}


async def named(installation, id=None):
    async with installation.database.read() as transaction:
        return {holding.sha256 for holding in await holdings(transaction, id)}


async def keep_changes(installation, id):
    with installation.mutable_disks.staging() as staging:
        (disk := staging / "disk").write_bytes(b"a saved game")
        folder = installation.mutable_disks.put({"system": disk}, staging)
    async with installation.database.write() as transaction:
        revision = await current_revision(transaction, "pc-boot")
        fields = {"folder": folder, "size": 12, "saved_at": now(), "revision_id": revision.id}
        transaction.add(KeptChanges(account="ben", artifact_id=id, **fields))
    return installation.folder / "changes" / folder


def tables_naming(installation, id):
    rows = every_row(installation.database.location)
    return {table for table in rows if id in str(rows[table])}


@pytest.mark.both_engines
async def test_all_of_a_work_goes_but_what_another_uses(installation, tmp_path):
    empty = await count_facets(installation, PUBLIC)
    id = await rich_artifact(installation, tmp_path)
    other = await plain_work(installation, "a")
    for each in (id, other):
        await set_thumbnail(installation, each, b"the same picture", "Ada")
    disks, own = await keep_changes(installation, id), await named(installation, id)
    async with installation.database.read() as transaction:
        assert await named_files(transaction) == stored(installation)
    disc = (await get_artifact(installation, id, STAFF)).media[0].sha256
    cache = FolderCache.of(installation.folder, installation.settings)
    with cache.folder(f"medium-{disc}-0", lambda _: None) as unpacked:
        assert unpacked.exists()
    assert await count_facets(installation, PUBLIC) != empty
    told = await consequences(installation, id)
    assert (told.files, told.shared, told.kept_changes) == (len(own) - 1, 1, 1)

    await delete(installation, id.upper())

    assert stored(installation) == await named(installation, other)
    assert not disks.exists()
    assert not unpacked.exists()
    assert tables_naming(installation, id) == {"deletions", "events", "audit_entries"}
    assert await count_facets(installation, PUBLIC) == empty
    async with installation.database.read() as transaction:
        event = await transaction.scalar(select(Event).filter_by(type="deletion"))
    assert (event.agent, event.detail["reason"]) == ("Ada", "Recalled")
    report = await report_on(installation, id)
    assert (report.freed, report.shared, report.waiting) == (told.files, 1, 0)
    assert await harvested(installation) == {id: "deleted"}
    assert (await fixity.verify(installation, "Ada")).ok
    with pytest.raises(NotFound):
        await delete(installation, id)


async def test_a_kill_at_any_step_leaves_the_old_state_or_the_new(installation, tmp_path):
    if installation.settings.database_url:
        pytest.skip("the data folder is copied, with its catalogue")
    id = await plain_work(installation, "a", publish=True)
    await set_thumbnail(installation, id, b"a picture", "Ada")
    await keep_changes(installation, id)
    files, before = stored(installation), every_row(installation.database.location)
    outcomes = []
    copies = await asyncio.to_thread(
        killed_at_each_step, installation.folder, tmp_path / "kills", delete, id
    )
    for folder in copies:
        async with open_installation(folder, Settings()) as copy:
            is_old = every_row(copy.database.location) == before
            outcomes.append(is_old)
            if not is_old:
                assert tables_naming(copy, id) == {"deletions", "events", "audit_entries"}
            assert (await fixity.verify(copy, "Ada")).ok
            await free_released(copy)
            assert stored(copy) == (files if is_old else set())
            assert bool(list(folder.glob("changes/*/*.qcow2"))) == is_old
    assert outcomes == sorted(outcomes, reverse=True)
    assert outcomes[0]
    assert outcomes.count(False) > 5


async def harvested(installation, **more):
    pairs = [("verb", "ListRecords"), ("metadataPrefix", "oai_dc"), *more.items()]
    answer = await answer_harvester(installation, "https://museum.example", pairs)
    headers = etree.fromstring(answer).iter("{*}header")
    return {header[0].text.removeprefix("oai:eaas:"): header.get("status") for header in headers}


async def test_harvesters_are_told_only_of_what_they_could_once_see(installation):
    private, withdrawn, kept = [
        await plain_work(installation, name, publish=name != "a") for name in "abc"
    ]
    await set_published(installation, withdrawn, False, "Ada")
    for id in (private, withdrawn):
        await delete(installation, id)
    assert await harvested(installation) == {withdrawn: "deleted", kept: None}
    async with installation.database.write() as transaction:
        (await transaction.get(Deletion, withdrawn)).at = now().replace(2100, 1, 1)
    assert await harvested(installation, **{"from": "2100-01-01"}) == {withdrawn: "deleted"}


async def test_a_running_session_keeps_its_disc_until_it_ends(published, installation):
    async with open_controller(installation) as controller:
        session = await start_session(installation, controller, published, None, "a", PUBLIC)
        await delete(installation, published)
        assert (await collect(installation, "Ada")).files == 0
        assert session.emulator.view_path.media[0].path.exists()
        assert (await report_on(installation, published)).waiting == 1
        await controller.stop(session)
    assert stored(installation) == set()


async def test_a_server_ends_the_sessions_of_a_work_that_a_command_deletes(published, eaas, serve):
    playing = await (site := serve()).play(published)
    await asyncio.to_thread(eaas.json, "delete", published, "--yes")
    await until(lambda: not list(eaas.data.glob("store/??/*")))
    assert (await playing.call("GET", "/screenshot")).status >= 400
    assert (await site.call("GET", f"/play/{published}")).status == 404


def before_it_is_named(monkeypatch, step):
    """Runs `step` when an ingest has stored its files, and has yet to write its rows."""
    real = asyncio.to_thread

    async def to_thread(function, *arguments, **more):
        result = await real(function, *arguments, **more)
        if getattr(function, "__qualname__", "") == "Lease.keep":
            await step()
        return result

    monkeypatch.setattr(asyncio, "to_thread", to_thread)


async def test_an_ingest_keeps_a_file_that_is_freed_beside_it(installation, probe, monkeypatch):
    id = await plain_work(installation, "Shares the disc")
    await set_thumbnail(installation, id, probe.read_bytes(), "Ada")

    async def free_everything():
        await delete(installation, id)
        await collect(installation, "Ada")

    before_it_is_named(monkeypatch, free_everything)
    made = await intake.ingest(installation, [probe], Description(), agent="Ada")
    await free_released(installation)
    assert stored(installation) == {made.artifact.media[0].sha256}


async def test_an_ingest_of_a_disc_that_is_deleted_meanwhile(
    published, installation, probe, monkeypatch
):
    before_it_is_named(monkeypatch, lambda: delete(installation, published))
    with pytest.raises(Conflict, match=r"probe\.iso.*deleted just now"):
        await intake.ingest(installation, [probe], Description(), agent="Ada")
    assert stored(installation) == set()


@pytest.mark.parametrize("passes", [0, 1])
async def test_a_deletion_during_a_backup_or_a_check(installation, tmp_path, monkeypatch, passes):
    """The backup goes over the store twice, and the second time it has chosen its state."""
    id = await plain_work(installation, "a")
    loop, store, counted = asyncio.get_running_loop(), saving.Collector.store, []

    def deleting_first(collector, progress):
        if len(counted) == passes:
            asyncio.run_coroutine_threadsafe(delete(installation, id), loop).result()
        counted.append(1)
        return store(collector, progress)

    monkeypatch.setattr(saving.Collector, "store", deleting_first)
    assert (await saving.back_up(installation, tmp_path / "backup")).problems == []
    await asyncio.to_thread(restoring.restore, tmp_path / "backup", None, tmp_path / "restored")
    async with open_installation(tmp_path / "restored", Settings()) as restored:
        assert (await fixity.verify(restored, "Ada")).ok

    id = await plain_work(installation, "b")

    def deleting(step, total):
        asyncio.run_coroutine_threadsafe(delete(installation, id), loop).result()
        return lambda _: None

    assert (await fixity.verify(installation, "Ada", deleting)).ok


async def test_it_says_which_backups_hold_the_bytes(installation, tmp_path):
    before, holding, unplugged = (tmp_path / name for name in ("before", "hold é%", "unplugged"))
    await saving.back_up(installation, before)
    await saving.back_up(installation, holding)
    id = await plain_work(installation, "a")
    snapshot = (await saving.back_up(installation, holding)).snapshot
    await saving.back_up(installation, unplugged)
    unplugged.rename(elsewhere := tmp_path / "zip")
    await delete(installation, id)
    held, absent, moved = (await report_on(installation, id, [elsewhere])).backups
    assert (held.folder, held.files, held.snapshots) == (str(holding), 1, [snapshot])
    assert (absent.folder, absent.problem) == (str(unplugged), "no backup can be read there now")
    assert moved.files == 1
    await saving.back_up(installation, holding, keep=1)
    assert (await report_on(installation, id)).backups == [absent]


async def test_collection_takes_only_what_nothing_names_or_holds(installation):
    id = await plain_work(installation, "a")
    disks = await keep_changes(installation, id)
    old, new = (shutil.copytree(disks, disks.with_name(name)) for name in ("old", "new"))
    for folder in (disks, old):
        os.utime(folder, (0, 0))
    installation.store.add(b"left over")
    with installation.store.lease() as lease:
        coming = lease.add(b"about to be named")
        found = await find_unreferenced(installation)
        assert (found.files, found.bytes) == (2, len(b"left over" + b"a saved game"))
        assert await collect(installation, "Ada") == found
    assert stored(installation) == {coming.sha256, *await named(installation)}
    assert [folder.exists() for folder in (disks, old, new)] == [True, False, True]


async def test_only_an_administrator_who_confirms_can_delete(published, installation):
    root, curator = [await issue(installation, r, r, "token") for r in ("administrator", "curator")]
    work = f"artifacts/{published}"
    async with site_in_process(installation) as site:
        for token, status in ((None, 401), (curator, 403)):
            assert (
                await site.call("DELETE", f"{work}?confirm={published}", token)
            ).status == status
            for path in ("deletions", "unreferenced-files", f"{work}/deletion"):
                assert (await site.call("GET", path, token)).status == status
        for path in (work, f"{work}?confirm=yes", "unreferenced-files"):
            assert "confirm" in (await site.call("DELETE", path, root)).json["detail"]
        assert "/delete" not in (await site.call("GET", f"/desk/{published}", curator)).text
        assert "Delete “Probe”?" in (await site.call("GET", f"/desk/{published}/delete", root)).text
        done = await site.call("DELETE", f"{work}?confirm={published}&reason=<b>Sold", root)
        assert (done.json["freed"], done.json["agent"]) == (1, "administrator")
        assert (await site.call("GET", work, root)).status == 404
        assert [d["id"] for d in (await site.call("GET", "deletions", root)).json["items"]] == [
            published
        ]
        for page in ("/storage", f"/storage/deletions/{published}"):
            assert "&lt;b&gt;Sold" in (await site.call("GET", page, root)).text
        assert "Sold" not in (await site.call("GET", "/storage", curator)).text


def test_the_command_deletes_only_when_confirmed(eaas, published):
    assert "--yes" in eaas.fails("delete", published, stdin="y\n")
    assert eaas.json("delete", published, "--yes")["freed"] == 1
    assert [each["title"] for each in eaas.json("deletions")] == ["Probe"]
    assert "no artifact" in eaas.fails("delete", published, "--yes")
