"""The catalogue's rows for a delivery."""

import asyncio
from typing import Any

from sqlalchemy import insert

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact, Attachment
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.media import Medium, MediumFile, Original
from eaas.media.examination import read_sources
from eaas.media.findings import FoundFile, Survey
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, check_description, sort_key
from eaas.workflows.environments.readiness import statuses
from eaas.workflows.ingest.delivery import DeliveredMedium, Delivery
from eaas.workflows.needs.gaps import lacks_on_arrival
from eaas.workflows.needs.proposals import propose

_ROWS_AT_ONCE = 500


async def add_artifact(
    transaction: Transaction,
    installation: Installation,
    delivery: Delivery,
    surveys: list[Survey],
    description: Description,
    agent: str,
) -> Artifact:
    """What the caller says overrides the folder's description, which overrides what was found."""
    given = delivery.description.model_copy(update=description.model_dump(exclude_unset=True))
    await check_description(transaction, None, given)
    reading = await asyncio.to_thread(read_sources, [m.source for m in delivery.media], surveys)
    lacks_in = await lacks_on_arrival(
        installation, transaction, surveys, reading, given.platforms, given.program
    )
    proposal = propose(reading, await statuses(transaction, installation), given, lacks_in)
    fields: dict[str, Any] = {
        "title": delivery.arrangement.title[:500],
        "year": reading.year,
        "platforms": reading.platforms,
        "environment": proposal.environments[0].id if proposal.environments else None,
        **given.model_dump(exclude_unset=True),
    }
    artifact = Artifact(
        fingerprint=delivery.fingerprint,
        source=delivery.arrangement.source,
        sort_title=sort_key(fields["title"]),
        reading=reading.model_dump(mode="json"),
        media=[
            _medium(n, *pair) for n, pair in enumerate(zip(delivery.media, surveys, strict=True))
        ],
        attachments=[],
        **fields,
    )
    _add_attachments(artifact, delivery)
    transaction.add(artifact)
    await transaction.flush()
    for medium, survey in zip(artifact.media, surveys, strict=True):
        await _add_files(transaction, medium, survey)
    detail = {"source": artifact.source}
    if given.environment:
        detail["environment"] = given.environment
    transaction.add(Event(artifact_id=artifact.id, type="ingestion", agent=agent, detail=detail))
    return artifact


def add_new_originals(
    transaction: Transaction, artifact: Artifact, delivery: Delivery, agent: str
) -> None:
    """A disc that is held may come again in another container, or with more papers."""
    added = _add_attachments(artifact, delivery)
    for medium, delivered in zip(artifact.media, delivery.media, strict=True):
        held = {original.sha256 for original in medium.originals}
        if not delivered.source.is_folder:
            new = [original for original in _originals(delivered) if original.sha256 not in held]
            medium.originals += new
            added += [original.name for original in new]
    if added:
        detail = {"source": delivery.arrangement.source, "added": added}
        transaction.add(
            Event(artifact_id=artifact.id, type="ingestion", agent=agent, detail=detail)
        )


def _add_attachments(artifact: Artifact, delivery: Delivery) -> list[str]:
    held = {(attachment.name, attachment.sha256) for attachment in artifact.attachments}
    new = [
        Attachment(name=name, sha256=file.sha256, size=file.size)
        for name, file in delivery.attachments.items()
        if (name, file.sha256) not in held
    ]
    artifact.attachments += new
    if delivery.thumbnail and not artifact.thumbnail:
        artifact.thumbnail = delivery.thumbnail.sha256
    return [attachment.name for attachment in new]


def _originals(delivered: DeliveredMedium) -> list[Original]:
    return [Original(name=n, sha256=file.sha256, size=file.size) for n, file in delivered.originals]


def _medium(position: int, delivered: DeliveredMedium, survey: Survey) -> Medium:
    unpacked = delivered.source.medium
    audio = {n: {"sha256": file.sha256, "size": file.size} for n, file in delivered.audio.items()}
    return Medium(
        position=position,
        kind=unpacked.kind,
        name=unpacked.name,
        label=next((volume.label for volume in survey.filesystems if volume.label), ""),
        container=unpacked.container,
        sha256=delivered.image.sha256 if delivered.image else None,
        size=delivered.image.size if delivered.image else 0,
        tracks=[
            track.model_dump() | {"audio": audio.get(track.number)} for track in unpacked.tracks
        ],
        sessions=unpacked.sessions,
        filesystems=[
            volume.model_dump(mode="json", exclude={"files"}) | {"file_count": len(volume.files)}
            for volume in survey.filesystems
        ],
        warnings=unpacked.warnings + survey.warnings,
        originals=_originals(delivered),
    )


async def _add_files(transaction: Transaction, medium: Medium, survey: Survey) -> None:
    for place, volume in enumerate(survey.filesystems):
        for start in range(0, len(volume.files), _ROWS_AT_ONCE):
            files = volume.files[start : start + _ROWS_AT_ONCE]
            await transaction.execute(
                insert(MediumFile.metadata.tables[MediumFile.__tablename__]),
                [_row(medium.id, place, file) for file in files],
            )


def _row(medium: int, filesystem: int, file: FoundFile) -> dict[str, Any]:
    return {
        "medium_id": medium,
        "filesystem": filesystem,
        "record": file.model_dump(mode="json", exclude_defaults=True),
        **file.model_dump(include={"path", "size", "sha256", "puid", "category"}),
    }
