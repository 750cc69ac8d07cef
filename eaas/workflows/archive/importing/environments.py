"""Taking in the revisions that an export names, without changing what runs here already."""

import asyncio
from pathlib import Path

from sqlalchemy import select

from eaas.base.errors import BadInput, Conflict, Forbidden
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.environments import Revision
from eaas.emulation.emulator import Image
from eaas.emulation.environment import Environment
from eaas.emulation.file_layers import check_layer
from eaas.emulation.images import import_image
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.roms import check_rom
from eaas.metadata.export import Export
from eaas.metadata.inventory import environment_parts
from eaas.metadata.records import RevisionRecord
from eaas.workflows.app.installation import Installation
from eaas.workflows.archive.importing.staging import StagedExport

Revisions = dict[tuple[str, int], Revision]
"""The revision here for each of the export's, by its environment and number there."""


async def check_parts(installation: Installation, arrival: StagedExport, workspace: Path) -> None:
    """Also those in the store, which may have come in as something else than a disk."""
    missing = {part.sha256 for part in arrival.missing}
    for revision in arrival.export.view_paths:
        environment = revision.environment
        layers = environment.system_disk.layers if environment.system_disk else ()
        emulator = emulator_descriptions().get(environment.emulator)
        if emulator is None and revision is arrival.export.view_path:
            raise BadInput(f"it runs in the emulator “{environment.emulator}”, which is not here")
        for place, part in enumerate(environment_parts(environment)):
            if part.sha256 in missing:
                continue
            staged = arrival.staged.get(part.sha256)
            path = staged.path if staged else installation.store.path(part.sha256)
            if place < len(layers) and layers[place].format == "tar":
                await asyncio.to_thread(check_layer, path, part.name)
            elif place < len(layers):
                image = await import_image(installation.sandbox, path, workspace, part.name)
                if image != Image(path, layers[place].format):
                    raise BadInput(f"{part.name} is not a {layers[place].format} image")
            elif emulator:
                await asyncio.to_thread(check_rom, emulator, path, part.name)


async def refuse_new_servers(transaction: Transaction, export: Export) -> None:
    stored = await transaction.scalars(select(Revision.description))
    known = {None, *(description.get("system_disk", {}).get("nbd") for description in stored)}
    for revision in export.view_paths:
        if (disk := revision.environment.system_disk) and disk.nbd not in known:
            raise Forbidden("It names a new NBD server, so only an administrator can import it.")


async def add_revisions(transaction: Transaction, export: Export, notes: list[str]) -> Revisions:
    found: Revisions = {}
    unclaimed = {
        id: await _is_unclaimed(transaction, id)
        for id in {record.environment.id for record in export.view_paths}
    }
    for record in sorted(export.view_paths, key=lambda record: record.revision):
        id = record.environment.id
        here = await _history(transaction, id)
        follows = unclaimed[id] and (not here or record.revision > here[0].number)
        same = _same(here, record)
        # A later revision may have gone back to what an earlier one was.
        if same and (not follows or (same is here[0] and same.shipped)):
            revision = same
            if unclaimed[id]:
                # It came with eaas in both places, and is as old as the older of them.
                same.created_at = min(same.created_at, record.created_at)
            if record is export.view_path and same is not here[0]:
                notes.append(
                    f"It ran in what is revision {same.number} of {id} here, "
                    f"and will now run in revision {here[0].number}."
                )
        elif follows:
            revision = await _add(transaction, record)
            notes.append(f"Added revision {record.revision} of the environment {id}.")
        else:
            revision = await _add_beside(transaction, record)
            notes.append(
                f"The environment {id} here differs from revision {record.revision} in the "
                f"export, which is kept as {revision.environment}."
            )
        found[id, record.revision] = revision
    return found


async def _history(transaction: Transaction, id: str) -> list[Revision]:
    query = select(Revision).where(Revision.environment == id).order_by(Revision.number.desc())
    return list(await transaction.scalars(query))


async def _is_unclaimed(transaction: Transaction, id: str) -> bool:
    """It is absent, or as it came with eaas and no artifact's."""
    user = await transaction.scalar(select(Artifact.id).where(Artifact.environment == id).limit(1))
    return user is None and all(revision.shipped for revision in await _history(transaction, id))


def _same(history: list[Revision], record: RevisionRecord) -> Revision | None:
    """By content, since a digest from elsewhere proves nothing."""
    wanted = record.environment.document()
    equal = [r for r in history if Environment.model_validate(r.description).document() == wanted]
    return next((r for r in equal if r.number == record.revision), equal[0] if equal else None)


async def _add_beside(transaction: Transaction, record: RevisionRecord) -> Revision:
    original = record.environment
    renamed = original.model_copy(update={"id": f"{original.id[:55]}-{original.digest()[:8]}"})
    record = record.model_copy(
        update={"environment": renamed, "digest": renamed.digest(), "parent": None}
    )
    here = await _history(transaction, renamed.id)
    if same := _same(here, record):
        return same
    if here:
        raise Conflict(f"The environments {original.id} and {renamed.id} here both differ from it.")
    return await _add(transaction, record)


async def _add(transaction: Transaction, record: RevisionRecord) -> Revision:
    revision = Revision(
        environment=record.environment.id,
        number=record.revision,
        description=record.environment.document(),
        shipped=False,
        **record.model_dump(exclude={"environment", "revision"}),
    )
    transaction.add(revision)
    await transaction.flush()
    return revision
