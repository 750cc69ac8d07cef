"""What makes Windows or DOS on a FAT disk start the work."""

import re
import tempfile
from pathlib import Path, PurePosixPath

from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import Startup
from eaas.emulation.x11.fat_images import copy_in, holds, read_file
from eaas.emulation.x11.startup import describe_start

_BATCH = "EAASWORK.BAT"
_WINDOWS_FOLDERS = ("WINDOWS", "WIN95", "WIN98", "WIN31", "WIN311", "WFW311")
_STARTUP_FOLDER = "Documents and Settings/All Users/Start Menu/Programs/Startup"
_WINDOWS_SECTION = re.compile(r"(?im)^[ \t]*\[windows\][^\r\n]*((?:\r?\n(?![ \t]*\[)[^\r\n]*)*)")
# A batch file gives the other signs a meaning, or reads them in an unknown code page.
_PLAIN_PATH = re.compile(r"[\w .,~!#$'(){}@+/-]+", re.ASCII)


def add_item(sandbox: Sandbox, disk: Path, startup: Startup, system: str, drives: str) -> bool:
    files = _item_files(sandbox, disk, startup, system, drives)
    with tempfile.TemporaryDirectory(dir=disk.parent) as temporary:
        for name, text in files.items():
            (path := Path(temporary, name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.encode("latin-1"))
        paths = [*map(PurePosixPath, files)]
        return bool(files) and copy_in(sandbox, disk, Path(temporary), paths)


def _item_files(
    sandbox: Sandbox, disk: Path, startup: Startup, system: str, drives: str
) -> dict[str, str]:
    def read(*names: str) -> tuple[str, str]:
        """The first that is there, and its text up to DOS's mark for the end."""
        for name in names:
            if (content := read_file(sandbox, disk, name)) is not None:
                return name, content.decode("latin-1").partition("\x1a")[0]
        return "", ""

    # Windows 95 makes up its own short names for the files of a Joliet disc.
    path = startup.path if system == "win32" else "/".join(describe_start(startup).dos_path)
    if not _PLAIN_PATH.fullmatch(path):
        return {}
    if system == "dos":
        name, text = read("FDAUTO.BAT", "AUTOEXEC.BAT")
        called = f"{text}\r\nCALL C:\\{_BATCH}\r\n"
        return {_BATCH: _batch(path, drives, "CALL"), name: called} if name else {}
    if system == "win32" and holds(sandbox, disk, _STARTUP_FOLDER):
        # Windows XP takes the first word in quotes for a title.
        return {f"{_STARTUP_FOLDER}/{_BATCH}": _batch(path, drives, 'START ""')}
    name, text = read(*(f"{folder}/WIN.INI" for folder in _WINDOWS_FOLDERS))
    if not name:
        return {}
    if system == "win32":
        return {_BATCH: _batch(path, drives, "START"), name: _with_run(text, f"C:\\{_BATCH}")}
    # A batch file cannot start a program of Windows 3, so the drive has to be known.
    chosen = re.search(r"(?im)^(?!\s*rem\b).*mscdex.*/l:([a-z])", read("AUTOEXEC.BAT")[1])
    drive = chosen[1].upper() if chosen and drives != "A" else drives[0]
    return {name: _with_run(text, f"{drive}:/{path}".replace("/", "\\"))}


def _batch(path: str, drives: str, verb: str) -> str:
    def word(text: str) -> str:
        return (f'"{text}"' if re.search("[ ,+()]", text) else text).replace("/", "\\")

    folder, _, name = path.rpartition("/")
    lines = ["@ECHO OFF"]
    lines += [f"IF EXIST {word(f'{drive}:/{path}')} GOTO ON{drive}" for drive in drives]
    lines.append("GOTO END")
    for drive in drives:
        lines += [f":ON{drive}", f"{drive}:", "GOTO FOUND"]
    # Windows 95 closes a finished window only if it is empty.
    lines += [":FOUND", f"CD {word(f'/{folder}')}", f"{verb} {word(name)}", ":END", "CLS"]
    return "\r\n".join(lines)


def _with_run(settings: str, program: str) -> str:
    """WIN.INI, with one more program in the `run` of its section `windows`."""
    section = _WINDOWS_SECTION.search(settings)
    if section is None:
        return f"[windows]\r\nrun={program}\r\n\r\n{settings}"
    line = re.compile(r"(?im)^[ \t]*run[ \t]*=([^\r\n]*)").search(settings, *section.span(1))
    if line is None:
        return f"{settings[: section.start(1)]}\r\nrun={program}{settings[section.start(1) :]}"
    programs = f"{line[1]} {program}".strip()
    return f"{settings[: line.start(1)]}{programs}{settings[line.end(1) :]}"
