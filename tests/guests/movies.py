"""Films, panoramas and Video CDs whose colours say which moment or heading is shown."""

import io
import struct
import zlib
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
from PIL import Image

from eaas.media.containers.signatures import SYNC
from eaas.media.extraction import Extraction
from tests.media.characterise.specimens import mac_binary, resource_fork
from tests.media.containers import rips
from tests.media.filesystems import images
from tests.support.sessions import shipped_view_path

PROBE = Path(__file__).with_name("probe.lua")
COLOURS = {
    "red": (255, 0, 0),
    "green": (0, 255, 0),
    "blue": (0, 0, 255),
    "yellow": (255, 255, 0),
    "cyan": (0, 255, 255),
    "magenta": (255, 0, 255),
}


def player_of(*discs, startup=None):
    view_path = shipped_view_path("movie", *discs, startup=startup)
    return replace(view_path, extract=Extraction([(disc, []) for disc in discs]))


def _sine(hertz, seconds):
    wave = np.sin(np.arange(44_100 * seconds) * 2 * np.pi * hertz / 44_100) * 12_000
    return np.repeat(wave, 2).astype("<i2")


def tone(hertz, seconds=10):
    return rips.wav(_sine(hertz, seconds).tobytes())


def film(colours, container="mov", codec="qtrle", rate=1, hertz=None, size=(64, 48)):
    """A frame of each colour."""
    saved = io.BytesIO()
    with av.open(saved, "w", container) as output:
        video = output.add_stream(codec, rate, width=size[0], height=size[1])
        video.pix_fmt = "rgb24" if codec == "qtrle" else "yuv420p"
        sound = output.add_stream("mp2", 44_100, layout="stereo") if hertz else None
        for colour in colours:
            output.mux(
                video.encode(av.VideoFrame.from_image(Image.new("RGB", size, COLOURS[colour])))
            )
        output.mux(video.encode(None))
        if sound:
            samples = _sine(hertz, len(colours) // rate).reshape(1, -1)
            frame = av.AudioFrame.from_ndarray(samples, "s16", "stereo")
            frame.sample_rate = 44_100
            output.mux([*sound.encode(frame), *sound.encode(None)])
    return saved.getvalue()


def flc(first, second):
    """Five minutes, half in each colour. Only two of its frames hold a picture."""

    def frame(*chunks):
        return struct.pack("<IHH8x", 16 + sum(map(len, chunks)), 0xF1FA, len(chunks)) + b"".join(
            chunks
        )

    def picture(index):
        return struct.pack("<IH", 6 + 64 * 48, 16) + bytes([index]) * (64 * 48)

    palette = struct.pack("<IHHBB6B", 16, 4, 1, 0, 2, *COLOURS[first], *COLOURS[second])
    rest = frame(struct.pack("<IHH", 8, 7, 0)) * 149
    frames = frame(palette, picture(0)) + rest + frame(picture(1)) + rest
    header = struct.pack("<I6HI", 128 + len(frames), 0xAF12, 300, 64, 48, 8, 3, 1000)
    return header.ljust(128, b"\0") + frames


def atom(kind, *parts):
    return struct.pack(">I4s", 8 + sum(map(len, parts)), kind) + b"".join(parts)


def forks(movie, compressed=False):
    """The bare samples, with no atom around them, and a resource fork with their index."""
    start, at = movie.index(b"mdat") + 4, movie.rindex(b"moov") - 4
    index = bytearray(movie[at:])
    table = index.index(b"stco") + 12
    for place in range(table, table + 4 * int.from_bytes(index[table - 4 : table]), 4):
        struct.pack_into(">I", index, place, int.from_bytes(index[place : place + 4]) - start)
    if compressed:
        packed = atom(b"cmvd", struct.pack(">I", len(index)), zlib.compress(index))
        index = atom(b"moov", atom(b"cmov", atom(b"dcom", b"zlib"), packed))
    return movie[start:at], resource_fork((b"moov", 128, bytes(index)))


def unflattened(name, movie):
    """As MacBinary, from which a folder's disc gets both forks."""
    return mac_binary(name, b"MooV", *forks(movie))


def panorama(kind):
    """From left to right red, green, blue and yellow. `kind` is 1, vcyl, hcyl or cube."""
    colours = ["red", "green", "blue", "yellow"]
    columns, rows, size = 1, 4, (96, 192)
    if kind == "cube":
        colours, size = [*colours, "cyan", "magenta"], (96, 96)
    elif kind == "hcyl":
        columns, rows, size = 4, 1, (192, 96)
    else:
        colours.reverse()
    movie = film(colours, size=size)
    at, extent = movie.rindex(b"moov") - 4, (size[0] * columns, size[1] * rows)
    if kind == "1":
        angles = struct.pack(">2i16x", 0, 360 << 16)
        fields = (
            bytes(12),
            struct.pack(">I68x", 1),
            angles,
            struct.pack(">3I2x2H", *extent, 4, 1, 4),
        )
        handler, description, sample = b"STpn", atom(b"pano", *fields), bytes(8)
    else:
        angles = struct.pack(">9f", 0, 360, -20, 20, 5, 40, 0 if kind == "cube" else 315, 0, 30)
        layout = struct.pack(">2I2H16x4s", *extent, columns, rows, kind.encode())
        sample = atom(b"pdat", bytes(12), struct.pack(">4xI4x", 1), angles, layout)
        handler, description = b"pano", atom(b"\0\0\0\0", bytes(8))
    table = atom(
        b"stbl",
        atom(b"stsd", struct.pack(">II", 0, 1), description),
        atom(b"stts", struct.pack(">4I", 0, 1, 1, 1)),
        atom(b"stsc", struct.pack(">5I", 0, 1, 1, 1, 1)),
        atom(b"stsz", struct.pack(">3I", 0, len(sample), 1)),
        atom(b"stco", struct.pack(">3I", 0, 1, at + 8)),
    )
    media = atom(
        b"mdia", atom(b"hdlr", bytes(4), b"mhlr", handler, bytes(13)), atom(b"minf", table)
    )
    track = atom(b"trak", atom(b"tref", atom(b"imgt", struct.pack(">I", 1))), media)
    return movie[:at] + atom(b"free", sample) + atom(b"moov", movie[at + 8 :], track)


def video_cd(folder, stream, mode="MODE2/2352"):
    """A cue sheet. As on a real one, the film is a track of its own, and begins with a margin."""
    folder.mkdir()
    payloads = [bytes(2324)] * 30 + [stream[at : at + 2324] for at in range(0, len(stream), 2324)]
    image = images.master(folder, "-XA", files={"MPEGAV/AVSEQ01.DAT": b"-"})
    record, start = images.record_of(image, b"AVSEQ01.DAT;1"), image.stat().st_size // 2048 + 150
    images.patch(image, record + 2, images.both(start) + images.both(2048 * len(payloads)))
    images.patch(image, record + 46 + 4, b"\x15")
    sectors = [
        SYNC
        + bytes.fromhex(rips.msf(at + 150).replace(":", "") + "02")
        + b"\1\1\x62\x0f" * 2
        + data
        + bytes(4)
        for at, data in enumerate(payloads, start)
    ]
    (folder / "1.bin").write_bytes(rips.sectors(image.read_bytes(), mode))
    (folder / "2.bin").write_bytes(b"".join(sector[-int(mode[-4:]) :] for sector in sectors))
    film_track = rips.cue("2.bin", mode, number=2).replace("INDEX", "PREGAP 00:02:00\nINDEX")
    (sheet := folder / "video.cue").write_text(rips.cue("1.bin", mode) + film_track)
    return sheet
