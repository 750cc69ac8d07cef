"""MIDI, CD audio, films and colour depths under Wine, through a guest that does as it is told."""

import struct
import subprocess
from dataclasses import replace
from types import SimpleNamespace

import av
import numpy as np
import pytest

from eaas.emulation.display import to_image
from eaas.emulation.emulator import AudioTrack
from eaas.emulation.x11.cd_audio import table_of_contents
from tests.emulation.x11.support import cd
from tests.guests import windows
from tests.support import until
from tests.support.discs import disc_of
from tests.support.sessions import Ear
from tests.support.wine import wine_view_path

RED, GREEN, BLUE, WHITE = (200, 0, 0), (0, 200, 0), (0, 0, 255), (255, 255, 255)
SUCCESSFUL, ABORTED, FAILURE = "1", "4", "8"
OUT_OF_RANGE = "error 282"
# Of General MIDI's instruments, the ocarina is nearest to a sine wave.
OCARINA = 79


class Guest:
    def __init__(self, emulator):
        self.emulator = emulator
        self.ear = Ear(SimpleNamespace(emulator=emulator))

    async def ask(self, command):
        home = self.emulator.context.folder / "home"
        answer = home / "answer"
        answer.write_text("")
        (home / "new").write_text(command)
        (home / "new").rename(home / "command")
        await until(lambda: answer.read_text().endswith("\n"), 30)
        return answer.read_text().strip()

    async def do(self, *commands):
        for command in commands:
            assert not (await self.ask(command)).startswith("error"), command

    async def shows(self, colours):
        def matches():
            image = to_image(self.emulator.display.pixels).convert("RGB")
            return all(
                x < image.width and np.allclose(image.getpixel((x, y)), colour, atol=12)
                for (x, y), colour in colours.items()
            )

        await until(matches, 20)


def guest_disc(tmp_path, files=None, depth=32):
    program = tmp_path / "mci16.exe"
    source = f"{windows.__path__[0]}/mci16.asm"
    subprocess.run(["nasm", "-f", "bin", f"-DDEPTH={depth}", "-o", program, source], check=True)
    programs = {"GUEST.EXE": windows.compiled("multimedia.c"), "MCI16.EXE": program.read_bytes()}
    return disc_of(tmp_path / "guest.iso", programs | (files or {}))


def tone(hertz, seconds):
    return (np.sin(np.arange(44_100 * seconds) * 2 * np.pi * hertz / 44_100) * 12_000).astype("<i2")


def tune(note):
    """A standard MIDI file with one note of half a minute."""
    events = bytes([0, 0xC0, OCARINA, 0, 0x90, note, 127, 0xAD, 0, 0x80, note, 0, 0, 0xFF, 0x2F, 0])
    return struct.pack(">4sI3H4sI", b"MThd", 6, 0, 1, 96, b"MTrk", len(events)) + events


def add_sound(container, codec, samples, layout):
    stream = container.add_stream(codec, 44_100, layout=layout)
    frame = av.AudioFrame.from_ndarray(samples[None], "s16", layout)
    frame.sample_rate, frame.pts = 44_100, 0
    return [*stream.encode(frame), *stream.encode()]


def audio_track(tmp_path, number, start, *pitches):
    """Two seconds of each pitch."""
    path = tmp_path / f"{number}.flac"
    samples = np.repeat(np.concatenate([tone(hertz, 2) for hertz in pitches]), 2)
    with av.open(str(path), "w") as container:
        container.mux(add_sound(container, "flac", samples, "stereo"))
    return AudioTrack(number, start, 150 * len(pitches), path)


