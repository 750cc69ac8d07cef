"""Making one artifact of two, and two of one."""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import select, update

from eaas.base.errors import BadInput, Conflict
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact, Attachment
from eaas.catalog.tables.base import new_id
from eaas.catalog.tables.captures import Capture, FirstLook
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.copies import AccessCopy, PublicCopies
from eaas.catalog.tables.evaluations import Evaluation, Reference, Report
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.frozen import FrozenState
from eaas.catalog.tables.media import Original
from eaas.catalog.tables.scans import ScanFile
from eaas.catalog.tables.usage import Use
from eaas.metadata.evaluations import ReferenceRecord
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.accounts.access import strictest
from eaas.workflows.app.freeing import free_released
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, apply_description, sort_key
from eaas.workflows.composition.discs import (
    Changed,
    Seen,
    carry_out,
    drop,
    kept_with,
    listed,
    look_at,
    plan,
    refuse_twin,
    seat,
)
from eaas.workflows.environments.readiness import list_environments
from eaas.workflows.needs.gaps import gap_on_arrival
from eaas.workflows.needs.proposals import propose
from eaas.workflows.playback.frozen_states import state_to_start_from
from eaas.workflows.playback.kept_changes import why_outdated
from eaas.workflows.removal.rows import delete_artifact_rows
from eaas.workflows.review.evaluation import refresh_rating

_FILLED_IN = ("artist", "year", "description", "instructions", "rights")
_INHERITED = ("kind", "artist", "year", "display_date", "rights", "access", "downloads")
# An artifact's past is worked out from these, so another's must not pass for its own.
_OF_ONE_ARTIFACT = ("ingestion", "modification", "publication", "withdrawal")


class Split(Changed):
    new: ArtifactRecord


async def merge(
    installation: Installation, id: str, other_id: str, agent: str, based_on: str | None = None
) -> Changed:
    """The other artifact becomes part of the first, with its media after the first one's."""
    ours, theirs = await look_at(installation, id, based_on), await look_at(installation, other_id)
    if ours.artifact.id == theirs.artifact.id:
        raise BadInput("A work cannot be merged with itself.")
    held = {disc.identity for disc in ours.discs}
    wanted = await plan([*ours.discs, *(d for d in theirs.discs if d.identity not in held)])
    async with installation.database.write() as transaction:
        artifact, other = await ours.again(transaction), await theirs.again(transaction)
        await refuse_twin(transaction, wanted, artifact.id, other.id)
        merged = await _summary(transaction, other)
        # Its own may be the one that the merged artifact is to have.
        other.fingerprint = other.id
        their_changes = await kept_with(transaction, other)
        notes = await _take_description(transaction, artifact, other, agent)
        await _take_files(transaction, artifact, other, ours, theirs)
        notes += await carry_out(
            transaction, artifact, wanted, agent, action="merged", other=merged
        )
        await transaction.refresh(other, ["media", "attachments"])
        await drop(transaction, other, other.media)
        notes += await _take_records(transaction, artifact, other)
        notes += await _take_states(transaction, artifact, other, their_changes)
        await transaction.refresh(other, ["media"])
        await delete_artifact_rows(transaction, other, agent, merged_into=artifact.id)
        await refresh_rating(transaction, installation, artifact.id)
    await free_released(installation)
    return Changed(artifact=ArtifactRecord.of(artifact), notes=notes)


async def _summary(transaction: Transaction, artifact: Artifact) -> dict[str, Any]:
    """For the history, so that nothing a person typed is lost."""
    fields = {"id", "source", "settings", *Description.model_fields}
    summary = ArtifactRecord.of(artifact).model_dump(mode="json", include=fields)
    if reference := await transaction.get(Reference, artifact.id):
        summary["reference"] = ReferenceRecord.of(reference).model_dump(mode="json")
    return summary


