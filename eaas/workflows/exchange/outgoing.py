"""The files that a guest has created or changed, as a ZIP."""

import asyncio
import contextlib
import shutil
import tempfile
from collections.abc import AsyncIterator, Iterator
from pathlib import Path

from eaas.base.errors import Conflict
from eaas.base.threads import entered_in_thread
from eaas.emulation.emulator import SYSTEM_DISK, ViewPath, blank_disk, medium_disk
from eaas.media.filesystems import open_image
from eaas.sessions.session import Session
from eaas.workflows.exchange.archive import zip_changes
from eaas.workflows.exchange.comparison import Disk, compare
from eaas.workflows.exchange.layers import open_layers
from eaas.workflows.exchange.turns import turn


@contextlib.asynccontextmanager
async def changed_files(session: Session) -> AsyncIterator[Iterator[bytes]]:
    """The ZIP's pieces, which block, and can be had until the block ends."""
    with turn(session, "download"):
        async with entered_in_thread(contextlib.ExitStack()) as opened:
            changes = await asyncio.to_thread(compare, await _open_disks(session, opened))
            if not changes.files:
                nothing = "No new or changed files were found."
                raise Conflict(" ".join([nothing, *changes.omissions[:3]]))
            yield zip_changes(changes)


async def _open_disks(session: Session, opened: contextlib.ExitStack) -> list[Disk]:
    """Open images outlive their names, so a slow download holds up neither controls nor the end."""
    async with session.using("keep-changes") as emulator:
        folder = Path(tempfile.mkdtemp(prefix="copies-", dir=emulator.workplace.folder))
        titles = _titles(emulator.view_path)

        def open_disk(name: str, first: Path | None, now: Path) -> Disk:
            return Disk(
                titles.get(name, name),
                opened.enter_context(open_image(first)) if first else None,
                opened.enter_context(open_image(now)),
                is_system=name == SYSTEM_DISK,
            )

        def open_layer(changes: Path) -> Disk:
            layers = [layer.path for layer in emulator.view_path.system_disk]
            first, now = open_layers(layers, opened), open_layers([changes], opened)
            return Disk(titles[SYSTEM_DISK], first, now, is_system=True)

        try:
            if emulator.description.x11.system:
                saved = await emulator.save_changes(folder)
                return [await asyncio.to_thread(open_layer, saved[SYSTEM_DISK])]
            return [
                await asyncio.to_thread(open_disk, name, *images)
                for name, images in (await emulator.copy_disks(folder)).items()
            ]
        finally:
            await asyncio.to_thread(shutil.rmtree, folder, True)


def _titles(view_path: ViewPath) -> dict[str, str]:
    drives = view_path.environment.drives
    blank = [place for place, drive in enumerate(drives) if drive.kind == "disk"]
    first_number = 2 if view_path.environment.system_disk else 1
    return {
        SYSTEM_DISK: "System disk",
        **{blank_disk(place): f"Hard disk {n}" for n, place in enumerate(blank, first_number)},
        **{medium_disk(place): medium.name for place, medium in enumerate(view_path.media)},
    }
