"""What has been installed on drive C:, where the emulator can start a program on it."""

import asyncio
import functools
import re
import tarfile
from pathlib import Path

from eaas.base.errors import BadInput, Unavailable
from eaas.base.threads import entered_in_thread
from eaas.catalog.store import Store
from eaas.emulation.emulator import Image, Startup
from eaas.emulation.environment import Environment
from eaas.emulation.file_layers import list_files
from eaas.emulation.images import flatten
from eaas.emulation.registry import emulator_descriptions
from eaas.media.filesystems import open_image
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import SYSTEM_DRIVE

_PROGRAM = re.compile(r"\.(exe|scr)$", re.I)
_DOS_PROGRAM = re.compile(r"\.(exe|com|bat)$", re.I)
_DOS_TOOL = re.compile(r"(^|/)(autoexec|command|config|setsound|dos4gw|cwsdpmi|rtm)\.", re.I)
_TOOL = re.compile(r"^windows/.*\.exe$|(unins|unst|unwise|setup|install|remove|readme)[^/]*$", re.I)


def has_system_folder(environment: Environment) -> bool:
    emulator = emulator_descriptions().get(environment.emulator)
    return emulator is not None and emulator.x11.system is not None


def has_dos_drives(environment: Environment) -> bool:
    return emulator_descriptions()[environment.emulator].x11.dos_drives


def starts_programs(environment: Environment) -> bool:
    """It boots no system from its disk, and can start an installer and what that installs."""
    return has_system_folder(environment) or has_dos_drives(environment)


async def installed_files(store: Store, environment: Environment) -> tuple[str, ...]:
    layers = environment.system_disk.layers if environment.system_disk else ()
    paths = tuple(store.path(layer.sha256) for layer in layers if layer.format == "tar")
    try:
        return await asyncio.to_thread(_files_of, paths) if paths else ()
    except (OSError, tarfile.TarError) as error:
        raise _damaged(environment) from error


class _DosPrograms(dict[tuple[str, ...], list[str]]):
    """By the layers of the disk, which never change."""


async def installed_programs(installation: Installation, environment: Environment) -> list[str]:
    """As a work's `program` names them. Uninstallers and the system's own come last."""
    if has_dos_drives(environment):
        programs = await _dos_programs(installation, environment)
    else:
        files = await installed_files(installation.store, environment)
        programs = list(filter(_PROGRAM.search, files))
    return [SYSTEM_DRIVE + path for path in sorted(programs, key=_rank)]


async def _dos_programs(installation: Installation, environment: Environment) -> list[str]:
    layers = environment.system_disk.layers if environment.system_disk else ()
    store, known = installation.store, installation.shared(_DosPrograms)
    if (key := tuple(layer.sha256 for layer in layers)) and key not in known:
        images = [Image(store.path(layer.sha256), layer.format) for layer in layers]
        try:
            async with entered_in_thread(store.staging()) as folder:
                await flatten(installation.sandbox, images, folder / "disk")
                known[key] = await asyncio.to_thread(_programs_on, folder / "disk")
        except (OSError, BadInput) as error:
            raise _damaged(environment) from error
    return known.get(key, [])


def _programs_on(disk: Path) -> list[str]:
    with open_image(disk) as contents:
        files = (entry for filesystem in contents.filesystems[:1] for entry in filesystem.files)
        return list(filter(_DOS_PROGRAM.search, (e.short_path or e.path for e in files)))


def _damaged(environment: Environment) -> Unavailable:
    return Unavailable(
        f"The system disk of {environment.id} is missing or damaged: run `eaas verify`."
    )


async def likeliest_program(
    installation: Installation, environment: Environment, before: Environment
) -> str | None:
    """Of those that the newest layer installs, which `before` lacks."""
    assert environment.system_disk
    if has_dos_drives(environment):
        earlier = set(await _dos_programs(installation, before))
        programs = [p for p in await _dos_programs(installation, environment) if p not in earlier]
    else:
        layer = installation.store.path(environment.system_disk.layers[-1].sha256)
        programs = list(filter(_PROGRAM.search, await asyncio.to_thread(list_files, [layer])))
    best = min((path for path in programs if not _is_tool(path)), key=_rank, default=None)
    return best and SYSTEM_DRIVE + best


def _is_tool(path: str) -> bool:
    return bool(_TOOL.search(path) or _DOS_TOOL.search(path))


def _rank(path: str) -> tuple[bool, int, bool, str]:
    """A work's own program is mostly at the top of its folder, and named like it."""
    *folders, name = (re.sub(r"\W", "", part) for part in path.casefold().split("/"))
    is_namesake = any(folder[:4] == name[:4] for folder in folders)
    return _is_tool(path), len(folders), not is_namesake, path.casefold()


async def installed_startup(store: Store, environment: Environment, program: str) -> Startup | None:
    """None unless `program` names a file that is installed in this environment."""
    if program.startswith(SYSTEM_DRIVE):
        if has_dos_drives(environment) and environment.system_disk:
            # The emulator finds out whether it is there, as it unpacks the disk.
            return Startup(medium=None, path=program.removeprefix(SYSTEM_DRIVE))
        wanted = program.removeprefix(SYSTEM_DRIVE).casefold()
        for path in await installed_files(store, environment):
            if path.casefold() == wanted:
                return Startup(medium=None, path=path)
    return None


@functools.lru_cache(maxsize=16)
def _files_of(layers: tuple[Path, ...]) -> tuple[str, ...]:
    """A stored file never changes."""
    return tuple(list_files(layers))
