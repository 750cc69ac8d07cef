"""The names of what comes on a disc beside the work. An institution's knowledge file adds more."""

import re

_WORD = "(?<![a-z])"
_END = "(?![a-z])"

_SOFTWARE = (
    "quick ?time", "acrobat", "acroread", "directx", "win32s", "netscape", "internet explorer",
    "shockwave", "simpletext", "teachtext", "pkunzip", "dos4gw", "cwsdpmi", "univbe",
    "system folder", f"{_WORD}(?:adobe|vfw|util|xtras|command[.]com)", f"{_WORD}drivers?{_END}",
    f"{_WORD}qt(?:w|inst|easy|play|{_END})",
    # WinG, and not “West Wing” or “Wing Commander”.
    r"(?<![^/])wing(?![^/.\d])",
)  # fmt: skip
_INSTALLERS_AND_PAPERS = (
    "setup", "install", "unins", "unwise", "_isdel", "read ?me", "regist", "config", "debug",
    f"{_WORD}(?:licen|manual)",
)  # fmt: skip

SOFTWARE = re.compile("|".join(_SOFTWARE), re.IGNORECASE)
INSTALLERS_AND_PAPERS = re.compile("|".join(_INSTALLERS_AND_PAPERS), re.IGNORECASE)


def any_bundled(beginnings: list[str]) -> re.Pattern[str]:
    """Finds both kinds, and further words by how they begin."""
    more = [_WORD + re.escape(beginning) for beginning in beginnings]
    return re.compile("|".join([*_SOFTWARE, *_INSTALLERS_AND_PAPERS, *more]), re.IGNORECASE)
