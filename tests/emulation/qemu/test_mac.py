"""QEMU's Power Mac, as far as it goes without an Apple system."""

import os
import subprocess
from dataclasses import replace

import pytest

from eaas.base import resources
from eaas.base.errors import Unavailable
from eaas.base.yaml_file import read_yaml
from eaas.emulation.emulator import Image, MountedMedium, ViewPath
from eaas.emulation.environment import Environment
from tests.emulation.qemu.guests import press, word_at
from tests.support import until
from tests.support.sessions import shipped_view_path, view_path
from tests.support.system_disks import disk_of, partition_map


@pytest.mark.parametrize(("name", "by"), [("mac-os-9-qemu", "child"), ("mac-os-x", "libvirt")])
async def test_the_firmware_lists_its_words_when_asked(launch, probe, tmp_path, name, by):
    environment = read_yaml(resources.ENVIRONMENTS / f"{name}.yaml").validate(Environment)
    (tmp_path / "disk").write_bytes(bytes(4 << 20))
    media = [MountedMedium("cdrom", "Disc", probe)]
    emulator = await launch(ViewPath(environment, media, [Image(tmp_path / "disk")]), by)
    display, screen = emulator.display, environment.display

    def ink():
        return (display.pixels != display.pixels[-1, -1]).sum()

    def cursor_is_at(column):
        """A block of 8 pixels that ends its line, which a half-cleared screen does not show."""
        inked = display.pixels[:, 8 * column :] != display.pixels[-1, -1]
        return (inked[:, :8].all(axis=1) & ~inked[:, 8:].any(axis=1)).sum() >= 8

    await until(lambda: display.pixels.shape == (screen.height, screen.width))
    await until(lambda: cursor_is_at(len("0 > ")))
    await emulator.change_medium(0, None)
    for column, letter in enumerate("WORDS", len("0 > w")):
        press(emulator, f"Key{letter}")
        await until(lambda column=column: cursor_is_at(column))
    typed = ink()
    press(emulator, "Enter")
    await until(lambda: ink() > 2 * typed)


MARK = 0x4100000
"""In the firmware's load area."""


def system_volume(path, mark):
    """HFS, with a blessed folder whose boot script leaves a mark in memory."""
    script = path.with_suffix(".script")
    script.write_text(
        f"<CHRP-BOOT>\n<BOOT-SCRIPT>\n{mark * 0x101:x} {MARK:x} w!\n</BOOT-SCRIPT>\n</CHRP-BOOT>\n"
    )
    path.write_bytes(bytes(4 << 20))
    for command in (
        ["hformat", path],
        ["hmkdir", ":System"],
        ["hcopy", "-r", script, ":System:Boot"],
        ["hattrib", "-t", "tbxi", ":System:Boot"],
        ["hattrib", "-b", ":System"],
    ):
        subprocess.run(command, check=True, env=os.environ | {"HOME": str(path.parent)})
    return disk_of(path, partition_map(8192) | {64: path.read_bytes()})


async def test_an_installed_disk_boots_before_the_cd_unless_that_is_chosen(launch, tmp_path):
    path = shipped_view_path("mac-os-9-qemu", system_volume(tmp_path / "cd", 1))
    installing = path.environment.model_copy(update={"boot": ("cdrom", "disk")})
    disk = Image(system_volume(tmp_path / "disk", 2))
    emulator = await launch(
        replace(path, environment=installing, system_disk=[disk], prefers_disk=True)
    )

    async def started_from(mark):
        return await word_at(emulator, MARK) == mark * 0x101

    await until(lambda: started_from(2))
    await emulator.choose_start("cdrom")
    await emulator.reset()
    await until(lambda: started_from(1))


async def test_it_has_no_floppy_drive(launch):
    with pytest.raises(Unavailable, match="no floppy drive"):
        await launch(view_path(machine={"architecture": "ppc"}, drives=[{"kind": "floppy"}]))
