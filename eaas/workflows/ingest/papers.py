"""Which of the files beside a disc speak for the work in public. Everything here blocks.

Any other may be a deed of gift or a letter, so it stays an attachment that only curators see.
"""

import io
import re
from collections.abc import Collection, Mapping
from pathlib import Path, PurePosixPath

from eaas.base.errors import BadInput
from eaas.base.models import validated
from eaas.base.text import file_name, read_limited, tidy, unicode_encoding
from eaas.base.yaml_file import read_yaml
from eaas.media.arrangement import PICTURES, Arrangement
from eaas.workflows.artifacts.records import Description

_LONGEST_TEXT = 100_000
_THUMBNAIL_SIZE = (1024, 1024)
_MOST_PIXELS = 80_000_000

_TEXTS = {".txt", ".md"}
_FOR_THE_TEXT = ("description", "about")
_FOR_THE_THUMBNAIL = ("thumbnail", "thumb", "screenshot", "screen", "cover", "front")
_NEUTRAL = {"cd", "rom", "disc", "disk", "box", "shot", "scan", "scans", "images", "artwork"}


def read_description(arrangement: Arrangement, warnings: list[str]) -> Description:
    attachments = arrangement.attachments
    for name, path in attachments.items():
        if re.fullmatch(r"description\.ya?ml", name, re.I):
            return read_yaml(path).validate(Description)
    texts = _with_suffix(attachments, _TEXTS)
    if (chosen := _named_for(_FOR_THE_TEXT, texts, arrangement)) is None:
        if prose := [name for name in texts if not re.search(r"md5|sha\d|sum|\blog", name, re.I)]:
            warnings.append(
                f"{prose[0]}: kept for curators only; a text for visitors is named description.txt"
            )
        return Description()
    try:
        text, doubt = _decode(read_limited(attachments[chosen], _LONGEST_TEXT))
        description = validated(Description, {"description": text})
    except BadInput:
        warnings.append(f"{chosen}: kept, but not used as the description: too long, or not text")
        return Description()
    warnings.append(
        f"{chosen}: read as the description, which visitors see once it is published{doubt}"
    )
    return description


def _decode(data: bytes) -> tuple[str, str]:
    """The text, and what is to be said of its encoding."""
    try:
        return tidy(data.decode(unicode_encoding(data))), ""
    except UnicodeDecodeError:
        from_a_mac = b"\r" in data and b"\n" not in data
        encoding = "MacRoman" if from_a_mac else "Windows-1252"
        doubt = f"; not Unicode, so read as {encoding}; check its accents"
        return tidy(data.decode(encoding, "replace")), doubt


def read_thumbnail(arrangement: Arrangement, warnings: list[str]) -> bytes | None:
    """As a PNG of a size that a page can show."""
    pictures = _with_suffix(arrangement.attachments, PICTURES)
    titles = {arrangement.title.casefold(), *(path.stem.casefold() for path in arrangement.media)}
    namesake = next((name for name in pictures if _stem(name) in titles), None)
    if (chosen := _named_for(_FOR_THE_THUMBNAIL, pictures, arrangement) or namesake) is None:
        if pictures:
            warnings.append(
                f"{pictures[0]}: kept for curators only; "
                "a picture for visitors is named cover or thumbnail"
            )
        return None
    from PIL import Image, ImageOps

    formats = ("PNG", "JPEG", "GIF", "TIFF", "BMP", "WEBP")
    try:
        with Image.open(arrangement.attachments[chosen], formats=formats) as picture:
            if picture.width * picture.height > _MOST_PIXELS:
                raise ValueError(f"more than {_MOST_PIXELS:,} pixels")
            picture.thumbnail(_THUMBNAIL_SIZE)
            png = io.BytesIO()
            ImageOps.exif_transpose(picture).convert("RGB").save(png, "PNG")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        warnings.append(f"{chosen}: kept, but not used as the thumbnail: {error}")
        return None
    return png.getvalue()


def _with_suffix(attachments: Mapping[str, Path], suffixes: Collection[str]) -> list[str]:
    fitting = (
        name
        for name, path in attachments.items()
        if path.suffix.lower() in suffixes and not path.name.startswith(".")
    )
    return sorted(fitting, key=lambda name: name.count("/"))


def _named_for(purposes: tuple[str, ...], names: list[str], arrangement: Arrangement) -> str | None:
    """One whose path says only its purpose and its work: “cover letter” is no cover."""
    titles = [arrangement.title, *(_stem(file_name(path)) for path in arrangement.media)]
    harmless = {*purposes, *_NEUTRAL, *_words(" ".join(titles))}
    plain = [name for name in names if _words(_stem(name)) <= harmless]
    return next((n for purpose in purposes for n in plain if purpose in _words(_stem(n))), None)


def _stem(name: str) -> str:
    return name.removesuffix(PurePosixPath(name).suffix).casefold()


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", text.casefold()))
