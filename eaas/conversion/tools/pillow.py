"""Pictures, through Pillow."""

from collections.abc import Iterator
from typing import Any

import PIL
from PIL import Image, ImageOps, UnidentifiedImageError

from eaas.conversion.protocol import Failed, File

MOST_PIXELS = 100 * 10**6
_MODES = {
    "PNG": {"1", "L", "LA", "P", "RGB", "RGBA", "I;16", "I;16B"},
    "TIFF": {"1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "LAB", "I;16", "I;16B", "I", "F"},
    "JPEG": {"L", "RGB"},
}
_ANIMATED = {"GIF", "PNG", "WEBP"}
_ORIENTATION = 274

Image.MAX_IMAGE_PIXELS = None
Image.init()


def version() -> str:
    return f"Pillow {PIL.__version__}"


def open_picture(file: File) -> Image.Image:
    # A .dib is a bitmap without its first header.
    readers = ["BMP", "DIB"] if file.reader == "BMP" else [file.reader]
    try:
        picture = Image.open(file.path, formats=readers)
    except UnidentifiedImageError as error:
        raise Failed("its header is damaged, or of a kind that Pillow does not read") from error
    if picture.width * picture.height > MOST_PIXELS:
        picture.close()
        raise Failed(
            f"at {picture.width} × {picture.height} it is over the limit of {MOST_PIXELS:,} pixels"
        )
    return picture


def frame_count(picture: Image.Image) -> int:
    # Pillow offers a Photoshop file's layers as frames.
    return 1 if picture.format == "PSD" else getattr(picture, "n_frames", 1)


def frames(picture: Image.Image) -> Iterator[Image.Image]:
    """Upright. Each is valid until the next is asked for."""
    for number in range(frame_count(picture)):
        if number:
            picture.seek(number)
        picture.load()
        turned = picture.getexif().get(_ORIENTATION, 1) != 1
        yield ImageOps.exif_transpose(picture) if turned else picture


def convert(source: File, copy: File, options: dict[str, str]) -> list[str]:
    settings: dict[str, Any] = {k: int(v) if v.isdecimal() else v for k, v in options.items()}
    with open_picture(source) as picture:
        moving = source.reader in _ANIMATED and copy.reader in _ANIMATED
        if frame_count(picture) > 1 and (moving or copy.reader == "TIFF"):
            first, *others = [_fit(frame, copy.reader, moving).copy() for frame in frames(picture)]
            settings |= {"save_all": True, "append_images": others}
            if moving:
                settings["duration"] = [f.info.get("duration", 0) for f in (first, *others)]
                settings["loop"] = picture.info.get("loop", 1)
        else:
            first = _fit(next(frames(picture)), copy.reader, moving=False)
        # A profile for inks or greys would be wrong on what has become RGB.
        if first.mode == picture.mode or picture.mode in ("P", "RGB", "RGBA"):
            settings["icc_profile"] = picture.info.get("icc_profile")
        else:
            first.info.pop("icc_profile", None)
        if min(dpi := picture.info.get("dpi", (0,))) > 1 and max(dpi) < 2**16:
            settings["dpi"] = dpi
        first.save(copy.path, copy.reader, **settings)
    return []


def _fit(frame: Image.Image, writer: str, moving: bool) -> Image.Image:
    """In a mode that the target holds."""
    clear = frame.has_transparency_data
    keyed = "transparency" in frame.info or (clear and frame.mode == "P")
    if moving:
        return frame.convert("RGBA")
    if frame.mode in _MODES.get(writer, ()) and (writer == "PNG" or not keyed):
        return frame
    if frame.mode.startswith("I;16"):
        # Pillow would clip these, not scale them.
        frame = frame.convert("I").point(lambda value: value / 257 + 0.5).convert("L")
    if clear and writer == "JPEG":
        white = Image.new("RGBA", frame.size, "white")
        return Image.alpha_composite(white, frame.convert("RGBA")).convert("RGB")
    return frame.convert("RGBA" if clear else "RGB")
