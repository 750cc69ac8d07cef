import asyncio
import dataclasses
import shutil
import struct
import subprocess

import machfs
import macresources
import pytest

from eaas.base.errors import BadInput, Unavailable
from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.emulator import (
    AudioTrack,
    EmulatorFailed,
    Icon,
    Image,
    MountedMedium,
    RunContext,
    Startup,
    ViewPath,
)
from eaas.emulation.keys import X_KEYCODES
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.roms import check_rom
from eaas.emulation.x11 import X11Emulator
from eaas.emulation.x11.connection import XConnection
from eaas.emulation.x11.disks import Disks
from eaas.emulation.x11.layout import Layout
from tests.emulation.x11.support import cd, shipped
from tests.media.filesystems import images

ROM_68K = (bytes(8) + b"\x06\x7c").ljust(1 << 20, b"\0")
ROM_POWER = b"<CHRP-BOOT>\r" + bytes(5000)
KINDS = ["Boot TNT", "Boot Alchemy", "Boot Zanzibar", "Boot Gazelle", "Boot Gossamer", "NewWorld"]

needs_sheepshaver = pytest.mark.skipif(not shutil.which("SheepShaver"), reason="no SheepShaver")


def rom_of_kind(kind):
    return (bytes(0x30D064) + kind.encode()).ljust(4 << 20, b"\0")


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
        ("sheepshaver", bytes(4 << 20), "not the signature. SheepShaver needs"),
        ("sheepshaver", rom_of_kind("Boot PDM"), "not the signature"),
    ],
    ids=range(6),
)
def test_rom_errors_name_the_file_and_the_cause(tmp_path, emulator, content, message):
    with pytest.raises(BadInput, match=f"^Mine.rom: .*{message}"):
        check_rom(emulator_descriptions()[emulator], write(tmp_path / "rom", content), "Mine.rom")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_rom_that_sheepshaver_patches_is_taken(tmp_path, kind):
    rom = write(tmp_path / "rom", rom_of_kind(kind))
    assert check_rom(emulator_descriptions()["sheepshaver"], rom, "Mine.rom") is None


@pytest.fixture
def newer_builds(tmp_path, monkeypatch):
    """Files that hold the marks. They are read, and never run."""
    (folder := tmp_path / "bin").mkdir()
    for name in ("BasiliskII", "SheepShaver"):
        write(folder / name, b"\0swap_opt_cmd\0MODE1/2352\0").chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=":")


def with_tracks(view_path, tmp_path, *tracks):
    """Each is a number and a first sector, and has a second of its own sound."""
    audio = []
    for number, first in tracks:
        raw = "--force-raw-format --endian=little --sign=signed --channels=2 --bps=16"
        flac = tmp_path / f"{number}.flac"
        command = ["flac", "-s", *raw.split(), "--sample-rate=44100", "-o", flac, "-"]
        subprocess.run(command, input=bytes([number]) * 75 * 2352, check=True)
        audio.append(AudioTrack(number, first, 75, flac))
    data = write(tmp_path / "data", b"".join(bytes([n]) * 2048 for n in range(32)))
    return dataclasses.replace(view_path, media=[cd(data, audio=audio), *view_path.media[1:]])


@pytest.mark.parametrize(("id", "rom"), [("mac-os-7", ROM_68K), ("mac-os-9", ROM_POWER)], ids="79")
async def test_a_newer_build_gets_cd_audio_and_its_own_keys(tmp_path, newer_builds, id, rom):
    view_path = with_tracks(mac(tmp_path, id, rom), tmp_path, (2, 182), (3, 4600))
    folder = await lay_out(view_path, tmp_path)
    lines = (folder / "prefs").read_text().splitlines()
    assert {"swap_opt_cmd false", "cdrom cd0/disc.cue", "cdrom cd2.iso"} <= set(lines)
    assert (folder / "cd0/disc.cue").read_text().splitlines() == [
        'FILE "disc.bin" BINARY',
        *("TRACK 01 MODE1/2352", "INDEX 01 00:00:00"),
        *("TRACK 02 AUDIO", "INDEX 01 00:02:32"),
        *("TRACK 03 AUDIO", "INDEX 01 01:01:25"),
    ]
    sectors = (folder / "cd0/disc.bin").read_bytes()
    assert sectors[31 * 2352 + 12 :][:2052] == b"\0\x02\x31\1" + b"\x1f" * 2048
    assert sectors[182 * 2352 - 1 :][: 75 * 2352 + 2] == b"\0" + b"\2" * 75 * 2352 + b"\0"
    assert sectors[4600 * 2352 :] == b"\3" * 75 * 2352


async def test_an_enhanced_cd_is_given_as_its_data(tmp_path, newer_builds):
    folder = await lay_out(with_tracks(mac(tmp_path), tmp_path, (1, 0)), tmp_path)
    assert "cdrom cd0.iso" in (folder / "prefs").read_text()


