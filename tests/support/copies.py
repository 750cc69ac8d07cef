"""A disc with the period's pictures, sound, video and text, and one damaged file."""

import io
import struct
from fractions import Fraction

import av
import numpy as np
from PIL import Image

from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from tests.support.discs import disc_of

WIDTH, HEIGHT = 96, 64
TEXT = "Café crème, “à la carte”, pour le déjeuner.\r\n" * 4


def picture(shift=0):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    rings = np.hypot(x - WIDTH / 2 - shift, y - HEIGHT / 2) // 6 % 2 * 150
    return Image.fromarray(np.dstack([x * 2 + 40, rings + 40, y * 3 + 30]).astype(np.uint8))


def palette_bmp(shift=0):
    picture(shift).quantize(64).save(saved := io.BytesIO(), "BMP")
    return saved.getvalue()


def pict():
    """Version 2, with one DirectBitsRect whose rows are packed a colour at a time."""
    frame = struct.pack(">4h", 0, 0, HEIGHT, WIDTH)
    dpi = struct.pack(">2I", 72 << 16, 72 << 16)
    body = frame + b"\x00\x11\x02\xff\x0c\x00\xff\xfe\0\0" + dpi + frame + bytes(4)
    body += b"\x00\x01\x00\x0a" + frame
    body += struct.pack(">HIH", 0x9A, 0xFF, 0x8000 | WIDTH * 4) + frame
    body += struct.pack(">HHI", 0, 4, 0) + dpi + struct.pack(">4H3I", 16, 32, 3, 8, 0, 0, 0)
    body += frame + frame + bytes(2)
    for row in np.asarray(picture(20)):
        packed = b"".join(bytes([WIDTH - 1]) + colour.tobytes() for colour in row.T)
        body += struct.pack(">H", len(packed)) + packed
    body += bytes(len(body) % 2) + b"\x00\xff"
    return bytes(512) + struct.pack(">H", (len(body) + 2) & 0xFFFF) + body


def aiff():
    tone = (np.sin(np.arange(22_050) * 2 * np.pi * 440 / 22_050) * 12_000).astype(np.int16)
    with av.open(saved := io.BytesIO(), "w", "aiff") as container:
        stream = container.add_stream("pcm_s16be", 22_050, layout="mono")
        frame = av.AudioFrame.from_ndarray(tone[None], "s16", "mono")
        frame.sample_rate = 22_050
        container.mux(stream.encode(frame) + stream.encode())
    return saved.getvalue()


def cinepak():
    with av.open(saved := io.BytesIO(), "w", "mov") as container:
        stream = container.add_stream("cinepak", 5, width=WIDTH, height=HEIGHT, pix_fmt="rgb24")
        for number in range(5):
            frame = av.VideoFrame.from_image(picture(number * 4))
            frame.pts, frame.time_base = number, Fraction(1, 5)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return saved.getvalue()


def period_files():
    return {
        "Title.bmp": palette_bmp(),
        "more/Same.bmp": palette_bmp(),
        "Map.pct": pict(),
        "Theme.aif": aiff(),
        "Intro.mov": cinepak(),
        "Menu.txt": TEXT.encode("cp1252"),
        "Torn.bmp": palette_bmp(9)[:1500],
        "Work.dat": bytes(range(256)),
    }


async def add_work(installation, folder, files, title="Rings", publish=False):
    disc = disc_of(folder / f"{title}.iso", files)
    description = Description(title=title, rights="© the artist")
    made = await ingest(installation, [disc], description, agent="Anna", publish=publish)
    return made.artifact.id
