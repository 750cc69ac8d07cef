"""What has been installed on a system disk that is a folder, as Wine's drive C: is."""

import asyncio
import functools
import re
import tarfile
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.catalog.store import Store
from eaas.emulation.emulator import Startup
from eaas.emulation.environment import Environment
from eaas.emulation.file_layers import list_files
from eaas.emulation.registry import emulator_descriptions
from eaas.workflows.artifacts.records import SYSTEM_DRIVE

_PROGRAM = re.compile(r"\.(exe|scr)$", re.I)
_TOOL = re.compile(r"^windows/.*\.exe$|(unins|unst|unwise|setup|install|remove|readme)[^/]*$", re.I)


def has_system_folder(environment: Environment) -> bool:
    emulator = emulator_descriptions().get(environment.emulator)
    return emulator is not None and emulator.x11.system is not None


async def installed_files(store: Store, environment: Environment) -> tuple[str, ...]:
    layers = environment.system_disk.layers if environment.system_disk else ()
    paths = tuple(store.path(layer.sha256) for layer in layers if layer.format == "tar")
    try:
        return await asyncio.to_thread(_files_of, paths) if paths else ()
    except (OSError, tarfile.TarError) as error:
        raise Unavailable(
            f"The system disk of {environment.id} is missing or damaged: run `eaas verify`."
        ) from error


async def installed_programs(store: Store, environment: Environment) -> list[str]:
    """As a work's `program` names them. Uninstallers and the system's own come last."""
    programs = filter(_PROGRAM.search, await installed_files(store, environment))
    return [SYSTEM_DRIVE + path for path in sorted(programs, key=_rank)]


def likeliest_program(layer: Path) -> str | None:
    """Blocks. Of those that this layer installs."""
    programs = filter(_PROGRAM.search, list_files([layer]))
    best = min((path for path in programs if not _TOOL.search(path)), key=_rank, default=None)
    return best and SYSTEM_DRIVE + best


def _rank(path: str) -> tuple[bool, int, bool, str]:
    """A work's own program is mostly at the top of its folder, and named like it."""
    *folders, name = (re.sub(r"\W", "", part) for part in path.casefold().split("/"))
    is_namesake = any(folder[:4] == name[:4] for folder in folders)
    return bool(_TOOL.search(path)), len(folders), not is_namesake, path.casefold()


async def installed_startup(store: Store, environment: Environment, program: str) -> Startup | None:
    """None unless `program` names a file that is installed in this environment."""
    if program.startswith(SYSTEM_DRIVE):
        wanted = program.removeprefix(SYSTEM_DRIVE).casefold()
        for path in await installed_files(store, environment):
            if path.casefold() == wanted:
                return Startup(medium=None, path=path)
    return None


@functools.lru_cache(maxsize=16)
def _files_of(layers: tuple[Path, ...]) -> tuple[str, ...]:
    """A stored file never changes."""
    return tuple(list_files(layers))
