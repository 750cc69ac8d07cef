import asyncio
import hashlib
import json
import os

import pytest
from sqlalchemy import select

from eaas.base.dates import now
from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.base.settings import Settings, load_settings
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.environments import Revision
from eaas.workflows.app.installation import open_installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.operations.backup import restoring
from eaas.workflows.operations.backup.archive import Archive
from eaas.workflows.operations.backup.saving import Collector, back_up
from eaas.workflows.operations.fixity import verify
from tests.support.catalogue import every_row
from tests.support.site import Command, site_in_process


@pytest.fixture
async def work(installation, probe):
    made = await ingest(installation, [probe], Description(), agent="ada", publish=True)
    return made.artifact


@pytest.fixture
def vault(tmp_path):
    return tmp_path / "back,up é"


async def keep_changes(installation, work, content):
    shelf = installation.mutable_disks
    with shelf.staging() as staging:
        (staging / "disk").write_bytes(content)
        folder = shelf.put({"system": staging / "disk"}, staging)
    async with installation.database.write() as transaction:
        earlier = await transaction.scalar(select(KeptChanges.folder))
        revision = await transaction.scalar(select(Revision.id))
        fields = {"revision_id": revision, "folder": folder, "size": 1, "saved_at": now()}
        await transaction.merge(KeptChanges(account="ada", artifact_id=work.id, **fields))
    shelf.discard(earlier)
    return folder


def spoil(path):
    path.chmod(0o644)
    path.write_bytes(bytes(byte ^ 1 for byte in path.read_bytes()))


@pytest.mark.both_engines
async def test_a_running_site_is_restored_on_the_other_engine_and_plays(
    eaas, installation, postgresql, work, vault, tmp_path
):
    shelved = await keep_changes(installation, work, b"a saved game")
    own = {"conversion/notes.txt": b"ours", os.fsdecode(b"caf\xe9 100%41"): b"", "key": b"secret"}
    for name, content in own.items():
        (eaas.data / name).parent.mkdir(exist_ok=True)
        (eaas.data / name).write_bytes(content)
    (eaas.data / "key").chmod(0o600)
    (eaas.data / "conversion/circle").symlink_to(eaas.data)
    settings = f"site_name: Vault\ndatabase_url: {eaas.database_url or ''}\n"
    (eaas.data / "settings.yaml").write_text(settings)
    async with site_in_process(installation) as site:
        playing = await site.play(work.id)
        assert (await asyncio.to_thread(eaas.json, "backup", vault))["problems"] == []
        await playing.shows()
        before = every_row(installation.database.location)

    with postgresql.database() as url:
        new = Command(tmp_path / "new", forked=True)
        new.database_url = None if eaas.database_url else url
        new.json("restore", vault)
        settings = load_settings(new.data)
        assert (settings.site_name, settings.database_url) == ("Vault", None)
        assert {name: (new.data / name).read_bytes() for name in own} == own
        assert (new.data / "key").stat().st_mode & 0o777 == 0o600
        assert not {"sessions", "ingests", "restoring"} & {p.name for p in new.data.iterdir()}
        async with open_installation(new.data, Settings(database_url=new.database_url)) as restored:
            assert every_row(restored.database.location) == before
            assert restored.mutable_disks.disks(shelved)["system"].read_bytes() == b"a saved game"
            assert (await verify(restored, "ada")).ok
            async with site_in_process(restored) as site:
                await (await site.play(work.id)).shows()
        if new.database_url:
            new.data = tmp_path / "third"
            assert "not empty (it has the table" in new.fails("restore", vault)


