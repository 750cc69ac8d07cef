import pytest

from eaas.base.errors import BadInput, Unavailable
from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.emulator import EmulatorFailed, Image, MountedMedium, RunContext, ViewPath
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.roms import check_rom
from eaas.emulation.x11.disks import Disks
from eaas.emulation.x11.layout import Layout
from tests.emulation.x11.support import cd, shipped

ROM_68K = (bytes(8) + b"\x06\x7c").ljust(1 << 20, b"\0")
ROM_POWER = b"<CHRP-BOOT>\r" + bytes(5000)


def write(path, content):
    path.write_bytes(content)
    return path


def mac(tmp_path, id="mac-os-7", rom=ROM_68K, **fields):
    media = [
        cd(write(tmp_path / ("one\nextfs ." + "x" * 230), bytes(1 << 16)), label="a\nextfs /"),
        MountedMedium("floppy", "disk /", write(tmp_path / "floppy", bytes(1_474_560))),
        cd(write(tmp_path / "two", bytes(1 << 16))),
    ]
    disk = Image(write(tmp_path / "system", b"LK".ljust(1 << 20, b"\0")))
    return ViewPath(shipped(id, **fields), media, [disk], write(tmp_path / "mac.rom", rom))


async def lay_out(view_path, folder):
    description = emulator_descriptions()[view_path.environment.emulator]
    context = RunContext(folder, Sandbox(True), None, Settings())
    disks = Disks(view_path, context, description.x11)
    layout = Layout(view_path, description, disks, context)
    layout.create()
    await disks.create()
    layout.configure({0: 0, 1: 1})
    return layout.folder


@pytest.mark.parametrize(("id", "rom"), [("mac-os-7", ROM_68K), ("mac-os-9", ROM_POWER)], ids="79")
async def test_prefs_attach_everything_and_nothing_of_the_hosts(tmp_path, id, rom):
    folder = await lay_out(mac(tmp_path, id, rom, boot=["cdrom", "disk"]), tmp_path)
    lines = (folder / "prefs").read_text().splitlines()
    assert [line for line in lines if line.startswith(("disk ", "floppy", "cdrom", "extfs"))] == [
        "disk system.img",
        "floppy medium1.img",
        "cdrom cd0.iso",
        "cdrom cd2.iso",
        "extfs /dev/null",
    ]
    assert "bootdriver -62" in lines
    assert max(map(len, lines)) < 40
    assert (folder / "system.img").read_bytes() == (tmp_path / "system").read_bytes()
    assert not (folder / "system.img").samefile(tmp_path / "system")


async def test_basilisk_takes_the_prefs_and_its_refusal_of_a_rom_becomes_advice(tmp_path, start):
    with pytest.raises(EmulatorFailed, match="does not support this ROM") as failed:
        await start(mac(tmp_path))
    assert "Unsupported ROM type" in failed.value.output
    assert "Unknown" not in failed.value.output
    assert "Cannot open" not in failed.value.output


async def test_a_wrong_rom_is_refused_before_the_start(tmp_path, start):
    with pytest.raises(Unavailable, match="ROM for SheepShaver, not for BasiliskII"):
        await start(mac(tmp_path, rom=ROM_POWER))


@pytest.mark.parametrize(
    ("emulator", "content", "message"),
    [
        ("basiliskii", bytes(1 << 19), "not the signature. BasiliskII needs"),
        ("basiliskii", b"", "a file of 0 bytes"),
        ("sheepshaver", ROM_68K, "ROM for BasiliskII, not for SheepShaver"),
        ("dosbox", ROM_68K, "takes no ROM"),
    ],
    ids=range(4),
)
def test_rom_errors_name_the_file_and_the_cause(tmp_path, emulator, content, message):
    with pytest.raises(BadInput, match=f"^Mine.rom: .*{message}"):
        check_rom(emulator_descriptions()[emulator], write(tmp_path / "rom", content), "Mine.rom")
