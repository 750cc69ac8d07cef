"""Real tools on old files: what comes out, and what is said to be lost."""

import asyncio
import binascii
import hashlib
import shutil
import struct
import subprocess

import av
import numpy as np
import pytest
from PIL import Image
from playwright.async_api import async_playwright

from eaas.base.errors import BadInput
from eaas.conversion.tools import imagemagick
from eaas.workflows.copies.conversion import format_risks
from tests.conversion import legacy
from tests.support.browser import launch_chromium

pytestmark = pytest.mark.asyncio(loop_scope="module")

PICTURES = ["TITLE.BMP", "MAP.PCX", "SCAN.TIF", "Splash"]
SOUNDS = ["Theme.aiff", "CLICK.WAV"]
MOVIES = ["Intro.mov", "WALK.avi", "LOGO.FLC"]
MISREAD = {8: legacy.palette_scene(240, 45), 16: legacy.scene(120, 45), 32: legacy.scene(64, 63)}
PAINT_RECTANGLE = struct.pack(">5h", 0x31, 0, 0, 16, 16)


def mac_binary(content):
    head = bytearray(128)
    head[1:8], head[65:73], head[83:87] = b"\6Splash", b"PICTttxt", len(content).to_bytes(4)
    head[122:126] = b"\x81\x81" + binascii.crc_hqx(bytes(head[:122]) + b"\x81\x81", 0).to_bytes(2)
    return bytes(head) + content + bytes(-len(content) % 128)


