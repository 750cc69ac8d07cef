"""Which backups hold certain files."""

import asyncio
import contextlib
import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

from sqlalchemy import select

from eaas.base.errors import BadInput, Unavailable, describe_os_error
from eaas.base.models import Model
from eaas.base.text import printable
from eaas.catalog.tables.holdings import BackupFolder
from eaas.workflows.app.installation import Installation
from eaas.workflows.operations.backup.archive import Archive


class Holder(Model):
    folder: str
    files: int = 0
    snapshots: list[str] = []
    """Those that name any of the files, the oldest first."""
    problem: str | None = None
    """Why it could not be searched, or not all of it. It may hold the files."""


async def remember(installation: Installation, folder: Path) -> None:
    """A backup is most wanted when the data folder's disk is full, so this may fail."""
    with contextlib.suppress(Unavailable):
        async with installation.database.write() as transaction:
            await transaction.merge(BackupFolder(path=quote(os.fsencode(folder))))


async def holders_of(
    installation: Installation, checksums: set[str], also: Iterable[Path] = ()
) -> list[Holder]:
    """Among the folders that `eaas backup` has written to, and `also`."""
    async with installation.database.read() as transaction:
        known = list(await transaction.scalars(select(BackupFolder.path)))
    folders = [*(Path(os.fsdecode(unquote_to_bytes(path))) for path in known), *also]

    def search() -> list[Holder]:
        found = (_search(folder, checksums) for folder in sorted({f.resolve() for f in folders}))
        return [holder for holder in found if holder.files or holder.problem]

    return await asyncio.to_thread(search) if checksums else []


def _search(folder: Path, checksums: set[str]) -> Holder:
    archive, snapshots = Archive(folder), list[str]()
    problem: str | None = None
    held: set[str] = set()
    try:
        held = set(archive.files.sizes(checksums))
        if not (held or archive.snapshots()):
            problem = "no backup can be read there now"
        for name in archive.snapshots() if held else ():
            try:
                if any(entry.sha256 in held for entry in archive.manifest(name).files):
                    snapshots.append(name)
            except BadInput:
                problem = f"the snapshot {name} cannot be read"
    except OSError as error:
        problem = printable(describe_os_error(error))
    name = printable(str(folder))
    return Holder(folder=name, files=len(held), snapshots=snapshots, problem=problem)
