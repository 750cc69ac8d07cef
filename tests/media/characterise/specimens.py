"""Small files of each kind, laid out by hand from the formats' descriptions."""

import binascii
import io
import struct
import wave

import av
from PIL import Image


def picture(kind, size=(40, 30), **options):
    saved = io.BytesIO()
    Image.new("RGB", size).save(saved, kind, **options)
    return saved.getvalue()


PICT = (
    bytes(512) + struct.pack(">H4h", 0, 0, 0, 30, 40) + b"\0\x11\2\xff\x0c\0" + bytes(25) + b"\xff"
)
FLC = struct.pack("<IHHHHHHI", 144, 0xAF12, 10, 320, 200, 8, 3, 100).ljust(128, b"\0")
FLC += struct.pack("<IHH8x", 16, 0xF1FA, 0)
_TRACK = b"\0\xff\x51\3\x0f\x42\x40\0\x90\x3c\x40\x81\x40\x3c\0\0\xff\x2f\0"
MIDI = struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 96, b"MTrk", len(_TRACK)) + _TRACK
PDF = b"""%PDF-1.2
1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj
2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj
3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]>>endobj
4 0 obj<</Producer(Distiller 3.0)>>endobj
trailer<</Root 1 0 R/Info 4 0 R>>
%%EOF
"""


def wav(frames=11025):
    saved = io.BytesIO()
    with wave.open(saved, "wb") as sound:
        sound.setparams((1, 1, 22050, 0, "NONE", ""))
        sound.writeframes(b"\x80" * frames)
    return saved.getvalue()


def recording(container, video=None, audio=None):
    """One second of it."""
    saved = io.BytesIO()
    with av.open(saved, "w", container) as output:
        sources = []
        if video:
            stream = output.add_stream(video, 25, width=32, height=24)
            stream.pix_fmt = (
                stream.codec.video_formats[0].name if video != "mpeg1video" else "yuv420p"
            )
            frames = [av.VideoFrame.from_image(Image.new("RGB", (32, 24))) for _ in range(25)]
            sources.append((stream, frames))
        if audio:
            frame = av.AudioFrame("s16", "mono", 22050)
            frame.planes[0].update(bytes(frame.planes[0].buffer_size))
            frame.sample_rate = 22050
            sources.append((output.add_stream(audio, 22050, layout="mono"), [frame]))
        for stream, frames in sources:
            for frame in (*frames, None):
                output.mux(stream.encode(frame))
    return saved.getvalue()


def mz(header=b""):
    stub = struct.pack("<2sHH18xH34xI", b"MZ", 128, 1, 0x40, 128 if header else 0)
    return stub.ljust(128, b"\0") + header.ljust(256, b"\0")


def ne(flags=0x0302, system=2):
    return mz(struct.pack("<2s10xH40xB7xBB", b"NE", flags, system, 10, 3))


def pe(flags=0x010F, subsystem=2, machine=0x14C, linked=880_000_000):
    coff = struct.pack("<4sHHI8xHH", b"PE", machine, 1, linked, 224, flags)
    return mz(coff + struct.pack("<H46xHH16xH", 0x10B, 4, 0, subsystem))


def le(system, flags):
    return mz(struct.pack("<2s8xH4xI", b"LE", system, flags))


def resource_fork(*resources):
    """Of (type, id, content), one of each type."""
    data = types = references = b""
    for kind, number, content in resources:
        types += struct.pack(">4sHH", kind, 0, 2 + 8 * len(resources) + len(references))
        references += struct.pack(">hhI4x", number, -1, len(data))
        data += struct.pack(">I", len(content)) + content
    listing = struct.pack(">24xHHh", 28, 0, len(resources) - 1) + types + references
    return struct.pack(">4I240x", 256, 256 + len(data), len(data), len(listing)) + data + listing


CODE = (b"CODE", 0, bytes(24))


def cfrg(usage=1):
    return b"cfrg", 0, struct.pack(">10xH18xH4s18xBB16xH2x", 1, 1, b"pwpc", usage, 1, 44)


