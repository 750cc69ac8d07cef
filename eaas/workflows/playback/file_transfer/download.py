"""The files that a guest has created or changed, as a ZIP."""

import asyncio
import contextlib
import functools
import shutil
import tarfile
import tempfile
from collections.abc import AsyncIterator, Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

from eaas.base.errors import Conflict
from eaas.base.messages import translatable
from eaas.base.text import printable
from eaas.base.threads import entered_in_thread
from eaas.emulation.emulator import SYSTEM_DISK, ViewPath, blank_disk, medium_disk
from eaas.emulation.file_layers import FILES, WHITEOUT, members
from eaas.media.filesystems import open_image
from eaas.media.filesystems.tree import Contents, Entry, FileSystem, Fork
from eaas.sessions.session import Session
from eaas.workflows.playback.file_transfer.comparison import Disk, compare
from eaas.workflows.playback.file_transfer.locks import transfer_lock
from eaas.workflows.playback.file_transfer.zip_stream import zip_changes

_CHUNK = 1 << 20


def open_layers(paths: Sequence[Path], opened: contextlib.ExitStack) -> Contents:
    """Blocks. Every file that any of them holds, even one that a later layer replaces."""
    entries = []
    for path in paths:
        layer = opened.enter_context(tarfile.open(path, "r:"))  # noqa: SIM115
        entries += [
            Entry(
                printable(str(name.relative_to(FILES))),
                Fork(member.size, functools.partial(_chunks, layer, member)),
                modified=_moment(member.mtime),
            )
            for name, member in members(layer)
            if name.parts[0] == FILES and member.isfile() and not name.name.startswith(WHITEOUT)
        ]
    return Contents([FileSystem("fat", "", entries)], None, [])


def _chunks(layer: tarfile.TarFile, member: tarfile.TarInfo) -> Iterator[bytes]:
    file = layer.extractfile(member)
    while file and (chunk := file.read(_CHUNK)):
        yield chunk


def _moment(seconds: float) -> datetime | None:
    """A guest can give a file any date."""
    with contextlib.suppress(OverflowError, OSError, ValueError):
        return datetime.fromtimestamp(seconds, UTC)
    return None


@contextlib.asynccontextmanager
async def changed_files(session: Session) -> AsyncIterator[Iterator[bytes]]:
    """The ZIP's pieces, which block, and can be had until the block ends."""
    with transfer_lock(session, "download"):
        async with entered_in_thread(contextlib.ExitStack()) as opened:
            changes = await asyncio.to_thread(compare, await _open_disks(session, opened))
            if not changes.files:
                nothing = translatable("No new or changed files were found.")
                raise Conflict(" ".join([nothing, *changes.omissions[:3]]))
            yield zip_changes(changes)


async def _open_disks(session: Session, opened: contextlib.ExitStack) -> list[Disk]:
    """Open images outlive their names, so a slow download holds up neither controls nor the end."""
    async with session.using("keep-changes") as emulator:
        folder = Path(tempfile.mkdtemp(prefix="copies-", dir=emulator.context.folder))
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
