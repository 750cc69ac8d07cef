"""Pictures. Pillow decodes those that it can decode in full, and ImageMagick the rest."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from eaas.conversion.comparing.pixels import Likeness, Pixels
from eaas.conversion.comparing.properties import Found, counted, dimensions, found, ratio
from eaas.conversion.protocol import Failed, File
from eaas.conversion.tools import imagemagick, pillow

_BITS_PER_SAMPLE = 258
_SPACES = {"CMYK": "CMYK", "LAB": "Lab"}
# QuickDraw's opcodes for lines, text and shapes. ImageMagick logs them and passes them over.
_DRAWING = re.compile(r"^\s*00(?:2[0-38-9AB]|[3-8][0-48-9A-C]) ", re.M)
_PAM = re.compile(rb"P7\nWIDTH (\d+)\nHEIGHT (\d+)\nDEPTH 4\nMAXVAL 65535\n.*?ENDHDR\n", re.S)


@dataclass
class _Picture:
    frames: Iterator[tuple[Pixels, float]]
    """Each with the milliseconds for which it is shown."""
    count: int = 1
    depth: int = 8
    space: str = "RGB"
    profile: bool = False
    layers: int = 0
    undrawn: int = 0


def check(file: File) -> None:
    with pillow.open_picture(file) as picture:
        picture.verify()


def compare(source: File, copy: File) -> list[Found]:
    before, after = _read(source), _read(copy)
    likeness, sizes, drift = Likeness(), [], 0.0
    for (old, old_time), (new, new_time) in zip(before.frames, after.frames, strict=False):
        likeness.add(old, new)
        sizes.append(((old.shape[1], old.shape[0]), (new.shape[1], new.shape[0])))
        drift = max(drift, abs(old_time - new_time) if min(before.count, after.count) > 1 else 0)
    shallower = after.depth < before.depth and not likeness.identical
    depth = f"The depth fell from {before.depth} to {after.depth} bits a channel."
    timing = f"A frame is shown for up to {drift:g} ms more or less." if drift >= 1 else None
    properties = [
        dimensions(*next((pair for pair in sizes if pair[0] != pair[1]), sizes[0])),
        found(
            "depth",
            before.depth,
            after.depth,
            ratio(before.depth, after.depth),
            depth if shallower else None,
        ),
        _colour_space(before, after),
        *likeness.properties(),
        counted("frames", before.count, after.count, "frames or pages"),
        found("timing", 0, drift / 1000, 0, timing),
    ]
    if source.reader == "PSD":
        merged = f"Its {before.layers} layers were merged." if before.layers > 1 else None
        properties.append(found("layers", before.layers, 1, 0, merged))
    if source.reader == "PICT":
        undrawn = f"QuickDraw text, lines or shapes were left out: {before.undrawn:,} in all."
        loss = undrawn if before.undrawn else None
        properties.append(found("drawing", before.undrawn, 0, 0, loss))
    return properties


def _colour_space(before: _Picture, after: _Picture) -> Found:
    loss = None
    if before.space != after.space:
        loss = f"The colours went from {before.space} to {after.space}."
    elif before.profile and not after.profile:
        loss = "The colour profile was left out."
    return found("colour_space", before.space, after.space, 0, loss)


def _read(file: File) -> _Picture:
    if file.reader == "PICT":
        return _through_imagemagick(file)
    try:
        picture = pillow.open_picture(file)
        picture.load()
    except (Failed, OSError):
        return _through_imagemagick(file)
    read = _Picture(
        _frames(picture),
        count=pillow.frame_count(picture),
        depth=_depth(picture, file),
        space=_SPACES.get(picture.mode, "RGB"),
        profile=bool(picture.info.get("icc_profile")),
        layers=getattr(picture, "n_frames", 0) if file.reader == "PSD" else 0,
    )
    # Pillow keeps only the upper 8 bits of deep colour.
    if read.depth > 8 and not picture.mode.startswith("I;16"):
        read.frames = _through_imagemagick(file).frames
    return read


def _depth(picture: Image.Image, file: File) -> int:
    if tags := getattr(picture, "tag_v2", None):
        return int(max(tags.get(_BITS_PER_SAMPLE, (1,))))
    with Path(file.path).open("rb") as content:
        head = content.read(26)
    if (file.reader == "PNG" and head[24] == 16) or (file.reader == "SGI" and head[3] == 2):
        return 16
    return 1 if picture.mode == "1" else 8


def _frames(picture: Image.Image) -> Iterator[tuple[Pixels, float]]:
    for frame in pillow.frames(picture):
        if frame.mode.startswith("I;16"):
            grey = np.asarray(frame).astype(np.uint16)
            pixels = np.dstack([grey, grey, grey, np.full_like(grey, 65535)])
        else:
            pixels = np.asarray(frame.convert("RGBA"))
        yield pixels, frame.info.get("duration", 0)


def _through_imagemagick(file: File) -> _Picture:
    imagemagick.version()
    content, log = imagemagick.run(
        file,
        ["-colorspace", "sRGB", "-type", "TrueColorAlpha", "-depth", "16", "PAM:-"],
        before=["-debug", "coder", "-log", "%e"] if file.reader == "PICT" else [],
        frames="" if file.reader == "TIFF" else "[0]",
    )
    frames: list[tuple[Pixels, float]] = []
    place = 0
    while header := _PAM.match(content, place):
        shape = int(header[2]), int(header[1]), 4
        pixels = np.ndarray(shape, ">u2", content, header.end())
        place = header.end() + pixels.nbytes
        frames.append((pixels.astype(np.uint16), 0))
    if not frames:
        raise Failed("ImageMagick gave no pixels")
    deep = file.reader != "PICT" and bool((frames[0][0] % 257).any())
    undrawn = len(_DRAWING.findall(log))
    return _Picture(iter(frames), len(frames), 16 if deep else 8, undrawn=undrawn)
