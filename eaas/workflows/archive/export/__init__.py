"""Gathering what the archive keeps of an artifact."""

import asyncio
from typing import Any

from sqlalchemy import select

from eaas import __version__
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.captures import Capture, FirstLook
from eaas.catalog.tables.copies import AccessCopy, PublicCopies
from eaas.catalog.tables.evaluations import Evaluation, Reference
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.frozen import FrozenState
from eaas.catalog.tables.media import MediumFile
from eaas.metadata.captures import CaptureRecord, FirstLookRecord
from eaas.metadata.copies import CopyRecord
from eaas.metadata.evaluations import EvaluationRecord, ReferenceRecord
from eaas.metadata.export import Contents, Export
from eaas.metadata.frozen import FrozenRecord
from eaas.metadata.records import ArtifactRecord, EventRecord, RevisionRecord
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.environments.stand_ins import stand_in_of


async def export_artifact(installation: Installation, id: str) -> Export:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        current = None
        if artifact.environment:
            current = await current_revision(transaction, artifact.environment)
        reference = await transaction.get(Reference, artifact.id)
        frozen = await transaction.get(FrozenState, artifact.id)
        evaluations = await _oldest_first(transaction, Evaluation, artifact)
        captures = await _oldest_first(transaction, Capture, artifact)
        first_looks = await _oldest_first(transaction, FirstLook, artifact)
        copies = await _oldest_first(transaction, AccessCopy, artifact)
        events = await transaction.scalars(
            select(Event).where(Event.artifact_id == artifact.id).order_by(Event.id)
        )
        made = [*evaluations, *captures, *first_looks, *([frozen] if frozen else [])]
        others = dict.fromkeys(row.revision for row in made if row.revision is not current)
        record = ArtifactRecord.of(artifact)
        view_path = RevisionRecord.of(current) if current else None
        return Export(
            generator=f"eaas {__version__}",
            artifact=record,
            view_path=view_path,
            stand_in=await stand_in_of(record, view_path.environment) if view_path else None,
            other_view_paths=[RevisionRecord.of(revision) for revision in others],
            reference=ReferenceRecord.of(reference) if reference else None,
            evaluations=[EvaluationRecord.of(evaluation) for evaluation in evaluations],
            captures=[CaptureRecord.of(capture) for capture in captures],
            first_looks=[FirstLookRecord.of(look) for look in first_looks],
            frozen=FrozenRecord.of(frozen) if frozen else None,
            access_copies=[CopyRecord.model_validate(row, from_attributes=True) for row in copies],
            copies_public=await transaction.get(PublicCopies, artifact.id) is not None,
            events=[EventRecord.model_validate(event, from_attributes=True) for event in events],
            contents=await _contents(transaction, artifact),
        )


async def _oldest_first(
    transaction: Transaction,
    table: type[Evaluation | Capture | FirstLook | AccessCopy],
    artifact: Artifact,
) -> list[Any]:
    query = select(table).where(table.artifact_id == artifact.id)
    return list(await transaction.scalars(query.order_by(table.created_at, table.id)))


async def _contents(transaction: Transaction, artifact: Artifact) -> Contents:
    media = []
    for medium in artifact.media:
        files: list[list[dict[str, Any]]] = [[] for _ in medium.filesystems]
        query = select(MediumFile.filesystem, MediumFile.record).order_by(MediumFile.id)
        rows = await transaction.stream(query.where(MediumFile.medium_id == medium.id))
        async for batch in rows.partitions(500):
            for filesystem, record in batch:
                files[filesystem].append(record)
        media.append({"sessions": medium.sessions, "files": files})
    fields = {"fingerprint": artifact.fingerprint, "reading": artifact.reading, "media": media}
    discs = {"discs": artifact.known_as("disc")}
    return await asyncio.to_thread(Contents.model_validate, fields | discs)