async def _take_description(
    transaction: Transaction, artifact: Artifact, other: Artifact, agent: str
) -> list[str]:
    notes, changes = [], dict[str, Any]()
    if artifact.published_at and not other.published_at:
        notes.append(
            f"“{other.title}” was unpublished. Its media and captures are now part of a published "
            "work; its description is only in the history."
        )
    else:
        changes = {n: getattr(other, n) for n in _FILLED_IN if not getattr(artifact, n)}
        if "year" in changes and not artifact.display_date:
            changes["display_date"] = other.display_date
        artifact.thumbnail = artifact.thumbnail or other.thumbnail
    if other.published_at and not artifact.published_at:
        notes.append(f"“{other.title}” was published, and the merged work is not.")
    if (access := strictest(artifact.access, other.access)) != artifact.access:
        changes["access"] = access
        notes.append(
            f"Its access is now “{access}”, so that neither work is more open than it was."
        )
    if artifact.downloads and not other.downloads:
        changes["downloads"] = False
        notes.append(f"Downloads are now off, as they were for “{other.title}”.")
    public = await transaction.get(PublicCopies, artifact.id)
    if public and not await transaction.get(PublicCopies, other.id):
        await transaction.delete(public)
        notes.append(f"Its access copies are now for curators only, like those of “{other.title}”.")
    if not artifact.environment:
        changes["environment"] = other.environment
    if not artifact.archival_id:
        changes["archival_id"] = other.archival_id
    archival_ids = {other.archival_id, *other.known_as("archival id")}
    archival_ids -= {changes.get("archival_id")}
    artifact.set_aliases(
        "archival id", [*artifact.known_as("archival id"), *filter(None, archival_ids)]
    )
    artifact.set_aliases("id", [*artifact.known_as("id"), *other.known_as("id"), other.id])
    artifact.set_aliases("disc", [*artifact.known_as("disc"), *other.known_as("disc")])
    other.archival_id, other.aliases = None, []
    await transaction.flush()
    await apply_description(transaction, artifact, Description(**changes), agent)
    return notes


async def _take_files(
    transaction: Transaction, artifact: Artifact, other: Artifact, ours: Seen, theirs: Seen
) -> None:
    """Attachments, access copies, and the originals of media that both have."""
    twins = {disc.identity: m for disc, m in zip(ours.discs, artifact.media, strict=True)}
    for disc, medium in zip(theirs.discs, other.media, strict=True):
        if twin := twins.get(disc.identity):
            held = {original.sha256 for original in twin.originals}
            twin.originals += [
                Original(name=each.name, sha256=each.sha256, size=each.size)
                for each in medium.originals
                if each.sha256 not in held
            ]
    attached = {(each.name, each.sha256) for each in artifact.attachments}
    new = [each.id for each in other.attachments if (each.name, each.sha256) not in attached]
    moving = update(Attachment).where(Attachment.id.in_(new))
    await transaction.execute(moving.values(artifact_id=artifact.id))
    await transaction.refresh(artifact, ["attachments"])
    made = {(c.source_sha256, c.format) for c in await _copies_of(transaction, artifact)}
    for copy in await _copies_of(transaction, other):
        if (copy.source_sha256, copy.format) not in made:
            copy.artifact_id = artifact.id


async def _take_records(transaction: Transaction, artifact: Artifact, other: Artifact) -> list[str]:
    for table in (Evaluation, Report, Capture, FirstLook, ScanFile):
        theirs = update(table).filter_by(artifact_id=other.id)
        await transaction.execute(theirs.values(artifact_id=artifact.id))
    await transaction.execute(update(Use).filter_by(artifact=other.id).values(artifact=artifact.id))
    events = select(Event).filter_by(artifact_id=other.id).order_by(Event.id)
    for event in await transaction.scalars(events):
        if event.type not in _OF_ONE_ARTIFACT:
            event.artifact_id = artifact.id
            continue
        what = json.dumps(event.detail, ensure_ascii=False) if event.detail else event.type
        detail = {"type": event.type, "detail": f"Of “{other.title}” ({other.id}): {what}"}
        transaction.add(
            Event(
                artifact_id=artifact.id,
                type="provenance",
                agent=event.agent,
                at=event.at,
                detail=detail,
            )
        )
    if reference := await transaction.get(Reference, other.id):
        if await transaction.get(Reference, artifact.id):
            return [f"What was expected of “{other.title}” is now only in the history."]
        reference.artifact_id = artifact.id
    return []


