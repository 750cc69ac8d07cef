"""Settings of one work, and layers of files, through the commands."""

import io
import tarfile
import zipfile

import pytest

from eaas.emulation.file_layers import list_files, write_layer
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.artifacts.records import find
from eaas.workflows.artifacts.settings import change_settings
from eaas.workflows.environments import revisions
from eaas.workflows.needs.knowledge import load_knowledge
from eaas.workflows.needs.missing_libraries import recorder
from eaas.workflows.playback.installers import Source, _installs
from eaas.workflows.playback.installing import offers_for, supply_library
from tests.guests import data_disc
from tests.support.installed import linked_piece, piece, setup_disc, shows_signs
from tests.support.site import Command


def in_wine(eaas, disc):
    return eaas.json("ingest", disc, "--environment", "wine", "--publish")[0]["id"]


@pytest.fixture
def work(eaas, tmp_path):
    files = {"PIECE.EXE": piece(), "SETUP/WING.DL_": b"packed", "QTW/SETUP.EXE": piece()}
    return in_wine(eaas, data_disc(tmp_path / "piece.iso", "PIECE", files))


def test_settings_are_read_as_people_type_them_and_checked_against_the_emulator(eaas, work):
    typed = ["Windows-Version= WIN95", "writable_copy=Yes", "width=640", "libraries=A.DLL; b.drv"]
    wanted = eaas.json("configure", work, *typed)
    assert wanted["options"] == {"windows_version": "win95", "writable_copy": True}
    assert (wanted["display"]["width"], wanted["libraries"]) == (640, ["a.dll", "b.drv"])
    for wrong, cause in {
        "windows_version=vista": "windows_version: should be one of win31",
        "cycles=3": "cycles: Wine has only windows_version",
        "width=9": "width",
        "libraries=../x.dll": "should be a library's name",
    }.items():
        assert cause in eaas.fails("configure", work, wrong)
    assert eaas.json("configure", work) == wanted
    assert eaas.json("configure", work, "writable_copy=")["options"] == {"windows_version": "win95"}
    assert eaas.json("configure", work, "--reset")["options"] == {}


async def test_an_installed_work_travels_in_a_bag_and_a_backup(
    eaas, serve, tmp_path, unpacked_folder
):
    shared = {"EAAS_UNPACKED_FOLDER": str(unpacked_folder)}
    work = in_wine(eaas, setup_disc(tmp_path / "s.iso", "PIECE", "SETUP.EXE", "-DSILENT"))
    assert "on none of the draft's media" in eaas.fails(
        "drafts", "begin", "wine", work, "--program", "X"
    )
    draft = eaas.json("drafts", "begin", "wine", work, "--work", work, "--as", "own")["id"]
    assert eaas("drafts", "run", draft, **shared).returncode == 0
    (layer,) = eaas.json("drafts", "save", draft)["environment"]["system_disk"]["layers"]
    stored = eaas.data / "store" / layer["sha256"][:2] / layer["sha256"]
    assert list_files([stored]) == ["PIECE/PIECE.EXE", "PIECE/UNINST.EXE"]
    assert stored.stat().st_size < 2 * len(piece()) + 50_000
    settings = eaas.json("configure", work, "arguments=/red")

    (eaas.data / "unpacked").mkdir(exist_ok=True)
    (eaas.data / "unpacked" / "cached").write_text("not worth keeping")
    eaas.json("backup", tmp_path / "backup")
    restored = Command(tmp_path / "restored", forked=True)
    restored.json("restore", tmp_path / "backup")
    assert restored.json("verify")["ok"]
    assert restored.json("configure", work) == settings
    assert not (restored.data / "unpacked" / "cached").exists()
    (restored.data / stored.relative_to(eaas.data)).unlink()
    assert "the environment own" in restored.fails("verify")

    bag = tmp_path / "bag.zip"
    made = eaas("export", work, "--format", "bag", "--environment", "--output", bag)
    assert made.returncode == 0, made.stderr
    other = Command(tmp_path / "other", forked=True)
    other.json("import", bag)
    token = other.json("tokens", "create", "ada", "--role", "curator")["token"]
    site = serve(EAAS_DATA=str(other.data), **shared)
    session = await site.play(work, token)
    await shows_signs(session, "installed", "argument")
    assert "add-medium" not in session.started["capabilities"]
    assert (await session.call("POST", "/blank-floppy")).status == 409
    with zipfile.ZipFile(io.BytesIO((await session.call("GET", "/files")).body)) as download:
        assert b"started=yes" in download.read("System disk/NOTE.INI")
        assert not any("PIECE" in name for name in download.namelist())
    assert (await site.call("POST", f"sessions/{session.id}/keep", token)).status == 204
    await session.call("DELETE")
    assert tarfile.is_tarfile(next(other.data.glob("changes/*/system.tar")))
    resumed = await site.play(work, token, changes=True)
    await shows_signs(resumed, "installed", "argument")