@pytest.fixture(scope="module")
def originals(files, tmp_path_factory):
    folder = shutil.copytree(files, tmp_path_factory.mktemp("more") / "originals")
    for name in PICTURES + SOUNDS + MOVIES:
        content = (folder / name).read_bytes()
        (folder / f"cut {name}").write_bytes(content[: len(content) * 3 // 4])
    (folder / "noise.bmp").write_bytes(np.random.default_rng(0).bytes(999))
    scratched = bytearray((folder / "LOGO.FLC").read_bytes())
    scratched[scratched.rindex(struct.pack("<IH", 64 * 48 + 6, 16)) + 4] = 99
    (folder / "scratched.flc").write_bytes(scratched)
    huge = bytearray((folder / "TITLE.BMP").read_bytes())
    huge[18:26] = struct.pack("<ii", 60_000, 60_000)
    (folder / "huge.bmp").write_bytes(huge)
    (folder / "Splash.bin").write_bytes(mac_binary((folder / "Splash").read_bytes()))
    shutil.copy(folder / "Splash", folder / "-x [1] %d:é.jpg")
    legacy.pict(folder / "resource.pct", legacy.palette_scene(seed=3), header=False)
    for bits, picture in MISREAD.items():
        legacy.pict(folder / f"{bits} bits.pct", picture, bits=bits)
    legacy.pict(folder / "drawn.pct", legacy.palette_scene(), PAINT_RECTANGLE)
    legacy.movie(folder / "held.mov", "qtrle", size=(63, 47), times=[0, 1, 5, 20])
    legacy.sound(folder / "deep.wav", "pcm_s24le", 44100, channels=2)
    legacy.sound(folder / "voice.mov", "adpcm_ima_qt")
    clear = legacy.scene()
    clear.putalpha(legacy.scene(seed=9).convert("L"))
    clear.save(folder / "clear.tga")
    legacy.scene().save(folder / "pages.tif", save_all=True, append_images=[legacy.scene(seed=8)])
    legacy.scene().convert("CMYK").save(folder / "print.tif")
    legacy.scene().save(folder / "today.png")
    deep = ["-size", "20x20", "gradient:red-blue", "-depth", "16", folder / "deep.tif"]
    subprocess.run([imagemagick.program().require(), *deep], check=True)
    return folder


def rgb(picture):
    return np.asarray(picture.convert("RGB"))


def lost(report):
    return {found.name for found in report.properties if found.loss}


async def test_access_copies_open_in_a_browser(convert):
    names = [*PICTURES, *SOUNDS, *MOVIES]
    copies = await asyncio.gather(
        *map(convert, names), convert("Intro.mov", "webm"), convert("Theme.aiff", "opus")
    )
    async with async_playwright() as playwright:
        browser = await launch_chromium(playwright)
        page = await browser.new_page()
        await page.goto(copies[0][1].parent.as_uri())
        seen = await page.evaluate(
            """copies => Promise.all(copies.map(([kind, src]) => new Promise((done, fail) => {
              const element = document.createElement(kind === "image" ? "img" : kind);
              element.onerror = () => fail(new Error(src));
              element.onload = () => done(element.naturalWidth);
              element.onended = () => done([element.videoWidth, +element.duration.toFixed(1)]);
              Object.assign(element, { src, muted: true }).play?.();
            })))""",
            [(report.mime.partition("/")[0], copy.as_uri()) for report, copy in copies],
        )
        await browser.close()
    sound, movie = [None, 0.5], [64, 0.6]
    assert seen == [64] * 4 + [sound] * 2 + [movie, movie, [64, 0.4], movie, sound]


@pytest.mark.parametrize("name", ["Splash", "Splash.bin", "resource.pct", "-x [1] %d:é.jpg"])
async def test_a_pict_gives_its_pixels_however_it_was_saved(convert, name):
    report, copy = await convert(name)
    assert np.array_equal(rgb(Image.open(copy)), rgb(legacy.palette_scene(seed=3)))
    assert (report.source_format, report.lossless) == ("pict", True)
    assert report.sha256 == hashlib.sha256(copy.read_bytes()).hexdigest()


@pytest.mark.parametrize("bits", MISREAD)
async def test_a_pict_of_a_width_that_imagemagick_misreads(convert, bits):
    report, copy = await convert(f"{bits} bits.pct")
    unused = 3 if bits == 16 else 0
    assert np.array_equal(rgb(Image.open(copy)) >> unused, rgb(MISREAD[bits]) >> unused)
    assert report.lossless


async def test_flac_holds_the_very_samples(convert):
    _, copy = await convert("Theme.aiff")
    raw = ["--force-raw-format", "--endian=little", "--sign=signed"]
    decoded = subprocess.run(["flac", "-sdc", *raw, copy], capture_output=True, check=True)
    assert decoded.stdout == legacy.tone(22254, 0.5).tobytes()


@pytest.mark.parametrize("to", ["mp4", "ffv1"])
async def test_held_frames_keep_their_times(convert, to):
    report, copy = await convert("held.mov", to)
    with av.open(copy) as opened:
        assert [frame.time for frame in opened.decode(video=0)] == pytest.approx([0, 0.1, 0.5, 2])
        assert opened.duration == 2_100_000
    assert lost(report) == ({"dimensions", "pixels"} if to == "mp4" else set())


@pytest.mark.parametrize(
    ("name", "to"),
    [(name, to) for name in [*PICTURES, "clear.tga"] for to in ("png", "tiff", "webp")]
    + [(name, "flac") for name in [*SOUNDS, "deep.wav", "voice.mov"]]
    + [(name, "ffv1") for name in MOVIES]
    + [("Read Me", "utf-8"), ("pages.tif", "tiff")],
)
async def test_a_lossless_path_reports_no_loss(convert, name, to):
    report, _ = await convert(name, to)
    assert (report.lossless, report.losses) == (True, [])
    assert {found.score for found in report.properties} == {1}


@pytest.mark.parametrize(
    ("name", "to", "properties", "words"),
    [
        ("TITLE.BMP", "jpeg", {"pixels"}, "(SSIM) is 0.9"),
        ("clear.tga", "jpeg", {"pixels", "transparency"}, "transparency of 3,072 pixels"),
        ("pages.tif", "png", {"frames"}, "pages went from 2 to 1"),
        ("print.tif", "png", {"colour_space"}, "CMYK to RGB"),
        ("deep.tif", "png", {"depth", "pixels"}, "16 to 8 bits"),
        ("drawn.pct", "png", {"drawing"}, "shapes were left out"),
        ("Theme.aiff", "opus", {"sample_rate", "samples"}, "22,254 to 48,000 Hz"),
        ("Intro.mov", "mp4", {"pixels", "samples"}, "dB above the error"),
    ],
)
async def test_a_lossy_path_says_what_was_lost(convert, name, to, properties, words):
    report, _ = await convert(name, to)
    assert report.lossless is False
    assert lost(report) == properties
    assert words in " ".join(report.losses)


async def test_a_competing_tool_keeps_what_another_loses(convert):
    report, _ = await convert("deep.tif", "png", via=["imagemagick-png"])
    assert report.lossless


async def test_a_chain_is_judged_against_the_original(convert):
    report, _ = await convert("TITLE.BMP", "png", via=["pillow-jpeg", "imagemagick-png"])
    assert (report.path, lost(report)) == (["pillow-jpeg", "imagemagick-png"], {"pixels"})


async def test_corrupt_files_fail_alone(convert, converter):
    broken = [f"cut {name}" for name in PICTURES + SOUNDS + MOVIES]
    *failures, (report, _) = await asyncio.gather(
        *map(convert, broken), convert("TITLE.BMP"), return_exceptions=True
    )
    assert report.lossless
    for name, failure in zip(broken, failures, strict=True):
        assert isinstance(failure, BadInput)
        assert str(failure).startswith(f"{name}: ")
        assert "damaged" in str(failure) or "cut short" in str(failure)
        assert "converting" not in str(failure)
    assert list(converter.installation.folder.glob("converting/*/*/*")) == []


@pytest.mark.parametrize(
    ("name", "to", "via", "words"),
    [
        ("noise.bmp", "png", [], "its format is not known. Its name suggests Windows Bitmap"),
        ("huge.bmp", "png", [], "over the limit of 100,000,000 pixels"),
        ("Theme.aiff", "png", [], "AIFF cannot be converted to png, only to flac, opus"),
        ("TITLE.BMP", "pgn", [], "“pgn” is not a known format"),
        ("Splash", "png", ["pillow-png"], "pillow-png does not read Macintosh PICT"),
        ("Splash", "png", ["imagemagick-tiff"], "that path gives tiff, not png"),
        ("Splash", "png", ["gimp"], "there is no converter “gimp”"),
    ],
)
async def test_what_cannot_be_done_is_explained(convert, name, to, via, words):
    with pytest.raises(BadInput) as refusal:
        await convert(name, to, via=via)
    assert words in str(refusal.value)


async def test_damage_that_a_decoder_passes_over_is_noted(convert):
    (damaged, _), (whole, _) = await convert("scratched.flc"), await convert("LOGO.FLC")
    assert damaged.notes[0].startswith("The original may be damaged")
    assert whole.notes == []


async def test_mac_text_becomes_utf8(convert):
    report, copy = await convert("Read Me")
    assert copy.read_bytes().decode() == legacy.MAC_TEXT.replace("\r", "\n")
    assert "MacRoman, which is a guess" in report.notes[0]
    _, copy = await convert("Read Me", "UTF8", encoding="cp850", via=["text-utf-8-exact"])
    assert copy.read_bytes().decode() == legacy.MAC_TEXT.encode("mac_roman").decode("cp850")


async def test_targets_and_risks(convert, converter):
    pict, png = convert.facts("Splash"), convert.facts("today.png")
    assert [target.id for target in converter.targets(pict)] == ["png", "tiff", "webp", "jpeg"]
    assert converter.access_format(png) is None
    assert converter.targets(convert.facts("noise.bmp")) == []
    risks = format_risks(converter.installation)
    assert "QuickDraw" in risks[pict.puid].reasons[0]
    assert png.puid not in risks