async def test_a_disk_that_is_saved_again_during_the_backup_is_not_lost(
    installation, work, vault, tmp_path, monkeypatch
):
    await keep_changes(installation, work, b"0")
    loop, collect, saves = asyncio.get_running_loop(), Collector.mutable_disks, [b"2", b"1"]

    def save_first(collector, folders):
        if saves:
            saving = keep_changes(installation, work, saves.pop())
            asyncio.run_coroutine_threadsafe(saving, loop).result()
        return collect(collector, folders)

    monkeypatch.setattr(Collector, "mutable_disks", save_first)
    assert (await back_up(installation, vault)).problems == []
    restoring.restore(vault, None, tmp_path / "new")
    async with open_installation(tmp_path / "new") as new, new.database.read() as transaction:
        folder = await transaction.scalar(select(KeptChanges.folder))
        assert new.mutable_disks.disks(folder)["system"].read_bytes() == b"2"


async def test_snapshots_share_files_and_damage_on_either_side_is_found(
    installation, work, vault, tmp_path
):
    archive, sha256, new = Archive(vault), work.media[0].sha256, tmp_path / "new"
    await keep_changes(installation, work, b"early")
    first = await back_up(installation, vault)
    inode = archive.files.path(sha256).stat().st_ino
    await keep_changes(installation, work, b"late")
    second = await back_up(installation, vault)
    assert second.written == archive.manifest(second.snapshot).catalogue.size + len(b"late")
    assert archive.files.path(sha256).stat().st_ino == inode
    assert restoring.check(vault, first.snapshot[:22]).snapshot == first.snapshot

    spoil(archive.files.path(sha256))
    for attempt in (restoring.check, lambda *given: restoring.restore(*given, new)):
        with pytest.raises(BadInput, match=f"1 of its files missing or damaged\n.*{sha256}"):
            attempt(vault, None)
    assert list(new.iterdir()) == []
    mended = await back_up(installation, vault, check=True, keep=1)
    assert archive.snapshots() == [mended.snapshot]
    assert archive.size_of(hashlib.sha256(b"early").hexdigest()) is None

    installation.store.path(sha256).unlink()
    (problem,) = (await back_up(installation, vault, keep=1)).problems
    assert problem.endswith("missing; the backup has an earlier copy")
    assert len(archive.snapshots()) == 2
    restoring.restore(vault, None, new)
    assert hashlib.sha256((new / "store" / sha256[:2] / sha256).read_bytes()).hexdigest() == sha256

    installation.store.path(sha256).write_bytes(b"rot")
    (problem,) = (await back_up(installation, tmp_path / "second")).problems
    assert problem.endswith("damaged; it is not in the backup")


async def test_what_is_refused(eaas, installation, vault, tmp_path, monkeypatch):
    archive, new = Archive(vault), tmp_path / "new"
    for place, cause in [(installation.folder / "b", "inside the data"), (tmp_path, "other thin")]:
        with pytest.raises(BadInput, match=cause):
            await back_up(installation, place)
    assert "no catalogue here" in eaas.fails("backup", vault, "--data", new)

    def no_room(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(Collector, "others", no_room)
        await back_up(installation, vault)
    with pytest.raises(NotFound, match="no finished backup"):
        restoring.restore(vault, None, new)

    snapshot = (await back_up(installation, vault)).snapshot
    with archive.reading(), pytest.raises(Conflict, match="another backup or restore"):
        await back_up(installation, vault)
    with pytest.raises(Conflict, match="not empty"):
        restoring.restore(vault, None, installation.folder)
    with pytest.raises(NotFound, match=snapshot):
        restoring.restore(vault, "1999", new)

    path = vault / "snapshots" / f"{snapshot}.json"
    manifest = json.loads(path.read_text())
    escaping = {"files": [manifest["catalogue"] | {"path": "%2e%2e/outside"}]}
    for change, cause in [({"format": 2}, "a newer eaas"), (escaping, "not a backup's manifest")]:
        content = json.dumps(manifest | change).encode()
        name = f"{snapshot[:-16]}{hashlib.sha256(content).hexdigest()[:16]}"
        path.with_stem(name).write_bytes(content)
        with pytest.raises(BadInput, match=cause):
            restoring.restore(vault, name, new)
    spoil(path)
    with pytest.raises(BadInput, match="damaged; choose an earlier"):
        restoring.restore(vault, snapshot, new)
    assert not new.exists()
