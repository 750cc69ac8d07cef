"""A Director 3 movie that shows what reaches it, and a reader for its stage.

Each value is a black square in a row of its own, that many pixels from the left. The cursor
is in the picture too: keep it from the middle of a row, left of its square.
The key T plays 440 Hz from a file beside the movie.
"""

import io
import struct
import wave
from dataclasses import dataclass

import numpy as np
from PIL import Image

MOVIE = "PROBE.MMM"
STAGE = (640, 480)

_ROW = 40
_VALUES = ("the mouseH", "the mouseV", "the mouseDown", "charToNum(the key)", "222")
_FIRST_FRAME = [f"puppetSprite {n + 1}, TRUE" for n in range(len(_VALUES))]
_SECOND_FRAME = [
    *(f"set the locH of sprite {n + 1} to {value}" for n, value in enumerate(_VALUES)),
    'if the key = "t" and not soundBusy(1) then sound playFile 1, "TONE.WAV"',
    "go to the frame",
]


@dataclass(frozen=True)
class Stage:
    x: int
    y: int
    mouse_down: int
    character: int


def movie_files() -> dict[str, bytes]:
    chunks = {
        b"VWCF": _configuration(),
        b"VWSC": _score(),
        b"VWAC": _scripts(_FIRST_FRAME, _SECOND_FRAME),
    }
    return {MOVIE: _riff(chunks), "TONE.WAV": _tone()}


def movie_that_goes_to(path: str) -> bytes:
    scripts = _scripts(["nothing"], [f'go to movie "{path}"'])
    return _riff({b"VWCF": _configuration(), b"VWSC": _score(), b"VWAC": scripts})


def read_stage(image: Image.Image) -> Stage | None:
    if image.size != STAGE:
        return None
    dark = np.asarray(image.convert("L"))[_ROW // 2 :: _ROW][: len(_VALUES)] < 128
    *values, magic = dark.argmax(axis=1).tolist()
    return Stage(*values) if magic == int(_VALUES[-1]) and dark.any(axis=1).all() else None


def _configuration() -> bytes:
    width, height = STAGE
    version, first_member, last_member, tempo = 0x404, 1, 1, 0
    fields = (version, 0, 0, height, width, first_member, last_member, tempo)
    return struct.pack(">8HB11xH6xH10x", 48, *fields, 8, version)


def _score() -> bytes:
    rectangle, black, white, solid = 2, 127, 128, 1
    sprites = b"".join(
        struct.pack(">6B5H", 0, rectangle, black, white, 1, 0, solid, n * _ROW, 0, _ROW, _ROW)
        for n in range(len(_VALUES))
    )
    frames = b""
    for script in (1, 2):
        channels = bytes([script]).ljust(32, b"\0") + sprites
        frames += struct.pack(">HBB", len(channels) + 4, len(channels) // 2, 0) + channels
    return struct.pack(">I", len(frames) + 4) + frames


def _scripts(*frames: list[str]) -> bytes:
    first, second = ("\r".join(lines).encode() + b"\r" for lines in frames)
    index = struct.pack(">H" + "BxH" * 3, 2, 1, 0, 2, len(first), 0, len(first + second))
    return index + first + second


def _riff(chunks: dict[bytes, bytes]) -> bytes:
    table_size = 4 + 16 * (len(chunks) + 1)
    table, body = bytes(4), b""
    for tag, content in chunks.items():
        head = tag + struct.pack("<II", len(content) + 6, 1024)
        table += head + struct.pack("<I", 20 + table_size + len(body))
        body += head + bytes(2) + content + bytes(len(content) % 2)
    form = b"RMMPCFTC" + struct.pack("<I", table_size) + table + bytes(16) + body
    return b"RIFF" + struct.pack("<I", len(form)) + form


def _tone(rate: int = 22_050, seconds: int = 3) -> bytes:
    samples = 12_000 * np.sin(np.arange(rate * seconds) * 2 * np.pi * 440 / rate)
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, rate, 0, "NONE", ""))
        sound.writeframes(samples.astype("<i2").tobytes())
    return file.getvalue()
