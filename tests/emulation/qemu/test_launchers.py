"""Disks, media, the printer and the network, under both launchers."""

import contextlib
import dataclasses
import socket
import struct

from eaas.emulation.emulator import Image, MountedMedium
from eaas.emulation.qemu import base, printer
from tests.emulation.qemu.guests import SWITCH_OFF, boot_disk, monitor, press, shows
from tests.guests import data_disc
from tests.support import until
from tests.support.sessions import view_path


def folder_in(tmp_path, name):
    (tmp_path / name).mkdir()
    return tmp_path / name


async def test_changes_are_saved_running_paused_and_stopped(launch, launcher, probe, tmp_path):
    disk, floppy = tmp_path / "system.raw", tmp_path / "floppy.img"
    disk.write_bytes((bytes(512) + b"\x07\0").ljust(4 << 20, b"\1"))
    floppy.write_bytes(bytes(1_474_560))
    drives = [{"kind": "cdrom"}, {"kind": "floppy"}, {"kind": "disk", "size_mb": 2}]
    path = view_path(probe, floppy, system_disk=[Image(disk)], drives=drives)
    first = await launch(path, launcher)
    await shows(first, disk=7)
    press(first, "KeyW")
    await shows(first, disk=8, floppy=1)
    running = await first.save_changes(folder_in(tmp_path, "running"))
    assert running.keys() == {"system", "medium1", "blank2"}
    assert running["system"].stat().st_size < 1 << 20
    kept = running["system"].read_bytes()
    press(first, "KeyW")
    await shows(first, disk=9, floppy=2)
    await first.stop()
    disks = await first.copy_disks(folder_in(tmp_path, "stopped"))
    before, after = (each.read_bytes() for each in disks["system"])
    assert before == disk.read_bytes()
    assert after == before.replace(b"\x07", b"\x09")
    assert disks["blank2"][0] is None
    assert disks["blank2"][1].read_bytes() == bytes(2 << 20)

    second = await launch(dataclasses.replace(path, changes=running), launcher)
    await shows(second, disk=8, floppy=1)
    await second.set_paused(True)
    disks = await second.copy_disks(folder_in(tmp_path, "paused"))
    assert [each.read_bytes()[512] for each in disks["system"]] == [7, 8]
    assert "paused" in await monitor(second, "info status")
    assert running["system"].read_bytes() == kept


async def test_a_guest_prints_writes_and_switches_off(launch, launcher, tmp_path, monkeypatch):
    monkeypatch.setattr(printer, "LARGEST_PRINTOUT", 200)
    write_itself_to_sector_two = "mov ax, 0x301\nmov bx, 0x7C00\nmov cx, 2\nmov dx, 0x80\nint 0x13"
    print_bytes = "xor cx, cx\nnext: movzx ax, cl\nxor dx, dx\nint 0x17\ninc cl\njnz next"
    disk = boot_disk(
        tmp_path / "disk", f"{write_itself_to_sector_two}\n{print_bytes}\n{SWITCH_OFF}"
    )
    emulator = await launch(view_path(system_disk=[disk], boot=["disk"]), launcher)
    assert (await emulator.ended).orderly
    _, after = (await emulator.copy_disks(folder_in(tmp_path, "out")))["system"]
    assert after.read_bytes()[512:1024] == disk.path.read_bytes()[:512]
    await until(lambda: emulator.printer_file.stat().st_size >= 200)
    await emulator.stop()
    assert emulator.printer_file.read_bytes() == bytes(range(200))


async def test_media_are_added_while_it_runs(launch, launcher, probe):
    path = view_path(probe, drives=[{"kind": "cdrom"}, {"kind": "floppy"}])
    emulator = await launch(path, launcher)
    await shows(emulator, label="AA")
    folder = emulator.context.folder
    (folder / "new.img").write_bytes((bytes(512) + b"\x05").ljust(1_474_560, b"\0"))
    await emulator.add_medium(MountedMedium("cdrom", "New", data_disc(folder / "new.iso", "NN")))
    await emulator.add_medium(MountedMedium("floppy", "Notes", folder / "new.img"))
    assert [medium.name for medium in emulator.view_path.media[1:]] == ["New", "Notes"]
    await emulator.change_medium(0, 1)
    await emulator.change_medium(1, 2)
    press(emulator, "KeyW")
    await shows(emulator, floppy=6)
    press(emulator, "KeyC")
    await shows(emulator, label="NN")


async def test_the_card_is_joined_to_the_uplink(launch, launcher, probe, monkeypatch):
    ours, theirs = socket.socketpair()
    monkeypatch.setattr(base, "uplink", lambda context: contextlib.nullcontext(theirs))
    with ours:
        emulator = await launch(view_path(probe, network="internet"), launcher)
        # QEMU sends a frame from each card, as it does after a migration.
        timing = {"initial": 50, "max": 50, "rounds": 1, "step": 50}
        await emulator._execute("announce-self", timing)
        ours.settimeout(30)
        (length,) = struct.unpack(">I", ours.recv(4, socket.MSG_WAITALL))
        assert ours.recv(length, socket.MSG_WAITALL)[:9] == b"\xff" * 6 + b"\x52\x54\x00"
