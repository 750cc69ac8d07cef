"""The catalogue's rows for an export."""

from typing import Any, TypeVar

from sqlalchemy import JSON, insert, or_, select

from eaas.base.errors import Conflict
from eaas.base.models import Model
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Alias, Artifact, Attachment
from eaas.catalog.tables.base import Base
from eaas.catalog.tables.captures import Capture, FirstLook
from eaas.catalog.tables.copies import AccessCopy, PublicCopies
from eaas.catalog.tables.evaluations import Evaluation, Reference
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.frozen import FrozenState
from eaas.catalog.tables.media import Medium, MediumFile, Original
from eaas.metadata.export import Export, MediumContents
from eaas.workflows.archive.importing.environments import Revisions
from eaas.workflows.artifacts.records import sort_key

Row = TypeVar("Row", bound=Base)

_ROWS_AT_ONCE = 500


async def refuse_held(transaction: Transaction, export: Export) -> None:
    artifact = export.artifact
    clashes = [Artifact.id == artifact.id, Artifact.fingerprint == export.contents.fingerprint]
    archival_ids = [*filter(None, [artifact.archival_id]), *artifact.other_archival_ids]
    clashes += [
        Artifact.archival_id.in_(archival_ids),
        Artifact.aliases.any((Alias.kind == "archival id") & Alias.value.in_(archival_ids)),
    ]
    if held := await transaction.scalar(select(Artifact).where(or_(*clashes))):
        same = "media" if held.fingerprint == export.contents.fingerprint else "archival id"
        raise Conflict(
            f"“{held.title}” ({held.id}) is here already, with the same "
            f"{'id' if held.id == artifact.id else same}. Nothing was changed."
        )


async def add_rows(transaction: Transaction, export: Export, revisions: Revisions) -> Artifact:
    artifact = _artifact(export)
    if current := export.view_path:
        artifact.environment = revisions[current.environment.id, current.revision].environment
    transaction.add(artifact)
    await transaction.flush()
    for medium, contents in zip(artifact.media, export.contents.media, strict=True):
        await _add_files(transaction, medium, contents)
    made: dict[type[Base], list[Any]] = {
        Evaluation: export.evaluations,
        Capture: export.captures,
        FirstLook: export.first_looks,
        FrozenState: [export.frozen] if export.frozen else [],
    }
    for table, records in made.items():
        for record in records:
            revision = revisions[record.environment, record.revision]
            transaction.add(_row(table, record, artifact_id=artifact.id, revision_id=revision.id))
    if export.reference:
        transaction.add(_row(Reference, export.reference, artifact_id=artifact.id))
    transaction.add_all(_row(AccessCopy, c, artifact_id=artifact.id) for c in export.access_copies)
    if export.copies_public:
        transaction.add(PublicCopies(artifact_id=artifact.id))
    transaction.add_all(_row(Event, event, artifact_id=artifact.id) for event in export.events)
    await transaction.flush()
    return artifact


def _row(table: type[Row], record: Model, **more: Any) -> Row:
    """Each column takes the field of its name, so that a new field needs no change here."""
    as_json = record.model_dump(mode="json")
    columns = {
        column.name: as_json[column.name]
        if isinstance(column.type, JSON)
        else getattr(record, column.name)
        for column in table.__table__.columns
        if column.name in as_json
    }
    return table(**columns | more)


def _artifact(export: Export) -> Artifact:
    record, contents = export.artifact, export.contents
    media = [
        _row(
            Medium,
            medium,
            position=place,
            sessions=contents.media[place].sessions,
            originals=[_row(Original, file) for file in medium.originals],
        )
        for place, medium in enumerate(record.media)
    ]
    artifact = _row(
        Artifact,
        record,
        fingerprint=contents.fingerprint,
        reading=contents.reading.model_dump(mode="json"),
        settings=record.settings.document(),
        sort_title=sort_key(record.title),
        thumbnail=record.thumbnail_sha256,
        media=media,
        attachments=[_row(Attachment, file) for file in record.attachments],
    )
    artifact.set_aliases("archival id", record.other_archival_ids)
    artifact.set_aliases("id", record.former_ids)
    artifact.set_aliases("disc", contents.discs)
    return artifact


async def _add_files(transaction: Transaction, medium: Medium, contents: MediumContents) -> None:
    table = MediumFile.metadata.tables[MediumFile.__tablename__]
    for place, files in enumerate(contents.files):
        for start in range(0, len(files), _ROWS_AT_ONCE):
            rows = [
                file.model_dump(include={"path", "size", "sha256", "puid", "category"})
                | {"record": file.model_dump(mode="json", exclude_defaults=True)}
                for file in files[start : start + _ROWS_AT_ONCE]
            ]
            await transaction.execute(
                insert(table).values(medium_id=medium.id, filesystem=place), rows
            )
