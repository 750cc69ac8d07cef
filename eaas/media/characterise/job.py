"""What a worker is asked about a file."""

import re
from typing import NamedTuple

_EXTENSION_OF_TYPE = {
    "8BPS": "psd", "AIFC": "aifc", "AIFF": "aif", "BMP ": "bmp", "BMPf": "bmp", "EPSF": "eps",
    "FGDC": "cct", "FGDM": "dcr", "FLI ": "flc", "GIFf": "gif", "JPEG": "jpg", "MPEG": "mpg",
    "MPG3": "mp3", "Midi": "mid",
    "MooV": "mov", "Mp3 ": "mp3", "PDF ": "pdf", "PICT": "pct", "PNGf": "png", "PNTG": "mac",
    "RTF ": "rtf", "SIT!": "sit", "SIT5": "sit", "SITD": "sit", "SWFL": "swf", "TEXT": "txt",
    "TIFF": "tif", "TPIC": "tga", "ULAW": "au", "VfW ": "avi", "W6BN": "doc", "W8BN": "doc",
    "WAVE": "wav", "WDBN": "doc", "ZIP ": "zip", "ttro": "txt",
}  # fmt: skip
# Each release of Director has types of its own, which end in two digits.
_DIRECTOR_TYPE = re.compile(r"M([V!C*])\d\d")
_DIRECTOR_EXTENSIONS = {"V": "dir", "!": "dxr", "C": "cst", "*": "cxt"}


class Job(NamedTuple):
    data: str
    """The path of the data fork. Its name is what identification sees."""
    resource: str | None = None
    mac_type: str | None = None


def telling_name(name: str, mac_type: str | None) -> str:
    """A safe name that says as much about the format as the real name and Mac type do."""
    if name.lower() == "autorun.inf":
        return "autorun.inf"
    _, dot, own = name.lower().rpartition(".")
    # On a Mac, what follows a dot is as likely the end of “Read Me 1.0” or “Dr. No”.
    plausible = dot and own.isascii() and own.isalnum() and not own.isdigit() and len(own) <= 8
    extension = own if plausible else _EXTENSION_OF_TYPE.get(mac_type or "")
    if not plausible and (director := _DIRECTOR_TYPE.fullmatch(mac_type or "")):
        extension = _DIRECTOR_EXTENSIONS[director[1]]
    return f"file.{extension}" if extension else "file"
