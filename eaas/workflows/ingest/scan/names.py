r"""Paths as text that any database holds, and that leads back to the file.

A byte that is not UTF-8, or a control character, is spelled `\xNN`.
"""

import os
import re
from pathlib import Path

_AWKWARD = re.compile(r"[\x00-\x1f\x7f-\x9f\udc80-\udcff\ufffe\uffff]|\\(?=x[0-9a-f]{2})")
_ESCAPE = re.compile(rb"\\x([0-9a-f]{2})")


def spell(path: str | Path) -> str:
    return _AWKWARD.sub(_escaped, os.fsencode(path).decode(errors="surrogateescape"))


def on_disk(spelled: str) -> Path:
    raw = spelled.encode(errors="surrogateescape")
    return Path(os.fsdecode(_ESCAPE.sub(lambda match: bytes([int(match[1], 16)]), raw)))


def _escaped(match: re.Match[str]) -> str:
    return "".join(f"\\x{byte:02x}" for byte in match[0].encode(errors="surrogateescape"))