async def test_debians_basilisk_gets_no_sheet_and_has_its_keys_swapped_back(
    tmp_path, start, monkeypatch
):
    sent = []
    monkeypatch.setattr(XConnection, "key", lambda _, keycode, down: sent.append(keycode))
    configure, seen = Layout.configure, {}

    def noting(layout, *arguments):
        result = configure(layout, *arguments)
        seen["prefs"] = (layout.folder / "prefs").read_text()
        return result

    monkeypatch.setattr(Layout, "configure", noting)
    monkeypatch.setattr(X11Emulator, "_attend", press_command_and_option)
    await start(with_tracks(mac(tmp_path), tmp_path, (2, 182)))
    assert sent == [X_KEYCODES["AltLeft"], X_KEYCODES["MetaRight"]]
    assert "cdrom cd0.iso" in seen["prefs"]
    assert "modelid 5\n" in seen["prefs"]


async def press_command_and_option(emulator, child):
    """In place of waiting for a picture, which never comes without a ROM."""
    emulator.display.key("MetaLeft", True)
    emulator.display.key("AltRight", True)


@needs_sheepshaver
@pytest.mark.parametrize("id", ["mac-os-8", "mac-os-9"])
async def test_sheepshaver_takes_the_prefs_and_its_refusal_becomes_advice(tmp_path, start, id):
    view_path = with_tracks(mac(tmp_path, id, rom_of_kind("Boot TNT")), tmp_path, (2, 182))
    try:
        # A build with GTK may draw its screen before it shows its dialog.
        output = (await asyncio.wait_for((await start(view_path)).wait(), 30)).output
    except EmulatorFailed as error:
        output = f"{error}\n{error.output}"
    assert "does not support this ROM" in output or "mmap_min_addr" in output, output
    for complaint in ("Unknown", "Cannot open", "Unable to save"):
        assert complaint not in output


async def test_nvram_is_written_in_the_home_folder(tmp_path):
    folder = await lay_out(mac(tmp_path, "mac-os-9", ROM_POWER), tmp_path)
    (folder / ".sheepshaver_nvram").write_bytes(b"NuMc")
    assert (tmp_path / "home/.sheepshaver_nvram").read_bytes() == b"NuMc"


def with_a_system(tmp_path, system, items, **fields):
    disk = Image(write(tmp_path / "hfs", bytes(2 << 20)))
    folders = [name.encode("mac-roman") for name in (f":{system}", f":{system}:{items}")]
    for command in (["hformat", disk.path], ["hmkdir", *folders]):
        images.run(*command, env={"HOME": tmp_path})
    startup = Startup(0, "Œuvre/Yes:No", icon=Icon("My CD", None, "APPL", "PJ93"))
    return dataclasses.replace(mac(tmp_path, **fields), system_disk=[disk], startup=startup)


@pytest.mark.parametrize(
    ("system", "items"),
    [("System Folder", "Startup Items"), ("Dossier Système", "Ouverture au démarrage")],
)
async def test_the_private_disk_gets_an_alias_of_the_work(tmp_path, system, items):
    folder = await lay_out(with_a_system(tmp_path, system, items), tmp_path)
    (volume := machfs.Volume()).read((folder / "system.img").read_bytes())
    (alias,) = volume[system][items].values()
    assert (alias.type, alias.creator, alias.flags & 0x8000) == (b"adrp", b"PJ93", 0x8000)
    (resource,) = macresources.parse_file(alias.rsrc)
    record = bytes(resource.data)
    assert (resource.type, resource.id) == (b"alis", 0)
    fields = struct.unpack_from(">4xHh2x28p12x64p", record)
    assert fields == (len(record), 2, b"My CD", b"Yes/No")
    assert record[150:] == b"\0\2\0\x12My CD:\xceuvre:Yes/No\xff\xff\0\0"
    assert b"Start the work" not in (tmp_path / "hfs").read_bytes()


@pytest.mark.parametrize(
    ("items", "options"), [("Fonts", {}), ("Startup Items", {"start_work": False})]
)
async def test_no_alias_without_the_folder_or_against_the_option(tmp_path, items, options):
    view_path = with_a_system(tmp_path, "System Folder", items, options=options)
    assert b"Start the work" not in (await lay_out(view_path, tmp_path) / "system.img").read_bytes()


async def test_a_disk_whose_catalogue_cannot_grow_is_left_whole(tmp_path):
    view_path = with_a_system(tmp_path, "System Folder", "Startup Items")
    volume = machfs.Volume()
    volume["System Folder"] = machfs.Folder()
    volume["System Folder"]["Startup Items"] = machfs.Folder()
    full = write(tmp_path / "hfs", volume.write(2 << 20, desktopdb=False, bootable=False))
    assert (await lay_out(view_path, tmp_path) / "system.img").read_bytes() == full.read_bytes()
