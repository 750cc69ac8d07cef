"""Attaching and removing the web archives from which a work's outside links are answered."""

import asyncio
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

from eaas.base.dates import now
from eaas.base.errors import BadInput, NotFound, needing_room
from eaas.base.progress import Progress, in_thread
from eaas.base.text import file_name
from eaas.base.threads import entered_in_thread
from eaas.catalog.store import Staged, stage
from eaas.catalog.tables.artifacts import Attachment
from eaas.catalog.tables.events import Event
from eaas.media.arrangement import is_web_archive
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import free_released, release, storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.composition.discs import Changed, Seen


async def attach_web_archives(
    installation: Installation, seen: Seen, paths: Sequence[Path], agent: str, progress: Progress
) -> Changed:
    async with storing(installation) as lease:
        with needing_room(f"{paths[0]}: not added"):
            async with entered_in_thread(installation.store.staging()) as workspace:
                files = await in_thread(lambda p: _staged(paths, workspace, p), progress)
                await asyncio.to_thread(lease.keep, *(file for _, file in files))
        async with installation.database.write() as transaction:
            artifact, notes = await seen.again(transaction), []
            for name, file in files:
                if any(held.sha256 == file.sha256 for held in artifact.attachments):
                    notes.append(f"{name}: the work has this web archive already.")
                    continue
                if any(held.name == name for held in artifact.attachments):
                    name = f"{file.sha256[:8]}/{name}"
                artifact.attachments.append(
                    Attachment(name=name, sha256=file.sha256, size=file.size)
                )
                artifact.updated_at = now()
                detail = {"web_archive": {"from": None, "to": name}}
                transaction.add(
                    Event(artifact_id=artifact.id, type="modification", agent=agent, detail=detail)
                )
                notes.append(f"{name} is attached, and answers the work's outside links.")
    return Changed(artifact=ArtifactRecord.of(artifact), notes=notes)


async def remove_web_archive(
    installation: Installation, id: str, sha256: str, agent: str
) -> Changed:
    """Its file is deleted, unless something else uses it."""
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        leaving = [a for a in artifact.attachments if a.sha256 == sha256 and is_web_archive(a.name)]
        if not leaving:
            raise NotFound(f"“{artifact.title}” has no such web archive.")
        for archive in leaving:
            await transaction.delete(archive)
            artifact.attachments.remove(archive)
            detail = {"web_archive": {"from": archive.name, "to": None}}
            transaction.add(
                Event(artifact_id=artifact.id, type="modification", agent=agent, detail=detail)
            )
        artifact.updated_at = now()
        release(transaction, [sha256])
    await free_released(installation)
    notes = [f"{archive.name} is removed." for archive in leaving]
    return Changed(artifact=ArtifactRecord.of(artifact), notes=notes)


def _staged(paths: Sequence[Path], workspace: Path, progress: Progress) -> list[tuple[str, Staged]]:
    files = []
    for path in paths:
        if not _holds_records(path):
            raise BadInput(f"{path}: neither a WARC file nor a WACZ file that holds one")
        advance = progress(f"Copying {file_name(path)}", path.stat().st_size)
        files.append((file_name(path), stage(path, workspace, advance)))
    return files


def _holds_records(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
        if head.startswith(b"PK"):
            with zipfile.ZipFile(path) as package:
                return any(".warc" in name.lower() for name in package.namelist())
        if head.startswith(b"\x1f\x8b"):
            head = zlib.decompressobj(31).decompress(head, 100)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from error
    except (zipfile.BadZipFile, zlib.error, ValueError, NotImplementedError):
        return False
    return head.lstrip().startswith(b"WARC/")
