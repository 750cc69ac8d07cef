"""Taking a work into the catalogue: whole, or not at all.

Every file is in the store before the one transaction that names it.
"""

import asyncio
import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import select

from eaas.base.errors import needing_room
from eaas.base.progress import Progress, in_thread, unwatched
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.artifacts import Artifact
from eaas.media.arrangement import find_artifacts
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, apply_description, apply_publication
from eaas.workflows.ingest.delivery import characterise, receive
from eaas.workflows.ingest.mets_package import add_history, filling_in
from eaas.workflows.ingest.registration import add_artifact, add_new_originals, prepare_artifact

__all__ = ["Ingested", "find_artifacts", "ingest"]


@dataclass(frozen=True)
class Ingested:
    artifact: ArtifactRecord
    already_held: bool
    warnings: list[str]


async def ingest(
    installation: Installation,
    paths: Sequence[Path],
    description: Description,
    *,
    agent: str,
    publish: bool = False,
    progress: Progress = unwatched,
) -> Ingested:
    """Make one artifact of the paths. `description` applies to one that is held already, too."""
    database, store = installation.database, installation.store
    if description.environment:
        async with database.read() as transaction:
            await current_revision(transaction, description.environment)
    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(needing_room(f"{', '.join(map(str, paths[:3]))}: not ingested"))
        workspace = await stack.enter_async_context(entered_in_thread(store.staging()))
        delivery = await in_thread(lambda p: receive(installation, paths, workspace, p), progress)
        async with database.read() as transaction:
            known = await _held(transaction, delivery.fingerprint) is not None
        new = None
        if not known:
            surveys = await in_thread(lambda p: characterise(installation, delivery, p), progress)
            new = await prepare_artifact(installation, delivery, surveys, description)
        progress("Storing", None)
        await asyncio.to_thread(store.keep, *delivery.files)
    async with database.write() as transaction:
        held = await _held(transaction, delivery.fingerprint)
        if artifact := held:
            add_new_originals(transaction, artifact, delivery, agent)
            if delivery.handover:
                description = filling_in(artifact, delivery.handover, description)
            await apply_description(transaction, artifact, description, agent)
        else:
            assert new, "an artifact that was held is never deleted"
            artifact = await add_artifact(transaction, new, agent)
        if delivery.handover:
            await add_history(transaction, artifact, delivery.handover, agent)
        if publish:
            apply_publication(transaction, artifact, True, agent)
    warnings = [f"{m.name}: {warning}" for m in artifact.media for warning in m.warnings]
    return Ingested(ArtifactRecord.of(artifact), held is not None, delivery.warnings + warnings)


async def _held(transaction: Transaction, fingerprint: str) -> Artifact | None:
    held = await transaction.scalars(select(Artifact).where(Artifact.fingerprint == fingerprint))
    return held.first()
