"""The names of what comes on a disc beside the work. An institution's knowledge file adds more."""

import re

_WORD = "(?<![a-z])"
_END = "(?![a-z])"

_SOFTWARE = (
    "quick ?time", "acrobat", "acroread", "directx", "win32s", "netscape", "internet explorer",
    "shockwave", "simpletext", "teachtext", "pkunzip", "dos4gw", "cwsdpmi", "univbe",
    "system folder", f"{_WORD}(?:adobe|vfw|util|xtras|command[.]com)", f"{_WORD}drivers?{_END}",
    f"{_WORD}qt(?:w|inst|easy|play|{_END})",
    "flash ?pla", "dos32a",
    # ToolBook's runtime.
    rf"{_WORD}(?:m?tb\d\d(?:run|net)|tbload|tbook[.]exe)",
    # WinG, and not “West Wing” or “Wing Commander”.
    r"(?<![^/])wing(?![^/.\d])",
)  # fmt: skip
_INSTALLERS_AND_PAPERS = (
    "setup", "install", "unins", "unwise", "_isdel", "read ?me", "regist", "config", "debug",
    f"{_WORD}(?:licen|manual)",
)  # fmt: skip

SOFTWARE = re.compile("|".join(_SOFTWARE), re.IGNORECASE)
INSTALLERS_AND_PAPERS = re.compile("|".join(_INSTALLERS_AND_PAPERS), re.IGNORECASE)
TOOLS = re.compile(
    rf"edit(or)?{_END}|{_WORD}(?:convert|unpack|unzip|unarj|patch|update|setsound|setsnd|uvconfig)"
    r"|^(?:test|help|order|arj|lha|mouse|cleanup|backup|make|build|view(?:er)?)\d*$",
    re.IGNORECASE,
)
"""Names of files that belong to the work, and are not the way into it."""
EXTRAS = re.compile(
    r"(?:^|/)(?:src|sources?|bak|backups?|old|tools?|extras?|bonus|goodies|samples?|shareware"
    r"|redist|support|help|docs?)/|\.(?:bak|old)$",
    re.IGNORECASE,
)
"""Paths of such files."""


def any_bundled(beginnings: list[str]) -> re.Pattern[str]:
    """Finds both kinds, and further words by how they begin."""
    more = [_WORD + re.escape(beginning) for beginning in beginnings]
    return re.compile("|".join([*_SOFTWARE, *_INSTALLERS_AND_PAPERS, *more]), re.IGNORECASE)
