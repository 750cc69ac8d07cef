import asyncio
import os
import subprocess
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from eaas.base import resources
from eaas.base.errors import Unavailable
from eaas.emulation.display import to_image
from eaas.emulation.emulator import AudioTrack, MountedMedium, Startup, ViewPath
from eaas.emulation.x11.fat_images import write_fat16_disk
from eaas.emulation.x11.startup import describe_start
from eaas.media.filesystems import open_image
from tests.emulation.x11.support import cd, press, shipped
from tests.guests import DOS_PROBE, dos_probe_disc, read_probe
from tests.support import ROOT, processes_in, shared, until
from tests.support.discs import disc_of, floppy
from tests.support.dos import assemble, floppy_of

PARTITION = 63 * 512


def batch(tmp_path, *lines, more=(), after="end", folder="R&D"):
    script = "".join(f"{line}\r\n" for line in lines).encode()
    files = {f"{folder}/GO.BAT": script, f"{folder}/NOTE.TXT": b"beside it"}
    disc = tmp_path / "batch.iso"
    for name, content in files.items():
        (tmp_path / "tree" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "tree" / name).write_bytes(content)
    command = ["genisoimage", "-quiet", "-relaxed-filenames", "-o", disc, tmp_path / "tree"]
    subprocess.run(command, check=True)
    environment = shipped("dos", options={"after_program": after})
    startup = Startup(len(more), "A long name/go.bat", f"{folder}/GO.BAT")
    return ViewPath(environment, [*more, cd(disc)], startup=startup)


def file_on(image, name, offset=PARTITION):
    # From its folder, because mtools hands an unusual path to the shell.
    command = ["mtype", "-i", f"{image.name}@@{offset}", f"::{name}"]
    return subprocess.run(command, cwd=image.parent, capture_output=True).stdout


def drive_c(emulator):
    return emulator.context.folder / "disks" / "blank3"


def on_c(emulator, name):
    path = drive_c(emulator) / name
    return path.read_bytes() if path.exists() else b""


async def probe(emulator, condition=lambda seen: True):
    def matches():
        seen = read_probe(to_image(emulator.display.pixels))
        return seen and condition(seen) and seen

    return await until(matches, 20)


def probe_view_path(tmp_path, **fields):
    disc = dos_probe_disc(tmp_path / "probe.iso")
    return ViewPath(shipped("dos", **fields), [cd(disc)], startup=Startup(0, DOS_PROBE))


async def test_a_batch_file_runs_in_its_folder_and_its_changes_come_back(tmp_path, start):
    unreadable = tmp_path / "mac.iso"
    unreadable.write_bytes(bytes(1 << 16))
    original = floppy(tmp_path / "a.img").read_bytes()
    more = [cd(unreadable), MountedMedium("floppy", "a", tmp_path / "a.img")]
    lines = ("copy NOTE.TXT A:", "type NOTE.TXT >> C:\\KEPT.TXT", "pause")
    view_path = batch(tmp_path, *lines, more=more)
    first = await start(view_path)
    assert first.inserted == {0: 2, 1: 1, 2: None}
    await until(lambda: on_c(first, "KEPT.TXT") == b"beside it", 20)
    changes = await first.save_changes(tmp_path)
    assert changes["blank3"].stat().st_size < 2 << 20

    second = await start(replace(view_path, changes=changes))
    await until(lambda: on_c(second, "KEPT.TXT") == b"beside it" * 2, 20)
    press(second, "Space")
    assert (await second.wait()).orderly
    await second.stop()
    copies = await second.copy_disks(tmp_path)
    before, after = copies["medium1"]
    assert file_on(after, "NOTE.TXT", 0) == b"beside it"
    assert before.read_bytes() == original == (tmp_path / "a.img").read_bytes()
    assert copies["blank3"][0] is None
    assert file_on(copies["blank3"][1], "KEPT.TXT") == b"beside it" * 2


async def test_a_floppy_gets_back_what_changed_and_refuses_what_does_not_fit(tmp_path, start):
    files = {"OLD.TXT": b"old", "LOCKED.TXT": b"locked", "HIDDEN.TXT": b"hidden", "Ä.TXT": b"a"}
    image = floppy_of(tmp_path / "a.img", files, kilobytes=160)
    for flag, name in ("+r", "::LOCKED.TXT"), ("+h", "::HIDDEN.TXT"):
        subprocess.run(["mattrib", "-i", image, flag, name], check=True)
    emulator = await start(ViewPath(shipped("dos"), [MountedMedium("floppy", "a", image)]))
    drive = emulator.context.folder / "disks" / "medium0"
    assert (drive / "HIDDEN.TXT").read_bytes() == b"hidden"
    (drive / "LOCKED.TXT").write_bytes(b"opened")
    (drive / "NEW").mkdir()
    (drive / "OLD.TXT").rename(drive / "NEW" / "MOVED.TXT")
    (drive / os.fsdecode(b"\x8e.TXT")).write_bytes(b"umlaut")
    (drive / "NEW" / "LARGE").write_bytes(bytes(159_000))
    with pytest.raises(Unavailable, match="does not fit"):
        await emulator.copy_disks(tmp_path)
    (drive / "NEW" / "LARGE").unlink()
    _, after = (await emulator.copy_disks(tmp_path))["medium0"]
    with open_image(after) as contents:
        found = {file.path: b"".join(file.data.chunks()) for file in contents.filesystems[0].files}
    expected = {"LOCKED.TXT": b"opened", "HIDDEN.TXT": b"hidden", "Ä.TXT": b"umlaut"}
    assert found == expected | {"NEW/MOVED.TXT": b"old"}


