"""The program to start, in words that are safe in any template."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

from eaas.emulation.emulator import Startup

_DOS_NAME = re.compile(r"[\w$~!#%&'(){}@^`-]+(\.[\w$~!#%&'(){}@^`-]*)?", re.ASCII)
_PLAIN_NAME = re.compile(r"\w([\w .~-]{,48}\w)?", re.ASCII)


@dataclass(frozen=True)
class Start:
    medium: int | None
    """None where it is on the system disk."""
    dos_path: tuple[str, ...]
    """Its folders and its name in 8.3 form; empty if DOS could not name it."""
    name: str
    """Its name in the folder `work`, where the medium has been unpacked."""
    format: str | None
    version: int | None
    """Three digits: 404 is 4.0.4."""
    platform: str | None
    is_document: bool
    hex_path: str = ""
    """This and what follows are UTF-8 in hexadecimal, so that any name can be passed on."""
    hex_document: str = ""
    """The file on the system disk that the program is to open."""
    hex_arguments: str = ""

    def values(self) -> dict[str, object]:
        """With the earlier names, which emulators' templates may use."""
        earlier = {"director_version": self.version, "director_platform": self.platform}
        return vars(self) | earlier | {"is_movie": self.is_document}


def describe_start(startup: Startup, document: str = "") -> Start:
    return Start(
        startup.medium,
        _dos_path(startup.short_path or startup.path),
        plain_name(PurePosixPath(startup.path).name),
        startup.format,
        _three_digits(startup.version or ""),
        startup.platform,
        startup.is_document,
        _hex(startup.path),
        _hex(document),
        _hex(startup.arguments),
    )


def _hex(text: str) -> str:
    return text.encode(errors="replace").hex()


def _dos_path(path: str) -> tuple[str, ...]:
    parts = re.split(r"[/\\]", path.strip("/\\"))
    if len(parts) > 16 or not all(map(_DOS_NAME.fullmatch, parts)):
        return ()
    halves = (part.upper().partition(".") for part in parts)
    return tuple(f"{stem[:8]}.{suffix[:3]}".rstrip(".") for stem, _, suffix in halves)


def plain_name(name: str) -> str:
    if _PLAIN_NAME.fullmatch(name):
        return name
    suffix = re.search(r"\.[A-Za-z0-9]{1,3}\Z", name)
    return f"eaas-start{suffix[0] if suffix else ''}"


def _three_digits(text: str) -> int | None:
    found = re.match(r"(\d{1,2})(?:\.(\d))?(?:\.(\d))?", text, re.ASCII)
    return int("".join(found.groups("0"))) if found else None