async def test_a_first_look_records_a_missing_library(
    eaas, installation, tmp_path, unpacked_folder
):
    files = {"PIECE.EXE": linked_piece(tmp_path)[0]}
    work = in_wine(eaas, data_disc(tmp_path / "piece.iso", "PIECE", files))
    eaas("first-look", work, "--seconds", "2", EAAS_UNPACKED_FOLDER=str(unpacked_folder))
    assert [need.name for need in (await offers_for(installation, work)).libraries] == ["PART.DLL"]


async def test_a_library_is_a_need_until_it_is_supplied(installation, work, tmp_path):
    async def missing():
        return [need.name for need in (await offers_for(installation, work)).libraries]

    async with installation.database.read() as transaction:
        record = recorder(installation, await find(transaction, work, STAFF))
    await record(["VBRUN300.DLL", "WING.DLL"])
    await record(["WING.DLL"])
    assert await missing() == ["VBRUN300.DLL", "WING.DLL"]

    (library := tmp_path / "library").write_bytes(b"MZ")
    files = {"windows/system/vbrun300.dll": library, "elsewhere/wing.dll": library}
    write_layer(tmp_path / "layer.tar", files)
    await revisions.supply(installation, "wine", "ada", disk=tmp_path / "layer.tar")
    assert await missing() == ["WING.DLL"]

    await supply_library(installation, work, "wing.dll", "ada")
    await record(["WING.DLL"])  # from a session that began before
    assert await missing() == []
    settings = await change_settings(installation, work, {}, "ada", reset=False)
    assert settings.libraries == ("wing.dll",)
    assert (await offers_for(installation, work)).own == []


@pytest.mark.parametrize(
    ("path", "title", "release"),
    [
        ("QT32.EXE", "A work", "QuickTime 2"),
        ("Win/QTINSTAL.EXE", "A work", "QuickTime 2"),
        ("QT302.EXE", "A work", "QuickTime 3"),
        ("QuickTime 5/QuickTimeInstaller.exe", "A work", "QuickTime 5"),
        ("QuickTimeFullInstaller.exe", "QuickTime 6.5", "QuickTime 6"),
        ("quicktime/win95/SETUP.EXE", "A work", "QuickTime"),
        ("QUICKTIM/SETUP.EXE", "A work", "QuickTime"),
        ("QTINSTALLER.EXE", "A work", "QuickTime"),
        ("INSTALL.EXE", "Apple QuickTime 4.1", "QuickTime 4"),
        ("QuickTime/QuickTimePlayer.exe", "A work", None),
        ("SETUP.EXE", "A work", None),
    ],
)
def test_what_an_installer_installs_is_told_by_its_names(tmp_path, path, title, release):
    source = Source(artifact="a", title=title, file=1, path=path)
    found = _installs(load_knowledge(tmp_path), source)
    assert (found and found.name) == release
