"""QEMU's Power Mac, as far as it goes without an Apple system."""

import pytest

from eaas.base import resources
from eaas.base.errors import Unavailable
from eaas.base.yaml_file import read_yaml
from eaas.emulation.emulator import Image, MountedMedium, ViewPath
from eaas.emulation.environment import Environment
from tests.emulation.qemu.guests import press
from tests.support import until
from tests.support.sessions import view_path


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


async def test_it_has_no_floppy_drive(launch):
    with pytest.raises(Unavailable, match="no floppy drive"):
        await launch(view_path(machine={"architecture": "ppc"}, drives=[{"kind": "floppy"}]))