def pef(library=b"InterfaceLib", main=1):
    loader = struct.pack(">i36xI12x", main, 56) + library + b"\0"
    section = struct.pack(">16xIIB3x", len(loader), 68, 4)
    return struct.pack(">12sI16xH6x", b"Joy!peffpwpc", 1, 1) + section + loader


def mach_o(kind):
    return struct.pack(">7I", 0xFEEDFACE, 18, 0, kind, 0, 0, 0)


def mac_binary(name, mac_type, data=b"", resource=b"", checksum=True):
    head = struct.pack(">x64p4s4s10xII33x", name, mac_type, b"TEST", len(data), len(resource))
    head += struct.pack(">H2x", binascii.crc_hqx(head, 0) if checksum else 0)
    return head + b"".join(fork + bytes(-len(fork) % 128) for fork in (data, resource))


def apple_single(name, mac_type, data=b"", resource=b""):
    parts = {3: name, 9: mac_type + b"TEST" + bytes(24), 2: resource, 1: data}
    head, body = struct.pack(">II16xH", 0x51600, 0x20000, 4), b""
    for kind, content in parts.items():
        head += struct.pack(">III", kind, 74 + len(body), len(content))
        body += content
    return head + body


def settings(version):
    return struct.pack(">HH4h24xH26x", 64, version, 0, 0, 480, 640, version)


def rifx(kind, tag, content, order=">", start=0):
    """A container of one chunk, whose offsets count as if it lay at `start`."""
    step = 1 if order == ">" else -1
    head = struct.pack(
        f"{order}4sI4s4sIII16x",
        b"RIFX"[::step],
        0,
        kind[::step],
        b"imap"[::step],
        24,
        1,
        start + 44,
    )
    listing = struct.pack(f"{order}4sIHHII12x", b"mmap"[::step], 44, 24, 20, 1, 1)
    entry = struct.pack(f"{order}4sII8x", tag[::step], len(content), start + 96)
    chunk = b"" if tag == b"File" else struct.pack(f"{order}4sI", tag[::step], len(content))
    return head + listing + entry + chunk + content


def movie(version, order=">", kind=b"MV93", start=0):
    return rifx(kind, b"DRCF", settings(version), order, start)


AFTERBURNER = b"XFIR\0\1\0\0MDGFrevF\x05\x88\x01\x01\x8d\x24"
MMM = struct.pack("<4sI8sII4s3I", b"RIFF", 100, b"RMMPCFTC", 20, 0, b"VWCF", 70, 1024, 40)
MMM += struct.pack("<4sII2x", b"VWCF", 70, 1024) + settings(0x404)


def windows_projector(program, tag, version):
    start = len(program) + 8
    bundle = rifx(b"APPL", b"File", movie(version, "<", start=start + 96), "<", start)
    return program + tag + struct.pack("<I", start) + bundle + struct.pack("<I", len(program))


def sized_movie(kind, start=0):
    whole = movie(0x4C2, kind=kind, start=start)
    return whole[:4] + struct.pack(">I", len(whole) - 8) + whole[8:]


def mac_projector(files):
    """The data fork of one that holds a file of each kind, by its path."""
    names = b"".join(struct.pack(">I", len(n)) + n.encode() + bytes(-len(n) % 4) for n in files)
    names = struct.pack(">4s4xI12xI4xH", b"Dict", 0, len(files), 18) + names
    first = 8 + 76 + 20 * (len(files) + 1) + len(names)
    places = [first + n * len(sized_movie(b"MV93")) for n in range(len(files))]
    entries = [(b"Dict", first - len(names)), *((b"File", place) for place in places)]
    head = struct.pack(">4sI4s4x4s4s8xI16x", b"PJ97", 8, b"RIFX", b"APPL", b"imap", 52)
    head += struct.pack(">4s4xHH4xI12x", b"mmap", 24, 20, len(entries))
    head += b"".join(struct.pack(">4s4xI8x", *entry) for entry in entries)
    return head + names + b"".join(map(sized_movie, files.values(), places))


PROJECTOR_3 = ne() + struct.pack("<H5xI9p", 1, 0, b"MAIN.MMM") + struct.pack("<I", len(ne()))
