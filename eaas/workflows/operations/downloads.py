"""Installing what the emulators' descriptions list under `downloads`."""

from pathlib import Path

from eaas.base.downloads import Download
from eaas.base.errors import BadInput
from eaas.base.models import Model
from eaas.emulation.registry import emulator_descriptions


class Installed(Model):
    name: str
    version: str
    folder: Path


def known_downloads() -> list[Download]:
    return [each for emulator in emulator_descriptions().values() for each in emulator.downloads]


def install_downloads(name: str | None, archive: Path | None) -> list[Installed]:
    """Blocks. All of them, where none is named."""
    known = known_downloads()
    wanted = [each for each in known if name is None or each.name == name.lower()]
    if name is not None and not wanted:
        names = ", ".join(sorted({each.name for each in known}))
        raise BadInput(f"There is nothing called {name} to install, only: {names}")
    return [
        Installed(name=each.name, version=each.version, folder=each.install(archive))
        for each in wanted
    ]