async def _take_states(
    transaction: Transaction, artifact: Artifact, other: Artifact, changes: list[KeptChanges]
) -> list[str]:
    """An artifact has room for one frozen state, and for one set of changes for each person."""
    notes = []
    if state := await transaction.get(FrozenState, other.id):
        if await transaction.get(FrozenState, artifact.id):
            notes.append(f"The frozen state of “{other.title}” was discarded.")
        else:
            state.artifact_id = artifact.id
            await transaction.flush()
            if not await state_to_start_from(transaction, artifact):
                notes.append(f"The frozen state of “{other.title}” is set aside.")
    outcomes = []
    for kept in changes:
        if await transaction.get(KeptChanges, (kept.account, artifact.id)):
            outcomes.append("discarded, where they had kept some of both works")
        else:
            kept.artifact_id = artifact.id
            outcomes += ["set aside"] if why_outdated(kept, artifact) else []
    said = f"The changes that people kept of “{other.title}” are"
    return notes + [f"{said} {outcome}." for outcome in dict.fromkeys(outcomes)]


async def _copies_of(transaction: Transaction, artifact: Artifact) -> list[AccessCopy]:
    return list(await transaction.scalars(select(AccessCopy).filter_by(artifact_id=artifact.id)))


async def split(
    installation: Installation,
    id: str,
    places: Sequence[int],
    agent: str,
    *,
    title: str | None = None,
    based_on: str | None = None,
) -> Split:
    """The media in these places become a new, unpublished artifact."""
    seen = await look_at(installation, id, based_on)
    leaving = [seen.at(place) for place in dict.fromkeys(places)]
    staying = [disc for place, disc in enumerate(seen.discs) if place not in places]
    if not (leaving and staying):
        raise Conflict("Each of the two works needs at least one medium.")
    rest, part = await plan(staying, leaving), await plan(leaving)
    surveys = [disc.survey for disc in leaving]
    gap_in = await gap_on_arrival(installation, surveys, part.reading, [], "")
    proposal = propose(part.reading, await list_environments(installation), Description(), gap_in)
    source = leaving[0].medium.name
    title = title or f"{seen.artifact.title} ({source})"[:500]
    async with installation.database.write() as transaction:
        artifact = await seen.again(transaction)
        await refuse_twin(transaction, part)
        new = Artifact(
            id=new_id(),
            fingerprint=part.fingerprint,
            source=source,
            title=title,
            sort_title=sort_key(title),
            reading={},
            platforms=part.reading.platforms or artifact.platforms,
            environment=next((e.id for e in proposal.environments), artifact.environment),
            media=[],
            attachments=[],
            aliases=[],
            **{name: getattr(artifact, name) for name in _INHERITED},
        )
        transaction.add(new)
        await seat(transaction, new, part)
        await _share_copies(transaction, artifact, new, {s for d in leaving for s in d.checksums})
        detail = {"source": source, "split from": artifact.id, "media": listed(new.media)}
        transaction.add(Event(artifact_id=new.id, type="ingestion", agent=agent, detail=detail))
        notes = await carry_out(transaction, artifact, rest, agent, action="split", new=new.id)
    await free_released(installation)
    return Split(artifact=ArtifactRecord.of(artifact), new=ArtifactRecord.of(new), notes=notes)


async def _share_copies(
    transaction: Transaction, artifact: Artifact, new: Artifact, sources: set[str]
) -> None:
    for copy in await _copies_of(transaction, artifact):
        if copy.source_sha256 in sources:
            same = {column.name: getattr(copy, column.name) for column in copy.__table__.columns}
            transaction.add(AccessCopy(**same | {"id": new_id(), "artifact_id": new.id}))
