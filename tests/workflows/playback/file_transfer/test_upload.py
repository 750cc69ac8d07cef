"""With a real QEMU, whose floppy a guest would write to."""

import io
import shutil
import zipfile

import pytest

from eaas.base.errors import BadInput, Conflict, TooMany
from eaas.media.filesystems import open_image
from eaas.sessions.controller import Controller
from eaas.workflows.playback.file_transfer import upload as incoming
from eaas.workflows.playback.file_transfer.download import changed_files
from eaas.workflows.playback.file_transfer.upload import Upload, add_blank_floppy, add_files
from tests.media.filesystems.images import content, mac_binary, run
from tests.support.sessions import purpose, shows, view_path


@pytest.fixture
async def controller(installation):
    root = installation.folder / "sessions"
    async with Controller.open(installation.settings, installation.sandbox, root) as opened:
        yield opened


@pytest.fixture
async def session(controller, probe):
    drives = [{"kind": "cdrom"}, {"kind": "floppy"}]
    return await controller.start(view_path(probe, drives=drives), purpose())


@pytest.fixture
def add(installation, session):
    async def chunks(data):
        yield data

    async def uploads(files):
        for name, data in files.items():
            yield Upload(name, chunks(data))

    return lambda files, kind=None: add_files(installation, session, uploads(files), kind)


def files_on(session, added, volume=0, fork="data"):
    with open_image(session.emulator.view_path.media[added.medium].path) as contents:
        forks = {entry.path: getattr(entry, fork) for entry in contents.filesystems[volume].files}
        return {path: content(found) for path, found in forks.items() if found}


async def test_small_files_go_on_a_floppy_and_others_on_a_cd(session, add):
    await shows(session, label="AA")
    names = ["Grüße [1].txt", "../../up.txt", "UP.TXT", "con.txt", "-i", "Long name", "LONGNA~1"]
    small = await add({name: name.encode() for name in names})
    assert (small.kind, session.emulator.inserted) == ("floppy", {0: 0, 1: 1})
    files = files_on(session, small)
    assert sorted(files.values()) == sorted(name.encode() for name in names)
    assert {"Grüße [1].txt", "up.txt", "UP~1.TXT", "_con.txt", "-i"} <= files.keys()
    assert len(small.warnings) == 3

    assert (await add({"full": bytes(1_457_664)})).kind == "floppy"
    large = await add({"Too large.bin": bytes(1_457_665)})
    assert (large.name, session.emulator.inserted) == ("Your files 3", {0: 3, 1: 2})
    assert files_on(session, large) == {"Too large.bin": bytes(1_457_665)}
    await session.press([["KeyC"]])
    await shows(session, label="FI")

    mac = await add({"Player.bin": mac_binary(b"Player", b"data", b"code")})
    assert files_on(session, mac, 1, "resource")["Player"] == b"code"


async def test_limits_leave_nothing_behind(installation, session, add, monkeypatch):
    monkeypatch.setattr(incoming, "MOST_BYTES", 3_000_000)
    monkeypatch.setattr(incoming, "MOST_MEDIA", 2)
    with pytest.raises(BadInput, match="No file"):
        await add({})
    with pytest.raises(BadInput, match="500 files"):
        await add({str(n): b"" for n in range(501)})
    with pytest.raises(BadInput, match="do not fit on a floppy"):
        await add({"large": bytes(2_000_000)}, "floppy")
    await add_blank_floppy(installation, session)
    with pytest.raises(BadInput, match="3 MB in all"):
        await add({"large": bytes(2_000_000)})
    await add({"small": b"1"})
    with pytest.raises(TooMany):
        await add_blank_floppy(installation, session)
    assert len(list((installation.folder / "sessions").iterdir())) == 1


async def test_a_blank_floppy_needs_a_drive(installation, controller, probe):
    session = await controller.start(view_path(probe, drives=[{"kind": "cdrom"}]), purpose())
    with pytest.raises(Conflict, match="no floppy drive"):
        await add_blank_floppy(installation, session)


async def test_a_file_saved_on_a_floppy_comes_out(controller, session, add):
    added = await add({"given.txt": b"given"})
    with pytest.raises(Conflict, match="No new or changed files"):
        async with changed_files(session):
            pass
    await save_on_floppy(session, added.medium)
    async with changed_files(session) as chunks:
        with pytest.raises(Conflict, match="Another download"):
            async with changed_files(session):
                pass
        await controller.stop(session)
        archive = zipfile.ZipFile(io.BytesIO(b"".join(chunks)))
    assert archive.namelist() == ["Your files/SAVED.TXT"]
    assert archive.read("Your files/SAVED.TXT") == b"saved"


async def save_on_floppy(session, medium):
    """The probe knows no file system, so QEMU is asked to write the sectors in its stead."""
    first = session.emulator.view_path.media[medium].path
    now = shutil.copy(first, session.emulator.context.folder / "now.img")
    run("mcopy", "-i", now, "-", "::SAVED.TXT", input=b"saved")
    command = 'qemu-io -d drive1 "write -s now.img 0 1474560"'
    said = await session.emulator._execute("human-monitor-command", {"command-line": command})
    assert not said
