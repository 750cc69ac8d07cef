"""The item on the private disk, in the real QEMU. Windows and Mac OS cannot be run here."""

import dataclasses
import subprocess
from pathlib import PurePosixPath

import machfs
import pytest

from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import SYSTEM_DISK, Icon, Image, Startup, ViewPath
from eaas.emulation.x11.fat_images import copy_in, write_fat16_disk
from tests.emulation.x11.support import cd, shipped
from tests.media.filesystems import images
from tests.support.discs import write_folder
from tests.support.system_disks import disk_of, partition_map

XP = "Documents and Settings/All Users/Start Menu/Programs/Startup"
WORK = Startup(0, "My Art/Go now.exe", "MY_ART/GO_NOW.EXE", icon=Icon("ART"))


def pc(tmp_path, id, files, startup=WORK):
    write_fat16_disk(disk := tmp_path / "disk.img", 8 << 20)
    folder = write_folder(tmp_path / "files", files)
    assert copy_in(Sandbox(True), disk, folder, [*map(PurePosixPath, files)])
    (disc := tmp_path / "disc").write_bytes(bytes(1 << 16))
    return ViewPath(shipped(id), [cd(disc)], [Image(disk)], startup=startup)


async def file_of(emulator, tmp_path, name):
    (folder := tmp_path / f"copy-{len([*tmp_path.iterdir()])}").mkdir()
    _, after = (await emulator.copy_disks(folder))[SYSTEM_DISK]
    command = ["mtype", "-i", f"{after}@@32256", f"::/{name}"]
    return subprocess.run(command, capture_output=True).stdout


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (b"[windows]\r\nload=\r\nrun=\r\n[b]\r\n", b"[windows]\r\nload=\r\nrun=%s\r\n[b]\r\n"),
        (b"[Windows]\nRun = \xe9.exe\n\x1a", b"[Windows]\nRun =\xe9.exe %s\n"),
        (b"[windows]\r\n\r\n[b]\r\nrun=x\r\n", b"[windows]\r\nrun=%s\r\n\r\n[b]\r\nrun=x\r\n"),
    ],
    ids=range(3),
)
async def test_windows_98_is_told_to_run_a_batch_file(tmp_path, launch, before, after):
    view_path = pc(tmp_path, "windows-98", {"WINDOWS/WIN.INI": before})
    emulator = await launch(view_path)
    assert await file_of(emulator, tmp_path, "WINDOWS/WIN.INI") == after % rb"C:\EAASWORK.BAT"
    batch = await file_of(emulator, tmp_path, "EAASWORK.BAT")
    assert b'IF EXIST "E:\\My Art\\Go now.exe" GOTO ONE\r\n' in batch
    assert b'CD "\\My Art"\r\nSTART "Go now.exe"\r\n' in batch
    assert b"EAASWORK" not in view_path.system_disk[0].path.read_bytes()


@pytest.mark.parametrize(
    ("id", "files", "name", "expected"),
    [
        (
            "windows-3.11",
            {"WINDOWS/WIN.INI": b"", "AUTOEXEC.BAT": b"LH mscdex.exe /D:CD /l:r\r\n"},
            "WINDOWS/WIN.INI",
            b"run=R:\\MY_ART\\GO_NOW.EXE\r\n",
        ),
        ("windows-xp", {f"{XP}/desktop.ini": b""}, f"{XP}/EAASWORK.BAT", b'START "" "Go now.exe"'),
    ],
    ids=["3.11", "xp"],
)
async def test_other_versions_get_their_own_item(tmp_path, launch, id, files, name, expected):
    assert expected in await file_of(await launch(pc(tmp_path, id, files)), tmp_path, name)


@pytest.mark.parametrize("change", [{"path": "A%PATH%&B.EXE"}, {"icon": None}], ids=range(2))
async def test_the_disk_is_left_alone_for_an_odd_name_or_in_a_draft(tmp_path, launch, change):
    files = {"WINDOWS/WIN.INI": b"[windows]\r\n"}
    emulator = await launch(pc(tmp_path, "windows-98", files, dataclasses.replace(WORK, **change)))
    assert await file_of(emulator, tmp_path, "WINDOWS/WIN.INI") == b"[windows]\r\n"


@pytest.mark.parametrize(("id", "aliases"), [("mac-os-9-qemu", 1), ("mac-os-x", 0)])
async def test_mac_os_9_gets_an_alias_and_the_classic_folder_of_os_x_none(
    tmp_path, launch, id, aliases
):
    (hfs := tmp_path / "hfs").write_bytes(bytes(4 << 20))
    for command in ["hformat", hfs], ["hmkdir", ":System Folder", ":System Folder:Startup Items"]:
        images.run(*command, env={"HOME": tmp_path})
    disk = disk_of(tmp_path / "disk", partition_map(8192) | {64: hfs.read_bytes()})
    (disc := tmp_path / "disc").write_bytes(bytes(1 << 16))
    startup = Startup(0, "Art/Go", icon=Icon("My CD", None, "APPL", "PJ93"))
    emulator = await launch(ViewPath(shipped(id), [cd(disc)], [Image(disk)], startup=startup))
    (folder := tmp_path / "copy").mkdir()
    _, after = (await emulator.copy_disks(folder))[SYSTEM_DISK]
    (volume := machfs.Volume()).read(after.read_bytes()[64 * 512 :])
    items = volume["System Folder"]["Startup Items"].values()
    assert [(item.type, b"My CD:Art:Go" in item.rsrc) for item in items] == [
        (b"adrp", True)
    ] * aliases
    assert b"Start the work" not in disk.read_bytes()
