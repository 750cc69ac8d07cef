"""Taking a work into the catalogue: whole, or not at all.

Every file is in the store before the one transaction that names it.
"""

import asyncio
import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import Conflict, needing_room
from eaas.base.progress import Progress, in_thread, unwatched
from eaas.base.threads import entered_in_thread
from eaas.catalog.revisions import current_revision
from eaas.media.arrangement import find_artifacts
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.app.freeing import free_released, storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, apply_description, apply_publication
from eaas.workflows.ingest.delivery import characterise, receive, validations
from eaas.workflows.ingest.mets_package import add_history, filling_in
from eaas.workflows.ingest.registration import add_artifact, prepare_artifact
from eaas.workflows.ingest.rights import narrow_access
from eaas.workflows.ingest.second_copy import holder_of, take_second_copy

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
    overwrite: bool = False,
    names: str | None = None,
    progress: Progress = unwatched,
) -> Ingested:
    """Make one artifact of the paths.

    In one that is held already, only `overwrite` changes a value that a person gave.
    `names` is the encoding of its file names, which is otherwise detected.
    """
    database, store = installation.database, installation.store
    if description.environment:
        async with database.read() as transaction:
            await current_revision(transaction, description.environment)
    async with storing(installation) as lease:
        async with contextlib.AsyncExitStack() as stack:
            stack.enter_context(needing_room(f"{', '.join(map(str, paths[:3]))}: not ingested"))
            workspace = await stack.enter_async_context(entered_in_thread(store.staging()))
            delivery = await in_thread(
                lambda p: receive(installation, paths, workspace, p, names), progress
            )
            async with database.read() as transaction:
                known = await holder_of(transaction, delivery) is not None
            new = None
            if not known:
                surveys = await in_thread(
                    lambda p: characterise(installation, delivery, p, names), progress
                )
                new = await prepare_artifact(installation, delivery, surveys, description)
            progress("Storing", None)
            await asyncio.to_thread(lease.keep, *delivery.files)
        async with database.write() as transaction:
            held = await holder_of(transaction, delivery)
            if artifact := held:
                description, messages = await take_second_copy(
                    transaction, artifact, delivery, description, agent, overwrite=overwrite
                )
                delivery.warnings.extend(messages)
                if delivery.handover:
                    description = filling_in(artifact, delivery.handover, description)
                await apply_description(transaction, artifact, description, agent)
                delivery.warnings.extend(
                    await narrow_access(transaction, artifact, delivery.description, agent)
                )
            elif new:
                artifact = await add_artifact(transaction, new, agent)
            else:
                raise Conflict(
                    f"{paths[0]}: the work that held it was deleted just now. Ingest it again."
                )
            if delivery.handover:
                await add_history(transaction, artifact, delivery.handover, agent)
            transaction.add_all(validations(delivery, artifact.id, agent))
            if publish:
                apply_publication(transaction, artifact, True, agent)
    if held:
        await free_released(installation)
    warnings = [f"{m.name}: {warning}" for m in artifact.media for warning in m.warnings]
    return Ingested(ArtifactRecord.of(artifact), held is not None, delivery.warnings + warnings)
