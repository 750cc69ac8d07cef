"""The catalogue's rows for a delivery."""

import asyncio
from dataclasses import dataclass
from typing import Any

from sqlalchemy import insert

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact, Attachment
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.media import Medium, MediumFile, Original
from eaas.media.examination import read_sources
from eaas.media.findings import Survey
from eaas.media.summary import READING_VERSION
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, check_description, sort_key
from eaas.workflows.environments.readiness import list_environments
from eaas.workflows.ingest.delivery import DeliveredMedium, Delivery
from eaas.workflows.ingest.identities import image_identity
from eaas.workflows.needs.gaps import gap_on_arrival
from eaas.workflows.needs.proposals import propose

_ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class NewArtifact:
    """All that is to be written, worked out before the write lock is taken."""

    artifact: Artifact
    given: Description
    files: list[list[dict[str, Any]]]
    """For each medium, the rows of its files."""


async def prepare_artifact(
    installation: Installation, delivery: Delivery, surveys: list[Survey], description: Description
) -> NewArtifact:
    """What the caller says overrides the folder's description, which overrides what was found."""
    given = delivery.description.model_copy(update=description.model_dump(exclude_unset=True))
    reading = await asyncio.to_thread(read_sources, [m.source for m in delivery.media], surveys)
    gap_in = await gap_on_arrival(installation, surveys, reading, given.platforms, given.program)
    proposal = propose(reading, await list_environments(installation), given, gap_in)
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
        reading_version=READING_VERSION,
        media=[
            medium_row(n, *pair) for n, pair in enumerate(zip(delivery.media, surveys, strict=True))
        ],
        attachments=[],
        aliases=[],
        **fields,
    )
    _add_attachments(artifact, delivery)
    files = [await asyncio.to_thread(file_rows, survey) for survey in surveys]
    return NewArtifact(artifact, given, files)


async def add_artifact(transaction: Transaction, new: NewArtifact, agent: str) -> Artifact:
    artifact = new.artifact
    await check_description(transaction, None, new.given)
    transaction.add(artifact)
    await transaction.flush()
    for medium, rows in zip(artifact.media, new.files, strict=True):
        await add_files(transaction, medium, rows)
    # These could have been found as well, so the event says that a person gave them.
    given = new.given.model_dump(
        include={"title", "year", "platforms", "environment"}, exclude_unset=True, exclude_none=True
    )
    detail = {"source": artifact.source, **given}
    transaction.add(Event(artifact_id=artifact.id, type="ingestion", agent=agent, detail=detail))
    return artifact


async def add_files(transaction: Transaction, medium: Medium, rows: list[dict[str, Any]]) -> None:
    table = MediumFile.metadata.tables[MediumFile.__tablename__]
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        batch = rows[start : start + _ROWS_AT_ONCE]
        await transaction.execute(insert(table).values(medium_id=medium.id), batch)


def add_new_originals(
    transaction: Transaction, artifact: Artifact, delivery: Delivery, agent: str
) -> list[str]:
    """A disc that is held may come again in another container, or with more papers.

    Returns the names of the images that the artifact does not have among its media.
    """
    added, strangers = _add_attachments(artifact, delivery), []
    media = {image_identity(medium): medium for medium in artifact.media}
    for delivered in delivery.media:
        if delivered.source.is_mastered:
            continue
        if medium := media.get(delivered.identity):
            held = {original.sha256 for original in medium.originals}
            new = [original for original in _originals(delivered) if original.sha256 not in held]
            medium.originals += new
            added += [original.name for original in new]
        else:
            strangers.append(delivered.source.medium.name)
    if added:
        detail = {"source": delivery.arrangement.source, "added": added}
        transaction.add(
            Event(artifact_id=artifact.id, type="ingestion", agent=agent, detail=detail)
        )
    return strangers


def _add_attachments(artifact: Artifact, delivery: Delivery) -> list[str]:
    held = {(attachment.name, attachment.sha256) for attachment in artifact.attachments}
    new = [
        Attachment(name=name, sha256=file.sha256, size=file.size)
        for name, file in delivery.attachments.items()
        if (name, file.sha256) not in held
    ]
    artifact.attachments += new
    # A work on show gains no picture that a curator has not seen.
    if delivery.thumbnail and not (artifact.thumbnail or artifact.published_at):
        artifact.thumbnail = delivery.thumbnail.sha256
    return [attachment.name for attachment in new]


def _originals(delivered: DeliveredMedium) -> list[Original]:
    return [Original(name=n, sha256=file.sha256, size=file.size) for n, file in delivered.originals]


def medium_row(position: int, delivered: DeliveredMedium, survey: Survey) -> Medium:
    unpacked = delivered.source.medium
    audio = {n: {"sha256": file.sha256, "size": file.size} for n, file in delivered.audio.items()}
    return Medium(
        position=position,
        kind=unpacked.kind,
        name=unpacked.name,
        label=survey.label,
        container=unpacked.container,
        sha256=delivered.image.sha256 if delivered.image else None,
        size=delivered.image.size if delivered.image else 0,
        tracks=[
            track.model_dump() | {"audio": audio.get(track.number)} for track in unpacked.tracks
        ],
        sessions=unpacked.sessions,
        filesystems=volume_rows(survey),
        warnings=unpacked.warnings + survey.warnings,
        originals=_originals(delivered),
    )


def volume_rows(survey: Survey) -> list[dict[str, Any]]:
    return [
        volume.model_dump(mode="json", exclude={"files"}) | {"file_count": len(volume.files)}
        for volume in survey.filesystems
    ]


def file_rows(survey: Survey) -> list[dict[str, Any]]:
    return [
        {
            "filesystem": filesystem,
            "record": file.model_dump(mode="json", exclude_defaults=True),
            **file.model_dump(include={"path", "size", "sha256", "puid", "category"}),
        }
        for filesystem, volume in enumerate(survey.filesystems)
        for file in volume.files
    ]
