"""What makes Windows or DOS on a FAT disk start the work."""

import asyncio
import logging
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from eaas.base.errors import EaasError
from eaas.base.sandbox import Sandbox
from eaas.emulation import images
from eaas.emulation.emulator import SYSTEM_DISK, Image, RunContext, Startup, ViewPath
from eaas.emulation.folder_cache import digest, identity
from eaas.emulation.start_items import work_to_start
from eaas.emulation.x11.fat_images import copy_in, holds, read_file
from eaas.emulation.x11.startup import describe_start

log = logging.getLogger(__name__)

_BATCH = "EAASWORK.BAT"
_WINDOWS_FOLDERS = ("WINDOWS", "WIN95", "WIN98", "WIN31", "WIN311", "WFW311")
_STARTUP_FOLDER = "Documents and Settings/All Users/Start Menu/Programs/Startup"
_FAT_PARTITIONS = (0x01, 0x04, 0x06, 0x0B, 0x0C, 0x0E)
_WINDOWS_SECTION = re.compile(r"(?im)^[ \t]*\[windows\][^\r\n]*((?:\r?\n(?![ \t]*\[)[^\r\n]*)*)")
# A batch file gives the other signs a meaning, or reads them in an unknown code page.
_PLAIN_PATH = re.compile(r"[\w .,~!#$'(){}@+/-]+", re.ASCII)


async def changes_with_item(view_path: ViewPath, context: RunContext) -> Mapping[str, Path]:
    """The view path's `changes`, or new ones that hold the item. They are made once."""
    startup, layers = work_to_start(view_path), view_path.system_disk
    runs, disk = view_path.environment.suits.runs, view_path.environment.system_disk
    if not startup or startup.medium is None or (disk and disk.nbd):
        return view_path.changes
    if not runs or runs[0] not in ("dos", "win16", "win32"):
        return view_path.changes
    medium = view_path.media[startup.medium]
    drives = "A" if medium.kind == "floppy" else "DEFGH"
    sources = [*(identity(layer.path) for layer in layers), identity(medium.path)]
    name = digest(runs[0], drives, startup.path, startup.short_path or "", *sources)
    sandbox, target = context.sandbox, context.folder / "start-item.qcow2"

    async def make(folder: Path) -> None:
        raw = folder / "disk.img"
        if await _is_fat(sandbox, view_path, raw):
            await images.flatten(sandbox, layers, raw)
            if await asyncio.to_thread(_add_item, sandbox, raw, startup, runs[0], drives):
                await images.difference(sandbox, layers, Image(raw), folder / target.name)
        raw.unlink()

    def fetch() -> bool:
        made = context.cache.folder(f"start-{name}", lambda new: asyncio.run(make(new)), sources)
        with made as folder:
            if found := (folder / target.name).exists():
                shutil.copyfile(folder / target.name, target)
            return found

    try:
        return {SYSTEM_DISK: target} if await asyncio.to_thread(fetch) else {}
    except (EaasError, OSError) as error:
        log.warning("The work will not start by itself: %s", error)
        return {}


async def _is_fat(sandbox: Sandbox, view_path: ViewPath, scratch: Path) -> bool:
    """By its first partition, so that a large disk of another kind is not copied in vain."""
    await images.copy_first_sector(sandbox, view_path.system_disk, scratch)
    kinds = (await asyncio.to_thread(scratch.read_bytes))[450:510:16]
    return next(filter(None, kinds), 0) in _FAT_PARTITIONS


def _add_item(sandbox: Sandbox, disk: Path, startup: Startup, system: str, drives: str) -> bool:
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
