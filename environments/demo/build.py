"""Rebuild the demo discs byte for byte, and with --thumbnails photograph them in a session."""

import argparse
import asyncio
import io
import os
import struct
import subprocess
import tempfile
import textwrap
import time
from pathlib import Path
from unittest import mock

import pycdlib
import yaml

from eaas.emulation.display import to_image
from eaas.sessions.controller import Controller
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import open_installation
from eaas.workflows.artifacts.records import Description, set_published
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.playback.play import start_session

DEMO = Path(__file__).parent
MASTERING_TIME = 1767225600.0  # 2026-01-01 UTC
DOS_PROGRAMS = {"rose-window": "ROSE.COM"}
"""The other works boot by themselves, or are web pages."""
# Seconds to wait, what to press then, and seconds to wait after it.
POSES = {
    "lit-windows": (4.0, [], 0.0),
    "night-flight": (4.0, [["Space"]], 2.0),
    "rain-garden": (4.0, [["Space"]], 2.7),
    "rose-window": (6.0, [["Space"]] * 4, 1.0),
    "thread-harp": (4.0, [["Space"]], 1.6),
}


def assemble(work: Path) -> bytes:
    """Return the boot image or DOS program of the work in this folder."""
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder, "work.bin")
        includes = ["-I", f"{DEMO / 'lib'}/", "-I", f"{work}/"]
        subprocess.run(
            ["nasm", "-f", "bin", *includes, "-o", str(image), str(work / "work.asm")], check=True
        )
        return image.read_bytes()


def midi_track(channel: int, instrument: int, loudness: int, notes: str) -> bytes:
    """Return one part of a score, at one tick a beat."""
    events, sounding, wait = bytearray([0, 0xC0 + channel, instrument]), 0, 0
    for word in [*notes.split(), "."]:
        if word != "-" and sounding:
            events += bytes([wait, 0x80 + channel, sounding, 0])
            sounding = wait = 0
        if word not in "-.":
            accidental = word.count("#") - word.count("b")
            sounding = "C D EF G A B".index(word[0]) + accidental + 12 * (int(word[-1]) + 1)
            events += bytes([wait, 0x90 + channel, sounding, loudness])
            wait = 0
        wait += 1
    return bytes(events)


def midi_file(beats_per_minute: int, tracks: list[bytes]) -> bytes:
    tempo = b"\0\xff\x51\3" + (60_000_000 // beats_per_minute).to_bytes(3, "big")
    ended = [track + b"\0\xff\x2f\0" for track in (tempo, *tracks)]
    chunks = (b"MTrk" + struct.pack(">I", len(track)) + track for track in ended)
    return b"MThd" + struct.pack(">IHHH", 6, 1, len(ended), 1) + b"".join(chunks)


def web_files(work: Path) -> dict[str, bytes]:
    """Return the pages, a MIDI file for each part of the score, and one for all together."""
    score = yaml.safe_load((work / "score.yaml").read_text(encoding="utf-8"))
    parts = score["parts"]
    tunes = {name: [midi_track(0, **part | {"loudness": 105})] for name, part in parts.items()}
    tunes["street"] = [midi_track(n, **part) for n, part in enumerate(parts.values())]
    files = {page.name: page.read_bytes() for page in sorted((work / "pages").iterdir())}
    for name, tracks in tunes.items():
        files[f"{name}.mid"] = midi_file(score["beats_per_minute"], tracks)
    return {f"/{name.upper()};1": content for name, content in files.items()}


def readme(work: Path) -> bytes:
    """Return the wall text as a DOS text file."""
    label = yaml.safe_load((work / "description.yaml").read_text(encoding="utf-8"))
    if (work / "pages").is_dir():
        start = "Open INDEX.HTM in a web browser."
        needs = "JavaScript and General MIDI"
    elif program := DOS_PROGRAMS.get(work.name):
        start = f"Run {program} under DOS, and leave it with Alt+X."
        needs = "a 486DX, VESA graphics, a mouse driver and an AdLib"
    else:
        start = "Start a PC from this disc."
        needs = "VESA graphics, a PS/2 mouse and a Sound Blaster 16"
    paragraphs = [
        f"{label['title']} ({label['year']}), by {label['artist']}",
        label["description"],
        label["instructions"],
        f"{start} It needs {needs}.",
    ]
    text = "\n\n".join(textwrap.fill(paragraph, 72) for paragraph in paragraphs) + "\n"
    return text.replace("\n", "\r\n").encode("cp437")


def master(work: Path) -> bytes:
    """Return the work as an ISO."""
    program = f"/{DOS_PROGRAMS.get(work.name, 'WORK.BIN')};1"
    is_web = (work / "pages").is_dir()
    files = web_files(work) if is_web else {program: assemble(work)}
    files["/README.TXT;1"] = readme(work)
    disc = io.BytesIO()
    # pycdlib stamps everything with the current time and has no setting for it.
    with mock.patch("time.time", return_value=MASTERING_TIME):
        iso = pycdlib.PyCdlib()
        iso.new(vol_ident=work.name.upper().replace("-", "_"), app_ident_str="EAAS")
        for name, content in files.items():
            iso.add_fp(io.BytesIO(content), len(content), name)
        if not (is_web or work.name in DOS_PROGRAMS):
            iso.add_eltorito(program, media_name="noemul")
        iso.write_fp(disc)
        iso.close()
    return disc.getvalue()


async def photograph(disc: Path) -> None:
    """Save a screenshot beside the disc."""
    before, strokes, after = POSES[disc.stem]
    with tempfile.TemporaryDirectory() as folder:
        async with (
            open_installation(Path(folder)) as installation,
            Controller.open(
                installation.settings, installation.sandbox, Path(folder, "sessions")
            ) as controller,
        ):
            work = (await ingest(installation, [disc], Description(), agent="build")).artifact
            await set_published(installation, work.id, True, "build")
            session = await start_session(
                installation, controller, work.id, None, "127.0.0.1", STAFF
            )
            await asyncio.sleep(before)
            await session.press(strokes)
            await asyncio.sleep(after)
            picture = to_image(session.emulator.display.pixels)
    picture.save(disc.with_name("thumbnail.png"), optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--thumbnails", action="store_true", help="also retake thumbnail.png")
    arguments = parser.parse_args()
    os.environ["TZ"] = "UTC"  # ISO 9660 dates carry the time zone.
    time.tzset()
    for source in sorted(DEMO.glob("*/description.yaml")):
        disc = source.with_name(f"{source.parent.name}.iso")
        disc.write_bytes(master(source.parent))
        if arguments.thumbnails:
            asyncio.run(photograph(disc))


if __name__ == "__main__":
    main()
