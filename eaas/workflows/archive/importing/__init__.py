"""From an export back to an artifact: whole, or not at all."""

import asyncio
from collections.abc import Sequence
from pathlib import Path

from sqlalchemy.exc import StatementError

from eaas.base.errors import BadInput, Conflict
from eaas.base.models import Model
from eaas.base.progress import Progress, in_thread, unwatched
from eaas.base.text import file_name, printable
from eaas.base.threads import entered_in_thread
from eaas.catalog.revisions import current_revision
from eaas.catalog.store import sync
from eaas.catalog.tables.events import Event
from eaas.emulation.environment import Environment
from eaas.metadata.export import Export
from eaas.metadata.inventory import Part, environment_parts
from eaas.workflows.app.freeing import require_stored
from eaas.workflows.app.installation import Installation
from eaas.workflows.archive.importing.environments import (
    add_revisions,
    check_parts,
    refuse_new_servers,
)
from eaas.workflows.archive.importing.rows import add_rows, refuse_held
from eaas.workflows.archive.importing.staging import StagedExport, arrive
from eaas.workflows.environments.readiness import missing_parts
from eaas.workflows.review.evaluation import refresh_rating


class MissingFile(Model):
    role: str
    name: str
    sha256: str
    size: int | None

    def __str__(self) -> str:
        size = "" if self.size is None else f", {self.size:,} bytes"
        return printable(f"{self.name} ({self.role}{size}, SHA-256 {self.sha256})")


class Imported(Model):
    id: str
    title: str
    environment: str | None
    needs: list[str]
    """What its environment lacks on this machine. Empty where it plays."""
    missing: list[MissingFile]
    """Files that the export names, which neither came with it nor were here."""
    notes: list[str]
    """What was done about environments."""


class Incomplete(Conflict):
    """The work cannot be rebuilt without these files."""

    def __init__(self, message: str, missing: Sequence[MissingFile] = ()) -> None:
        super().__init__(message + "".join(f"\n  {file}" for file in missing))
        self.missing = list(missing)


async def import_artifact(
    installation: Installation,
    path: Path,
    *,
    agent: str,
    administrator: bool,
    files: Path | None = None,
    progress: Progress = unwatched,
) -> Imported:
    """`path` is a bag or the JSON alone. `files` is searched for what it and the store lack."""
    store, notes = installation.store, list[str]()
    async with entered_in_thread(store.staging()) as workspace:
        arrival = await in_thread(
            lambda p: arrive(installation, path, files, workspace, p), progress
        )
        if essential := _essential(arrival):
            raise Incomplete(f"{path}: not imported, since these are missing:", _listed(essential))
        export, missing = _without_missing(arrival), _listed(arrival.missing)
        detail = {"source": file_name(path), "missing": [file.model_dump() for file in missing]}
        try:
            await check_parts(installation, arrival, workspace)
            progress("Storing", None)
            for staged in arrival.staged.values():
                await asyncio.to_thread(sync, staged.path)
            async with installation.database.write() as transaction:
                await refuse_held(transaction, export)
                if not administrator:
                    await refuse_new_servers(transaction, export)
                revisions = await add_revisions(transaction, export, notes)
                artifact = await add_rows(transaction, export, revisions)
                await refresh_rating(transaction, installation, artifact.id)
                transaction.add(
                    Event(artifact_id=artifact.id, type="import", agent=agent, detail=detail)
                )
                await require_stored(transaction, store, artifact.id, arrival.staged)
                # Last, so that a refusal leaves no file; they are on the disk already.
                await asyncio.to_thread(store.keep, *arrival.staged.values())
        except (StatementError, OverflowError) as error:
            cause = getattr(error, "orig", error)
            raise BadInput(f"{path}: its records do not fit the catalogue: {cause}") from error
        except (BadInput, Conflict) as error:
            raise type(error)(f"{path}: {error}") from error
    parts = []
    if artifact.environment:
        async with installation.database.read() as transaction:
            current = await current_revision(transaction, artifact.environment)
        parts = missing_parts(store, Environment.model_validate(current.description))
    return Imported(
        id=artifact.id,
        title=artifact.title,
        environment=artifact.environment,
        needs=parts,
        missing=missing,
        notes=notes,
    )


def _listed(parts: list[Part]) -> list[MissingFile]:
    return [MissingFile.model_validate(part, from_attributes=True) for part in parts]


def _essential(arrival: StagedExport) -> list[Part]:
    """A bag must be whole but for what is packed on request. JSON must give a work that plays."""
    if arrival.is_bag:
        return [part for part in arrival.missing if part.role not in ("environment", "frozen")]
    export = arrival.export
    needed = {medium.sha256 for medium in export.artifact.media}
    if export.view_path:
        needed |= {part.sha256 for part in environment_parts(export.view_path.environment)}
    return [part for part in arrival.missing if part.role == "audio" or part.sha256 in needed]


def _without_missing(arrival: StagedExport) -> Export:
    """So that the artifact names no file that the store lacks."""
    export, missing = arrival.export, {part.sha256 for part in arrival.missing}
    artifact, frozen = export.artifact, export.frozen
    media = [
        medium.model_copy(
            update={"originals": [file for file in medium.originals if file.sha256 not in missing]}
        )
        for medium in artifact.media
    ]
    thumbnail = artifact.thumbnail_sha256
    artifact = artifact.model_copy(
        update={
            "media": media,
            "attachments": [file for file in artifact.attachments if file.sha256 not in missing],
            "thumbnail_sha256": None if thumbnail in missing else thumbnail,
        }
    )
    captures = {capture.id: capture for capture in export.captures if capture.sha256 not in missing}
    first_looks = [
        look if look.contact_sheet in captures else look.model_copy(update={"contact_sheet": None})
        for look in export.first_looks
    ]
    is_whole = frozen and missing.isdisjoint(file.sha256 for file in frozen.files)
    return export.model_copy(
        update={
            "artifact": artifact,
            "captures": list(captures.values()),
            "first_looks": first_looks,
            "access_copies": [c for c in export.access_copies if c.sha256 not in missing],
            "frozen": frozen if is_whole else None,
        }
    )