def film(path, codec, pixel_format):
    """Four seconds with a tone: red, and then green."""
    with av.open(str(path), "w") as container:
        video = container.add_stream(codec, 5, width=64, height=48, pix_fmt=pixel_format)
        packets = add_sound(container, "pcm_s16le", tone(550, 4), "mono")
        for number in range(20):
            if pixel_format == "pal8":
                palette = np.zeros((256, 4), np.uint8)
                palette[:2] = (255, *RED), (255, *GREEN)
                indexes = np.full((48, 64), number // 10, np.uint8)
                frame = av.VideoFrame.from_ndarray((indexes, palette), "pal8")
            else:
                pixels = np.full((48, 64, 3), (RED, GREEN)[number // 10], np.uint8)
                frame = av.VideoFrame.from_ndarray(pixels, "rgb24")
            frame.pts = number
            packets += video.encode(frame)
        container.mux([*packets, *video.encode()])
    return path.read_bytes()


async def test_midi_is_heard_by_every_way_that_windows_has(tmp_path, start):
    disc = guest_disc(tmp_path, {"A.MID": tune(69), "E.MID": tune(76)})
    emulator = await start(wine_view_path(disc, program="GUEST.EXE"))
    guest = Guest(emulator)
    assert await guest.ask("devices") == "1"
    await guest.do("open a.mid alias tune")
    assert emulator._midi.child is None

    await guest.do("play tune")
    await guest.ear.hears(440)
    await emulator.set_paused(True)
    await guest.ear.hears_nothing()
    await emulator.set_paused(False)
    await guest.ear.hears(440)
    await guest.do("close tune")
    await guest.ear.hears_nothing()

    # The second note has the running status.
    await guest.do(f"short {OCARINA:x}c0", "short 004890", "short 7f48")
    await guest.ear.hears(523)
    await guest.do("volume 0")
    await guest.ear.hears_nothing()
    await guest.do("volume ffffffff")
    await guest.ear.hears(523)
    await guest.do("hush")
    await guest.ear.hears_nothing()

    await guest.do("stream 74")
    await guest.ear.hears(587)
    await emulator.reset()
    await guest.ear.hears_nothing()
    assert emulator._midi.child is None

    await guest.do("run mci16.exe play e.mid wait")
    await guest.ear.hears(659)


async def test_cd_audio_answers_and_plays_from_the_discs_tracks(tmp_path, start):
    tracks = [audio_track(tmp_path, 2, 1050, 440, 550), audio_track(tmp_path, 3, 1500, *[660] * 15)]
    plain = disc_of(tmp_path / "plain.iso", {"A.TXT": b"a"})
    view_path = wine_view_path(guest_disc(tmp_path), plain, program="GUEST.EXE")
    media = [replace(view_path.media[0], audio=tracks), view_path.media[1]]
    emulator = await start(replace(view_path, media=media))
    guest = Guest(emulator)
    for command, answer in (
        ("open cdaudio alias cd shareable", "1"),
        ("capability cd device type", "cdaudio"),
        ("status cd media present", "true"),
        ("status cd number of tracks", "3"),
        ("status cd type track 1", "other"),
        ("status cd type track 2", "audio"),
        ("status cd time format", "msf"),
        ("status cd position track 2", "00:16:00"),
        ("status cd length track 2", "00:06:00"),
        ("status cd length track 4", OUT_OF_RANGE),
        ("status cd length", "00:50:00"),
        ("set cd time format milliseconds", ""),
        ("status cd position track 3", "22000"),
        ("seek cd to 23000", ""),
        ("set cd time format tmsf", ""),
        ("status cd position", "03:00:01:00"),
        ("status cd current track", "3"),
        ("play cd from 5", OUT_OF_RANGE),
        ("status cd mode", "stopped"),
    ):
        assert await guest.ask(command) == answer, command

    await guest.do("play cd from 2:0:2:0 to 2:0:4:0 notify")
    await guest.ear.hears(550)
    assert await until(lambda: guest.ask("notifications")) == SUCCESSFUL
    assert await guest.ask("status cd position") == "02:00:04:00"
    await guest.ear.hears_nothing()

    await guest.do("play cd from 3 to 4 notify")
    await guest.ear.hears(660)
    assert await guest.ask("status cd mode") == "playing"
    await guest.do("pause cd")
    assert await until(lambda: guest.ask("notifications")) == ABORTED
    paused_at = await guest.ask("status cd position")
    await guest.ear.hears_nothing()
    assert await guest.ask("status cd position") == paused_at > "03:00:00:00"
    await guest.do("resume cd")
    await guest.ear.hears(660)
    await emulator.set_paused(True)
    await guest.ear.hears_nothing()
    await emulator.set_paused(False)
    assert await guest.ask("status cd mode") == "playing"

    await guest.do("play cd notify")
    await emulator.change_medium(0, 1)
    assert await until(lambda: guest.ask("notifications")) == FAILURE
    await guest.ear.hears_nothing()
    assert await guest.ask("status cd number of tracks") == "1"
    await emulator.change_medium(0, None)
    assert await guest.ask("status cd media present") == "false"

    await emulator.change_medium(0, 0)
    await guest.do("play cd from 3", "close cd")
    await guest.ear.hears(660)
    await guest.do("stop cdaudio")
    await guest.ear.hears_nothing()
    await guest.do(r"run d:\mci16.exe play cdaudio from 0:22:0 wait")
    await guest.ear.hears(660)
    assert not list(emulator.context.folder.rglob("*.pcm"))


@pytest.mark.parametrize(
    ("audio", "expected"),
    [
        ([], [(150, 100, False)]),
        ([(2, 250, 75), (3, 400, 75)], [(150, 250, False), (400, 150, True), (550, 75, True)]),
        ([(1, 0, 75)], [(150, 11_475, True), (11_625, 100, False)]),
    ],
    ids=["data", "mixed mode", "enhanced"],
)
def test_the_table_of_contents(tmp_path, audio, expected):
    (image := tmp_path / "data.iso").write_bytes(bytes(100 * 2048))
    tracks = [AudioTrack(*numbers, tmp_path) for numbers in audio]
    assert table_of_contents(cd(image, audio=tracks)) == expected


async def test_films_play_with_sound_and_directdraw_fills_the_picture(tmp_path, start):
    codecs = {"cinepak": "rgb24", "msvideo1": "rgb555le", "msrle": "pal8"}
    films = {f"{name}.avi": film(tmp_path / f"{name}.avi", name, codecs[name]) for name in codecs}
    guest = Guest(await start(wine_view_path(guest_disc(tmp_path, films), program="GUEST.EXE")))
    assert await guest.ask("screen") == "32 bits, mode 32, palette 0 of 0"
    for name in films:
        await guest.do(f"open {name} alias film style popup", "put film window at 0 0 64 48")
        await guest.do("play film to 9")
        await guest.shows({(30, 24): RED})
        await guest.ear.hears(550)
        await guest.do("play film from 10")
        await guest.shows({(30, 24): GREEN})
        await guest.do("close film")
        await guest.ear.hears_nothing()

    for colour in RED, GREEN:
        await guest.do("directdraw {} {} {}".format(*colour))
        await guest.shows(
            {(319, 0): colour, (0, 239): colour, (299, 219): colour, (319, 239): BLUE}
        )
        await until(lambda: guest.emulator.display.pixels.shape == (240, 320))


async def test_256_colours_have_a_palette_that_can_be_animated(tmp_path, start):
    disc = guest_disc(tmp_path, {"A.MID": tune(69)}, depth=8)
    display = {"width": 640, "height": 480, "colour_depth": 8}
    guest = Guest(await start(wine_view_path(disc, program="GUEST.EXE", display=display)))
    assert await guest.ask("screen") == "8 bits, mode 8, palette 1 of 256"
    left, right = (100, 150), (300, 150)
    await guest.do("black")
    await guest.shows({left: (0, 0, 0), right: (0, 0, 0)})
    for colours in (RED, GREEN), (GREEN, RED), (WHITE, WHITE), (BLUE, RED):
        for entry, colour in enumerate(colours, 20):
            await guest.do("animate {} {} {} {}".format(entry, *colour))
        await guest.shows(dict(zip((left, right), colours, strict=True)))

    await guest.do("run mci16.exe play a.mid wait")
    await guest.ear.hears(440)
    await guest.do("directdraw {} {} {}".format(*GREEN))
    await guest.shows({(319, 0): GREEN, (319, 239): BLUE})


async def test_thousands_of_colours_have_no_palette(tmp_path, start):
    view_path = wine_view_path(
        guest_disc(tmp_path), program="GUEST.EXE", display={"colour_depth": 16}
    )
    assert await Guest(await start(view_path)).ask("screen") == "16 bits, mode 16, palette 0 of 0"