@pytest.mark.parametrize("card", ["MIDI", "GUS", "MIDI from the field"])
async def test_a_note_is_heard(tmp_path, start, card):
    if card in ("MIDI", "GUS"):
        program = assemble(ROOT / "tests/guests/dos_tone.asm", tmp_path / "a.com", f"-D{card}")
    else:
        program = shared("samples/field/mpu401-silent/work/START.COM").read_bytes()
    disc = cd(disc_of(tmp_path / "disc.iso", {"A.COM": program}))
    environment = shipped("dos", options={"gravis_ultrasound": card == "GUS"})
    emulator = await start(ViewPath(environment, [disc], startup=Startup(0, "A.COM")))
    heard = bytearray()
    emulator.display.listeners.add(Mock(sound_played=heard.extend))

    def is_an_a():
        """In any octave, since an organ sounds several."""
        left = np.frombuffer(bytes(heard[-32_768:]), "<i2")[::2]
        if len(left) < 8192 or left.std() < 100:
            return False
        octaves = np.log2((np.abs(np.fft.rfft(left))[1:].argmax() + 1) * 44_100 / 8192 / 440)
        return abs(octaves - round(octaves)) < 0.03

    await until(is_an_a, 30)


async def test_without_a_sandbox_dos_still_mounts_and_writes_nothing(tmp_path, start):
    commands = ("mount F .", "imgmount G cd0.iso -t iso", "boot cd0.iso", "config -wc home/made")
    lines = [f"{command} >> C:\\SAID.TXT" for command in commands]
    emulator = await start(batch(tmp_path, *lines, after="prompt"), sandboxed=False)
    await until(lambda: on_c(emulator, "SAID.TXT").count(b"not permitted") == 4, 20)
    assert not (emulator.context.folder / "home" / "made").exists()


async def test_a_guest_plays_an_audio_track_at_its_original_address(tmp_path, start):
    tracks = []
    for number, begins, hertz in (2, 1000, 440), (3, 1450, 660):
        wave = np.sin(np.arange(44_100 * 2) * 2 * np.pi * hertz / 44_100) * 12_000
        flac = tmp_path / f"{number}.flac"
        raw = ["--endian=little", "--sign=signed", "--channels=2", "--bps=16"]
        subprocess.run(
            ["flac", "-s", "--force-raw-format", *raw, "--sample-rate=44100", "-o", flac, "-"],
            input=np.repeat(wave, 2).astype("<i2").tobytes(),
            check=True,
        )
        tracks.append(AudioTrack(number, begins, 150, flac))
    source = Path(__file__).with_name("play_track.asm")
    program = assemble(source, tmp_path / "play.com", "-DSTART=1450")
    disc = cd(disc_of(tmp_path / "disc.iso", {"PLAY.COM": program}), audio=tracks)
    emulator = await start(ViewPath(shipped("dos"), [disc], startup=Startup(0, "PLAY.COM")))
    heard = bytearray()
    emulator.display.listeners.add(Mock(sound_played=heard.extend))
    press(emulator, "Space")

    def periods():
        """Wave by wave, since a busy machine plays the second in pieces, with gaps between."""
        left = np.frombuffer(bytes(heard), "<i2")[::2]
        return np.diff(np.flatnonzero((left[:-1] < 3000) & (left[1:] >= 3000)))

    await until(lambda: len(periods()) > 100)
    assert 44_100 / np.median(periods()) == pytest.approx(660, rel=0.05)


async def test_hotkeys_are_the_guests_and_speed_is_the_drivers(tmp_path, start):
    emulator = await start(probe_view_path(tmp_path))
    await probe(emulator)
    for modifier, key, scancode in (
        ("ControlLeft", "F1", 0x3B),
        ("ControlLeft", "F9", 0x43),
        ("AltLeft", "Enter", 0x1C),
    ):
        press(emulator, modifier, key)
        await probe(emulator, lambda seen, scancode=scancode: seen.scancode == scancode)
    press(emulator, "ContextMenu")
    await emulator.change_speed(faster=True)
    await until(lambda: " 25000 cycles" in emulator._windows.guest.title, 20)
    await emulator.change_speed(faster=False)
    await until(lambda: " 20000 cycles" in emulator._windows.guest.title, 20)


