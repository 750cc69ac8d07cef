"""Sessions of the environment `web`, on discs that tests write."""

import struct
from dataclasses import replace

import numpy as np

from eaas.emulation.emulator import Startup
from eaas.media.extraction import Extraction
from tests.emulation.x11.support import shipped
from tests.guests import data_disc
from tests.support.sessions import shipped_view_path

BAR_HEIGHT = 36


def web_view_path(folder, files, **fields):
    """The first of the files starts. `fields` replace those of the shipped environment."""
    contents = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
    disc = data_disc(folder / "pages.iso", "PAGES", contents)
    return replace(
        shipped_view_path("web", disc, startup=Startup(0, next(iter(files)))),
        environment=shipped("web", **fields),
        extract=Extraction([(disc, [])]),
    )


def flash_movie(colour, frequency):
    """One frame of one colour, with a tone that goes on."""

    def tag(code, body=b""):
        return struct.pack("<HI", code << 6 | 0x3F, len(body)) + body

    samples = (10_000 * np.sin(np.arange(22_050) * 2 * np.pi * frequency / 22_050)).astype("<i2")
    plain_22_khz_16_bit, with_loops = 0x3A, 0x04
    body = b"".join(
        (
            bytes.fromhex("7800055f00000fa000"),  # The stage: 550 by 400.
            struct.pack("<HH", 12 << 8, 1),
            tag(9, colour.to_bytes(3, "big")),
            tag(14, struct.pack("<HBI", 1, plain_22_khz_16_bit, len(samples)) + samples.tobytes()),
            tag(15, struct.pack("<HBH", 1, with_loops, 999)),
            tag(1),
            tag(0),
        )
    )
    return b"FWS\x05" + struct.pack("<I", len(body) + 8) + body
