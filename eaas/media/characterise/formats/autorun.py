"""AUTORUN.INF, which tells Windows what to open when a disc is put in."""

import re

from eaas.base.text import tidy, unicode_encoding
from eaas.media.characterise.formats.subject import Subject, storable_text

# A file copied off a disc for reading has a number in front of its name.
_NAME = re.compile(r"(\d+-)?autorun\.inf")
_SECTIONS = ("autorun", "autorun.x86")
# START.EXE is left out: that is more often the name of the work than the tool of Windows.
_LAUNCHER = re.compile(
    r"((command(\.com)?|cmd(\.exe)?)\s+/c\s+|(start|explorer(\.exe)?)\s+(/\w+\s+|\"\"\s+)*"
    r"|rundll32(\.exe)?\s+\S+,\s*(FileProtocolHandler|ShellExec_RunDLL)\s+)+(?=\S)",
    re.I,
)
_TARGET = re.compile(
    r'"([^"]*)"?|([^"]*?\.(?:exe|com|bat|cmd|msi|html?|pdf|mov|swf|pps))(?:\s|$)|(\S+)', re.I
)
_ARGUMENT = re.compile(r'"([^"]*)"|(\S+)')


def read(subject: Subject) -> bool:
    if not _NAME.fullmatch(subject.name):
        return False
    subject.facts["category"] = "text"
    values = _values(decode(subject.data.read(0, 2**16)))
    verb = values.get("shell", "open").lower()
    keys = ("open", "shellexecute", f"shell\\{verb}\\command")
    command = next((values[key] for key in keys if values.get(key)), "")[:1000]
    paths = paths_in(command)
    program = next(iter(paths), "").split("/")
    target = "" if ".." in program else "/".join(p for p in program if p not in ("", "."))
    subject.facts["autorun"] = storable_text(target) or None
    subject.note(autorun_command=command, autorun_label=values.get("label"), opens=paths)
    return True


def decode(raw: bytes) -> str:
    """Text as DOS and Windows editors saved it."""
    encoding = unicode_encoding(raw)
    try:
        return tidy(raw.decode(encoding))
    except UnicodeDecodeError:
        pass
    if encoding != "utf-8":
        return tidy(raw.decode(encoding, "replace"))
    # The code page is not recorded: take the one that reads the most bytes as letters.
    readings = [raw.decode(page, "replace") for page in ("cp1252", "cp850", "mac_roman")]
    japanese = raw.decode("cp932", "replace")
    if "\ufffd" not in japanese and re.search("[\u3040-\u30ff]{2}", japanese):
        return tidy(japanese)
    return tidy(max(readings, key=lambda text: len(re.findall("[À-ÖØ-öø-ÿ©®™–—‘’]", text))))


def _values(text: str) -> dict[str, str]:
    values: dict[str, str] = {}
    section = ""
    for line in map(str.strip, text.split("\n")):
        if line.startswith("["):
            section = line[1:].partition("]")[0].strip().lower()
        elif section in _SECTIONS and "=" in line and not line.startswith(";"):
            key, _, value = line.partition("=")
            values.setdefault(key.strip().lower(), re.split(r"\s;", value)[0].strip())
    return values


def paths_in(command: str) -> list[str]:
    """The program of a command line and then the files that it is given, without their drives."""
    launcher = _LAUNCHER.match(command)
    if launcher and re.search(r"\.\w", command[launcher.end() :]):
        command = command[launcher.end() :]
    if not (found := _TARGET.match(command)):
        return []
    program = next(filter(None, found.groups()), "")
    given = (quoted or word for quoted, word in _ARGUMENT.findall(command[found.end() :]))
    # Without quotes, “view a.htm” may be one name or two.
    words = program.split(None, 1) if " " in program and not found[1] else []
    paths = [program, *words, *(path for path in given if "." in path)]
    if "://" in program:
        return []
    return [re.sub(r"^[A-Za-z]:", "", path).replace("\\", "/") for path in paths if path]
