"""A disc's worth of mixed files to their access formats, beside the bare tools."""

import asyncio
import os
import shutil
import sys
import time
from pathlib import Path
from statistics import median

from eaas.conversion.tools import imagemagick
from eaas.media.characterise import characterise_files
from eaas.workflows.app.installation import open_installation
from eaas.workflows.copies.conversion import open_converter
from tests.benchmarks.measure import Result, seconds
from tests.conversion import legacy

BARE = Path(__file__).with_name("bare_converters.py")
SCREEN, WINDOW = (640, 480), (160, 120)
VARIANTS = 2

# How many of every 50 files, and how to make one.
MIX = {
    "bmp": (11, lambda path, n: legacy.palette_scene(*SCREEN, n).save(path)),
    "pcx": (5, lambda path, n: legacy.palette_scene(*SCREEN, n).save(path)),
    "tif": (4, lambda path, n: legacy.scene(*SCREEN, n).save(path)),
    "pct": (7, lambda path, n: legacy.pict(path, legacy.palette_scene(*SCREEN, n))),
    "aiff": (6, lambda path, n: legacy.sound(path, "pcm_s16be", 22050, 5, hertz=300 + n)),
    "wav": (6, lambda path, n: legacy.sound(path, "pcm_u8", 11025, 3, hertz=300 + n)),
    "mov": (2, lambda p, n: legacy.movie(p, "cinepak", "rgb24", WINDOW, range(30), "pcm_s16be", n)),
    "avi": (
        2,
        lambda p, n: legacy.movie(p, "msvideo1", "rgb555le", WINDOW, range(30), "pcm_u8", n),
    ),
    "flc": (1, lambda path, n: legacy.flc(path, (320, 200), 20, n)),
    "txt": (6, lambda path, n: path.write_bytes(legacy.MAC_TEXT.encode("mac_roman") * (99 + n))),
}


def make_files(folder, count):
    """Encoding Cinepak is slow, so each file is made once and copied. Nothing caches results."""
    folder.mkdir()
    kinds = [kind for kind, (share, _) in MIX.items() for _ in range(share)]
    made = {}
    for number in range(count):
        kind, variant = kinds[number * 17 % len(kinds)], number % VARIANTS
        path = folder / f"{number:04}.{kind}"
        if (kind, variant) in made:
            shutil.copy(made[kind, variant], path)
        else:
            MIX[kind][1](path, variant)
            made[kind, variant] = path
    return folder


async def batch(data, found, copies, evaluate):
    """From opening the converter until its workers have gone and the measurements are stored."""
    async with open_installation(data) as installation:
        os.sync()
        start = time.perf_counter()
        async with open_converter(installation) as converter:
            conversions = [
                converter.convert(
                    path,
                    converter.access_format(facts).id,
                    copies / path.stem,
                    facts=facts,
                    evaluate=evaluate,
                )
                for path, facts in found
            ]
            reports = await asyncio.gather(*conversions)
        took = time.perf_counter() - start
    assert all((report.lossless is not None) == evaluate for report in reports)
    return took


async def identify(data, files):
    async with open_installation(data) as installation:
        return sorted(characterise_files(files.iterdir(), files, installation.sandbox))


def run(folder, quick):
    count, rounds = (100, 1) if quick else (500, 3)
    files, data, copies = make_files(folder / "files", count), folder / "data", folder / "copies"
    # Ingest has identified a disc's files already.
    found = asyncio.run(identify(data, files))

    def emptied():
        shutil.rmtree(copies, ignore_errors=True)
        copies.mkdir()
        return copies

    ours, theirs = [], []
    for _ in range(rounds):
        theirs.append(seconds(sys.executable, BARE, files, emptied(), imagemagick.program().find()))
        ours.append(asyncio.run(batch(data, found, emptied(), evaluate=False)))
    converting, bare = median(ours), median(theirs)
    detail = f"{converting:.1f} s against {bare:.1f} s"
    yield Result(f"{count} mixed files / the bare tools", converting / bare, "×", detail, 1.3)
    evaluating = asyncio.run(batch(data, found, emptied(), evaluate=True)) - converting
    yield Result("evaluating them / the bare tools", evaluating / bare, "×", f"{evaluating:.1f} s")
