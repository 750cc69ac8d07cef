"""What pages embed."""

import struct
import subprocess


def midi_note(key):
    """Two seconds of an ocarina, whose tone is nearly pure."""
    track = bytes([0, 0xC0, 79, 0, 0x90, key, 127, 4, 0x80, key, 0, 0, 0xFF, 0x2F, 0])
    return b"MThd" + struct.pack(">IHHH4sI", 6, 0, 1, 1, b"MTrk", len(track)) + track


def film(path, codec, colour, frequency, seconds=2):
    """One colour and one tone."""
    sources = (f"color={colour}:s=64x48:r=5:d={seconds}", f"sine={frequency}:d={seconds}:r=22050")
    inputs = [word for source in sources for word in ("-f", "lavfi", "-i", source)]
    command = ["ffmpeg", "-v", "error", *inputs, "-c:v", codec, "-c:a", "pcm_s16le", path]
    subprocess.run(command, check=True)
    return path.read_bytes()
