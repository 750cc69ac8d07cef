"""Choosing the encoding in which each file system's names are read."""

from eaas.media.filesystems.listing import clean
from eaas.media.filesystems.tree import Contents
from eaas.media.name_encodings import detect, on_side

_IN_UNICODE = ("udf", "hfsplus")


def choose_encodings(contents: Contents, given: str | None) -> tuple[list[str | None], list[str]]:
    """For `open_image`, from contents that it read with none. And a warning for each doubt."""
    legacy = [volume for volume in contents.filesystems if volume.kind not in _IN_UNICODE]
    hybrid = len({volume.kind == "hfs" for volume in legacy}) > 1
    chosen: list[str | None] = []
    warnings = []
    for volume in contents.filesystems:
        encoding = None
        if given and volume.kind not in _IN_UNICODE:
            encoding = on_side(given, mac=volume.kind == "hfs") if hybrid else given
        elif names := volume.legacy_names:
            usual = next(iter(names.values()))
            found = detect(names, usual)
            encoding = None if found.encoding == usual else found.encoding
            if found.doubt:
                warnings.append(f"{clean(found.doubt)}. Choose one with --names or on the desk")
        chosen.append(encoding)
    return chosen, warnings
