"""What a Windows program finds under Wine, and what is kept of what it does."""

import asyncio
import subprocess
import tarfile
from dataclasses import replace

import pytest

from eaas.base import resources
from eaas.base.errors import Unavailable
from eaas.base.sandbox import Sandbox
from eaas.emulation.display import to_image
from eaas.emulation.emulator import SYSTEM_DISK, EmulatorFailed, Image, Startup
from eaas.emulation.file_layers import list_files
from eaas.media.mastering import master
from tests.emulation.x11.support import press
from tests.guests import data_disc, read_probe, windows
from tests.support import until
from tests.support.wine import wine_view_path

PROGRAM = "Art & more/it's é.exe"
REMOVABLE, FIXED, CD_ROM = "2", "3", "5"


@pytest.fixture(scope="module")
def disc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    for name in "Art & more", "setup":
        (folder / name).mkdir()
    windows.build("report.c", folder / PROGRAM)
    windows.build("report.c", folder / "saver.scr")
    windows.build("probe.c", folder / "probe.exe")
    windows.build("library.c", folder / "setup/WING32.DLL", "-shared", "-DLIBRARY")
    return master(folder, tmp_path_factory.mktemp("disc"), Sandbox(True), label="MY_DISC").image


async def saved(emulator, folder):
    folder.mkdir()
    layer = (await emulator.save_changes(folder))[SYSTEM_DISK]
    with tarfile.open(layer) as archive:
        lines = archive.extractfile("files/REPORT.TXT").read().decode().splitlines()
    return layer, dict(line.split("=", 1) for line in lines)


async def test_a_program_starts_in_its_folder_on_a_labelled_cd(start, disc, tmp_path):
    floppy, note = tmp_path / "floppy.img", tmp_path / "NOTE.TXT"
    note.write_text("note")
    subprocess.run(["mformat", "-C", "-f", "1440", "-i", floppy], check=True)
    subprocess.run(["mcopy", "-i", floppy, note, "::"], check=True)
    emulator = await start(wine_view_path(disc, floppy, program=PROGRAM))
    _, report = await saved(emulator, tmp_path / "saved")
    assert report == {
        "folder": "D:\\Art & more",
        "command": '"D:\\Art & more\\it\'s é.exe"',
        "label": "MY_DISC",
        "drive A": REMOVABLE,
        "drive C": FIXED,
        "drive D": CD_ROM,
        "floppy file": "1",
        "version": "4.10",
        "code page": "1252",
        "screen": "800x600",
        "writes beside itself": "0",
        "own library": "0",
        "runs": "1",
    }


async def test_a_works_settings_reach_it(start, disc, tmp_path):
    arguments = '/x "a b" $(date) %PATH% ő'
    view_path = wine_view_path(
        disc,
        startup=Startup(0, PROGRAM, arguments=arguments, libraries=("wing32.dll",)),
        options={"windows_version": "winxp", "code_page": "932", "writable_copy": True},
        display={"width": 1024, "height": 768},
    )
    layer, report = await saved(await start(view_path), tmp_path / "saved")
    assert report["command"].endswith(f'é.exe" {arguments}')
    assert report.items() >= {
        ("folder", "C:\\WORK\\Art & more"),
        ("version", "5.1"),
        ("code page", "932"),
        ("screen", "1024x768"),
        ("writes beside itself", "1"),
        ("own library", "1"),
    }
    assert [name for name in list_files([layer]) if name.startswith("WORK")] == [
        "WORK/Art & more/BESIDE.TXT"
    ]


@pytest.mark.parametrize("overlays", [True, False])
async def test_a_layer_holds_only_the_difference_and_can_be_built_on(
    start, disc, tmp_path, monkeypatch, overlays
):
    if not overlays:
        monkeypatch.setattr(Sandbox, "can_overlay", lambda *_: False)
    view_path = wine_view_path(disc, program="saver.scr")
    first, report = await saved(await start(view_path), tmp_path / "first")
    assert report["command"].endswith(" /s")
    with tarfile.open(first) as archive:
        files = {member.name for member in archive if member.isfile()}
        registry = archive.extractfile("registry/system.reg").read().decode()
    assert files == {"files/REPORT.TXT", "files/windows/.wh.notepad.exe", "registry/system.reg"}
    assert registry.split() == ["[Software\\\\Report]", '"runs"=dword:00000001']

    later = (
        replace(view_path, system_disk=[Image(first, "tar")])
        if overlays
        else replace(view_path, changes={SYSTEM_DISK: first})
    )
    second, report = await saved(await start(later), tmp_path / "second")
    assert report["runs"] == "2"
    with tarfile.open(second) as archive:
        assert ("files/windows/.wh.notepad.exe" in archive.getnames()) == (not overlays)


@pytest.mark.parametrize(
    ("key", "orderly", "message"),
    [("KeyQ", True, ""), ("KeyX", False, "The work has crashed. You can start it again.")],
)
async def test_the_session_ends_with_the_work(start, disc, key, orderly, message):
    emulator = await start(wine_view_path(disc, program="probe.exe"))
    await until(lambda: read_probe(to_image(emulator.display.pixels)))
    press(emulator, key)
    ended = await asyncio.wait_for(emulator.wait(), 60)
    assert (ended.orderly, ended.message) == (orderly, message)


async def test_a_missing_library_is_named(start, tmp_path):
    (exports := tmp_path / "exports.def").write_text("LIBRARY vbrun300.dll\nEXPORTS own\n")
    library = tmp_path / "vbrun300.a"
    subprocess.run(["i686-w64-mingw32-dlltool", "-d", exports, "-l", library], check=True)
    disc = data_disc(tmp_path / "a.iso", "A", {"A.EXE": windows.compiled("library.c", library)})
    with pytest.raises(EmulatorFailed, match=r"The work needs VBRUN300\.DLL"):
        await start(wine_view_path(disc, program="A.EXE"))


@pytest.mark.parametrize(
    ("startup", "message"),
    [
        (Startup(0, "absent.exe"), "absent.exe, is not on its medium"),
        (Startup(None, "absent.exe"), "absent.exe, is not on the system disk"),
        (Startup(0, "probe.exe", libraries=("absent.dll",)), "absent.dll, which this work is set"),
    ],
)
async def test_what_is_not_there_is_named(start, disc, startup, message):
    with pytest.raises(Unavailable, match=message):
        await start(wine_view_path(disc, startup=startup))


def test_the_shipped_programs_are_built_from_their_source(tmp_path):
    folder = resources.EMULATORS / "wine"
    subprocess.run(["sh", folder / "build.sh", tmp_path], check=True)
    built = {path.name: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    shipped = {path.name: path.read_bytes() for path in folder.rglob("*") if path.name in built}
    assert "launcher.exe" in built
    assert built == shipped
