"""One guest for each emulator that answers a key at once, with the whole screen and with sound.

Sixteen bars show MARK plus the presses of B in their green, the lowest bit on the left, and each
press turns the red over. T starts a low tone. B then raises it, and any other key lowers it again.
"""

import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pycdlib

from tests.guests.windows import compiled

MARK = 0xA000
CODE_ROWS = 16
"""The height of each row of bars above the cloud: the frame's number, then the frames drawn."""


def _assemble(target, *options):
    source = Path(__file__).with_suffix(".asm")
    subprocess.run(["nasm", *options, "-o", target, source], check=True)
    return target


def boot_disc(folder):
    iso = pycdlib.PyCdlib()
    iso.new(vol_ident="REFLEX")
    iso.add_file(str(_assemble(folder / "reflex.bin")), "/REFLEX.BIN;1")
    iso.add_eltorito("/REFLEX.BIN;1", media_name="noemul")
    iso.write(str(folder / "reflex.iso"))
    return folder / "reflex.iso"


def dos_program(folder):
    return _assemble(folder / "REFLEX.COM", "-DDOS")


def page(folder):
    (folder / "index.htm").write_bytes(Path(__file__).with_suffix(".html").read_bytes())
    return folder / "index.htm"


def windows_program(folder, size, animated=False):
    if animated:
        (folder / "CLOUD").write_bytes(
            np.pad(_cloud(size)[..., ::-1], [(0, 0), (0, 0), (0, 1)]).tobytes()
        )
    program = folder / "START.EXE"
    program.write_bytes(compiled("reflex.c", f"-DWIDTH={size[0]}", f"-DHEIGHT={size[1]}"))
    return program


@cache
def _cloud(size):
    """Twice the screen each way."""
    width, height = 2 * size[0], 2 * size[1]
    noise = np.fft.rfft2(np.random.default_rng(1997).normal(size=(height, width)))
    frequency = np.hypot(*np.meshgrid(np.fft.rfftfreq(width), np.fft.fftfreq(height)))
    cloud = np.fft.irfft2(noise / (frequency + 0.008) ** 2.5)
    stops = np.array([(24, 40, 104), (120, 72, 136), (232, 136, 72), (248, 224, 144)])
    places = np.linspace(*np.percentile(cloud, [0.5, 99.5]), len(stops))
    return np.stack([np.interp(cloud, places, part) for part in stops.T], 2).astype(np.uint8)


def _number(pixels, row):
    width = pixels.shape[1]
    bars = pixels[row * CODE_ROWS + CODE_ROWS // 2, width // 32 :: width // 16, 1]
    return sum(int(green > 127) << bit for bit, green in enumerate(bars))


def drawing_rate(earlier, later):
    """The frames a second that the guest drew between two pictures of the cloud."""
    due, drawn = (
        _number(np.asarray(later), row) - _number(np.asarray(earlier), row) for row in (0, 1)
    )
    return 60 * drawn / due


def psnr(image):
    """Of a picture of the cloud, against the frame whose number it shows."""
    pixels, (width, height) = np.asarray(image), image.size
    frame = _number(pixels, 0)
    left, top = abs(3 * frame % (2 * width) - width), abs(2 * frame % (2 * height) - height)
    expected = _cloud(image.size)[top : top + height, left : left + width]
    error = np.mean((pixels - expected.astype(float))[2 * CODE_ROWS :] ** 2)
    return 10 * np.log10(255**2 / error) if error else np.inf
