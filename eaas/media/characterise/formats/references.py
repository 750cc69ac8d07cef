"""The files that batch files, shortcuts, settings and small programs name."""

import posixpath
import re
from collections.abc import Iterable, Iterator

from eaas.media.characterise.formats.autorun import decode, paths_in
from eaas.media.characterise.formats.pronom import is_text
from eaas.media.characterise.formats.subject import Subject

_READ = 2**16
_LARGEST_LAUNCHER = 2**19
_STARTABLE = r"\.(?:exe|com|bat|html?|swf|dir|dxr|dcr|pdf|mov|avi)"
_ENDING = re.compile(rf"{_STARTABLE}(?![A-Za-z])".encode(), re.I)
_BEGINNING = re.compile(rb"[\w~\\/.-]+\Z")
_SETTING = re.compile(rf"^[^;\n=]*=(.*{_STARTABLE}\b.*)$", re.I | re.M)
_CONDITION = re.compile(
    r"(@|(call|lh|loadhigh|loadfix|win(\.com)?|dos4gw(\.exe)?)\s+(/\S+\s+)*"
    r"|if\s+(not\s+)?((exist|errorlevel)\s+\S+|\S+\s*==\s*\S+)\s+|\s)*",
    re.I,
)
_CHANGE_FOLDER = re.compile(r"(?:cd|chdir)(?=[\s\\.])\s*(?:/d\s+)?(.*)", re.I)
_BUILT_IN = re.compile(
    r":|[a-z]:\s*$|(break|choice|cls|copy|del|dir|echo|erase|exit|for|goto|md|mkdir|mode|path"
    r"|pause|prompt|rd|rem|ren|rmdir|set|shift|type|xcopy)(?![\w-])",
    re.I,
)
_OWN_FOLDER = re.compile(r"%~dp0\\?|%cd%\\", re.I)
_PIF_PROGRAM = 0x24


def read(subject: Subject) -> None:
    """For a file of any kind, once that is known."""
    data, kind = subject.data, subject.metadata.get("executable_format")
    if kind == "bat":
        _note(subject, "opens", _called(decode(data.read(0, _READ))))
    elif subject.extension == "pif" and b"MICROSOFT PIFEX" in data.head:
        program = data.read(_PIF_PROGRAM, 63).partition(b"\0")[0].decode("cp437")
        # The folder is that of its author's computer.
        _note(subject, "opens", [program.rpartition("\\")[2]])
    elif subject.extension in ("ini", "cfg") and is_text(data.head):
        lines = (line[:300] for line in decode(data.read(0, _READ)).split("\n"))
        values = (found[1].strip() for found in map(_SETTING.match, lines) if found)
        _note(subject, "opens", (path for value in values for path in paths_in(value)))
    elif kind and subject.facts.get("runs_on") and data.size <= _LARGEST_LAUNCHER:
        _note(subject, "mentions", _mentioned(data.read(0, data.size)))


def _note(subject: Subject, key: str, paths: Iterable[str]) -> None:
    subject.note(**{key: list(dict.fromkeys(filter(None, paths)))})


def _called(script: str) -> Iterator[str]:
    folder = ""
    for line in script.split("\n"):
        line = _OWN_FOLDER.sub("", line[:300])
        prefix = _CONDITION.match(line)
        command = line[prefix.end() if prefix else 0 :].strip()
        if changed := _CHANGE_FOLDER.match(command):
            to = re.sub(r"^[A-Za-z]:", "", changed[1].strip('"')).replace("\\", "/")
            folder = posixpath.join(folder, to)[:300]
        elif not _BUILT_IN.match(command):
            for path in paths_in(re.split(r"[<>|]", command)[0]):
                yield posixpath.normpath(posixpath.join(folder, path))


def _mentioned(program: bytes) -> Iterator[str]:
    for ending in _ENDING.finditer(program):
        if name := _BEGINNING.search(program[max(ending.start() - 64, 0) : ending.start()]):
            yield (name[0] + ending[0]).decode().replace("\\", "/")