async def test_a_relative_mouse_needs_no_click_and_has_three_buttons(tmp_path, start):
    emulator = await start(probe_view_path(tmp_path, machine={"pointer": "mouse"}))
    assert not emulator.display.absolute_pointer
    await probe(emulator)
    for step, corner in (
        (40, lambda seen: seen.x >= 638 and seen.y >= 199),
        (-40, lambda seen: (seen.x, seen.y) == (0, 0)),
    ):
        await probe(emulator, lambda seen: emulator.display.move(step, step) or corner(seen))  # noqa: B023
    emulator.display.buttons(2)
    await probe(emulator, lambda seen: seen.buttons == 4)


async def test_a_key_pressed_while_the_video_mode_changes_arrives(tmp_path, start):
    program = assemble(Path(__file__).with_name("change_mode.asm"), tmp_path / "mode.com")
    disc = cd(disc_of(tmp_path / "disc.iso", {"MODE.COM": program}))
    environment = shipped("dos", options={"after_program": "end"})
    emulator = await start(ViewPath(environment, [disc], startup=Startup(0, "MODE.COM")))
    await until(lambda: emulator.display.pixels.shape == (200, 320), 20)
    press(emulator, "Space")  # at the first key, SDL stops to fetch the layout
    await until(lambda: (emulator.display.pixels == 0xFFFFFF).all(), 20)
    (dosbox,) = (p for p in processes_in(emulator.context.folder) if p.name() == "dosbox")
    # DOSBox gets no answer from X meanwhile, and so stops in the middle of the change.
    with emulator._x.connection.server_grabbed():
        press(emulator, "KeyA")
        await until(lambda: "poll" in Path(f"/proc/{dosbox.pid}/wchan").read_text(), 20)
        press(emulator, "KeyB")
    assert (await asyncio.wait_for(emulator.wait(), 20)).orderly


async def test_strokes_of_one_key_that_come_together_all_count(tmp_path, start):
    emulator = await start(probe_view_path(tmp_path))
    await probe(emulator)
    with emulator._x.connection.server_grabbed():
        for _ in range(4):
            press(emulator, "KeyL")
    await probe(emulator, lambda seen: seen.presses == 4)
    for _ in range(2):
        await emulator.change_speed(faster=True)
    await until(lambda: " 31250 cycles" in emulator._windows.guest.title, 20)


async def test_a_name_that_dos_cannot_run_leaves_a_prompt(tmp_path, start):
    view_path = replace(batch(tmp_path, "exit"), startup=Startup(0, "A.EXE\nexit|.EXE"))
    emulator = await start(view_path)
    for code in "KeyM", "KeyD", "Space", "KeyC":
        press(emulator, code)
    press(emulator, "ShiftLeft", "Semicolon")
    for code in "KeyX", "Enter":
        press(emulator, code)
    await until((drive_c(emulator) / "X").is_dir, 20)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("/art/LongerName.exe", ("ART", "LONGERNA.EXE")),
        ("A\\B~1.COM", ("A", "B~1.COM")),
        *((path, ()) for path in ("../A.EXE", "A B.EXE", 'A".EXE', "A>B.EXE", "A.EXE\n", "É.EXE")),
    ],
)
def test_dos_paths(path, expected):
    assert describe_start(Startup(0, path)).dos_path == expected


@pytest.mark.parametrize("megabytes", [1, 32, 33, 500, 2000])
def test_a_blank_disk_is_sound_fat16(tmp_path, megabytes):
    disk, volume = tmp_path / "disk.img", tmp_path / "volume.img"
    write_fat16_disk(disk, megabytes << 20)
    with disk.open("rb") as whole, volume.open("wb") as part:
        whole.seek(PARTITION)
        part.write(whole.read(1 << 20))
        part.truncate(disk.stat().st_size - PARTITION)
    checked = subprocess.run(["/usr/sbin/fsck.fat", "-nv", volume], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
    assert "16 bit entries" in checked.stdout


@pytest.mark.parametrize("name", ["command", "floppies"])
def test_a_shipped_program_is_what_its_source_gives(tmp_path, name):
    folder = resources.EMULATORS / "dosbox"
    built = assemble(folder / f"{name}.asm", tmp_path / "built.com")
    assert built == (folder / f"{name}.com").read_bytes()


async def test_sound_outlasts_a_work_that_starts_thousands_of_programs(tmp_path, start):
    """Each changes the window's title, which SDL 1.2 tells PulseAudio from the wrong thread."""
    files = {
        "GO.BAT": b"COUNT\r\nif errorlevel 1 TONE\r\nGO\r\n",
        # Ends with 1 at every 2,048th start, by a count in the BIOS's area for programs.
        "COUNT.COM": bytes.fromhex("31c0 8ed8 ff06f004 f706f004ff07 0f94c0 b44c cd21"),
        # The PC speaker at 1,193 Hz, for ever.
        "TONE.COM": bytes.fromhex("b0b6 e643 b8e803 e642 88e0 e642 b003 e661 f4 ebfd"),
    }
    disc = cd(disc_of(tmp_path / "disc.iso", files))
    emulator = await start(ViewPath(shipped("dos"), [disc], startup=Startup(0, "GO.BAT")))
    heard = bytearray()
    emulator.display.listeners.add(Mock(sound_played=heard.extend))
    await until(lambda: len(heard) > 50_000 and np.frombuffer(bytes(heard), "<i2").std() > 300)
