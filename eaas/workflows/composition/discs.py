"""Giving an artifact another list of media, with all that follows from it.

What is slow is read first, as `Disc`s. One transaction then checks that the artifact is still as
it was seen, and changes everything.
"""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import delete, select
from sqlalchemy.orm.attributes import flag_modified

from eaas.base.errors import Conflict
from eaas.base.models import Model
from eaas.catalog.database import Transaction
from eaas.catalog.file_references import holdings_of
from eaas.catalog.revisions import current_revision
from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.copies import AccessCopy, CopyFailure
from eaas.catalog.tables.environments import Draft
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.emulation.environment import Environment
from eaas.media.arrangement import MOST_MEDIA
from eaas.media.containers.medium import is_mastered
from eaas.media.filesystems import open_image
from eaas.media.findings import Survey
from eaas.media.summary import MediaSummary, read_media
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import release
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import SYSTEM_DRIVE, find
from eaas.workflows.ingest.identities import digest, identities_of
from eaas.workflows.ingest.registration import add_files
from eaas.workflows.needs.proposals import program_for
from eaas.workflows.playback.frozen_states import media_of, state_to_start_from
from eaas.workflows.playback.kept_changes import why_outdated

CHANGED_MEANWHILE = "Someone has changed this work's media meanwhile. Look again; nothing was done."


class Changed(Model):
    artifact: ArtifactRecord
    notes: list[str]
    """What followed from the change, for the curator to read."""


@dataclass(frozen=True)
class Disc:
    medium: Medium
    identity: str
    survey: Survey
    new_files: list[dict[str, Any]] | None = None
    """The rows of its files, if it is not in the catalogue yet."""

    @property
    def checksums(self) -> set[str]:
        return {f.sha256 for volume in self.survey.filesystems for f in volume.files if f.sha256}

    def has(self, path: str) -> bool:
        volumes = self.survey.filesystems
        return any(file.path.lower() == path.lower() for v in volumes for file in v.files)


@dataclass(frozen=True)
class Seen:
    """An artifact as it was before the change."""

    artifact: Artifact
    discs: list[Disc]

    def at(self, place: int) -> Disc:
        if not 0 <= place < len(self.discs):
            count = "one medium" if len(self.discs) == 1 else f"{len(self.discs)} media"
            raise Conflict(f"“{self.artifact.title}” has {count}, and none in that place.")
        return self.discs[place]

    async def again(self, transaction: Transaction) -> Artifact:
        artifact = await find(transaction, self.artifact.id, STAFF)
        if _state(artifact) != _state(self.artifact):
            raise Conflict(CHANGED_MEANWHILE)
        return artifact


@dataclass(frozen=True)
class Plan:
    discs: list[Disc]
    reading: MediaSummary
    departing: list[Disc] = field(default_factory=list)

    @property
    def fingerprint(self) -> str:
        return digest([disc.identity for disc in self.discs])


async def fingerprint_of(installation: Installation, id: str) -> str:
    async with installation.database.read() as transaction:
        return (await find(transaction, id, STAFF)).fingerprint


async def look_at(installation: Installation, id: str, based_on: str | None = None) -> Seen:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        if based_on not in (None, artifact.fingerprint):
            raise Conflict(CHANGED_MEANWHILE)
        files: dict[int, list[list[dict[str, Any]]]] = {}
        for medium in artifact.media:
            files[medium.id] = [[] for _ in medium.filesystems]
            query = select(MediumFile.filesystem, MediumFile.record).filter_by(medium_id=medium.id)
            rows = await transaction.stream(query.order_by(MediumFile.id))
            async for batch in rows.partitions(500):
                for filesystem, record in batch:
                    files[medium.id][filesystem].append(record)

    def discs() -> list[Disc]:
        identities = identities_of(installation.store, artifact)
        return [
            Disc(medium, identity, _survey(installation.store, artifact, medium, files[medium.id]))
            for medium, identity in zip(artifact.media, identities, strict=True)
        ]

    return Seen(artifact, await asyncio.to_thread(discs))


def _survey(
    store: Store, artifact: Artifact, medium: Medium, files: list[list[dict[str, Any]]]
) -> Survey:
    """The catalogue says whether an artifact boots, but not from which of its media."""
    boots = artifact.reading.get("boots")
    if boots and len(artifact.media) > 1:
        boots = None
        if medium.sha256 and (path := store.path(medium.sha256)).exists():
            with open_image(path, medium.sessions) as contents:
                boots = contents.boots
    volumes = [
        {name: value for name, value in volume.items() if name != "file_count"} | {"files": its}
        for volume, its in zip(medium.filesystems, files, strict=True)
    ]
    return Survey.model_validate({"filesystems": volumes, "boots": boots})


async def plan(discs: Sequence[Disc], departing: Sequence[Disc] = ()) -> Plan:
    if not discs:
        raise Conflict("A work needs at least one medium. Replace this one, or delete the work.")
    if len(discs) > MOST_MEDIA:
        raise Conflict(f"A work can have at most {MOST_MEDIA} media.")
    copied = all(is_mastered(disc.medium.container) for disc in discs)
    surveys, audio = [disc.survey for disc in discs], [disc.medium.has_audio for disc in discs]
    reading = await asyncio.to_thread(read_media, surveys, copied=copied, audio=audio)
    return Plan(list(discs), reading, list(departing))


async def refuse_twin(transaction: Transaction, wanted: Plan, *ours: str) -> None:
    query = select(Artifact).filter_by(fingerprint=wanted.fingerprint)
    if twin := await transaction.scalar(query.where(Artifact.id.not_in(ours))):
        raise Conflict(
            f"“{twin.title}” ({twin.id}) has just these media already. Merge the works instead."
        )


async def _refuse_drafts(transaction: Transaction, artifact: Artifact) -> None:
    """A draft keeps what its guest wrote to a floppy by that floppy's place."""
    if any(medium.kind == "floppy" for medium in artifact.media):
        for draft in await transaction.scalars(select(Draft).where(Draft.folder.is_not(None))):
            if artifact.id in draft.artifacts:
                raise Conflict(f"The draft {draft.id} uses its floppies. Save or discard it first.")


async def carry_out(
    transaction: Transaction, artifact: Artifact, wanted: Plan, agent: str, **detail: Any
) -> list[str]:
    """Returns notes for the curator. Media that the artifact still has and the plan lacks go."""
    await refuse_twin(transaction, wanted, artifact.id)
    await _refuse_drafts(transaction, artifact)
    frozen = await state_to_start_from(transaction, artifact)
    fitting = [k for k in await kept_with(transaction, artifact) if not why_outdated(k, artifact)]
    before, earlier = listed(artifact.media), MediaSummary.model_validate(artifact.reading)
    staying = {disc.medium.id for disc in wanted.discs}
    await transaction.refresh(artifact, ["media"])
    await drop(transaction, artifact, [m for m in artifact.media if m.id not in staying])
    await seat(transaction, artifact, wanted)
    notes = await _drop_copies(transaction, artifact, wanted)
    if frozen and not await state_to_start_from(transaction, artifact):
        notes.append("Its frozen state no longer fits and is set aside, so the work boots afresh.")
    if count := sum(why_outdated(kept, artifact) is not None for kept in fitting):
        who = "one person has" if count == 1 else f"{count} people have"
        notes.append(f"The changes that {who} kept no longer fit, and are set aside.")
    notes += await _about_the_program(transaction, artifact, earlier, wanted)
    change = {"from": before, "to": listed(artifact.media), **detail, "notes": notes}
    transaction.add(
        Event(artifact_id=artifact.id, type="modification", agent=agent, detail={"media": change})
    )
    return list(notes)


async def _about_the_program(
    transaction: Transaction, artifact: Artifact, earlier: MediaSummary, wanted: Plan
) -> list[str]:
    """Unless a curator has chosen one, the likeliest starts, which may be on another medium now."""
    if chosen := artifact.program:
        if chosen.startswith(SYSTEM_DRIVE) or any(disc.has(chosen) for disc in wanted.discs):
            return []
        return [f"The program to start, {chosen}, is not on these media. Choose another."]
    if artifact.environment is None:
        return []
    revision = await current_revision(transaction, artifact.environment)
    suits = Environment.model_validate(revision.description).suits
    old, new = program_for(earlier, suits), program_for(wanted.reading, suits)
    if old and new and old.path != new.path:
        return [f"It now starts {new.path}. If {old.path} was right, choose that as its program."]
    if (old and not new) or (earlier.boots and not (wanted.reading.boots or new)):
        return [f"{artifact.environment} finds nothing to start on these media."]
    return []


async def kept_with(transaction: Transaction, artifact: Artifact) -> list[KeptChanges]:
    """Its kept changes, each of which now says with which media it was made."""
    found = list(await transaction.scalars(select(KeptChanges).filter_by(artifact_id=artifact.id)))
    for kept in found:
        if kept.media is None:
            kept.media = media_of(artifact)
    return found


async def drop(transaction: Transaction, artifact: Artifact, media: Sequence[Medium]) -> None:
    if media:
        release(transaction, (holding.sha256 for holding in holdings_of(artifact)))
    for medium in media:
        await transaction.execute(delete(MediumFile).filter_by(medium_id=medium.id))
        for row in (*medium.originals, medium):
            await transaction.delete(row)
    await transaction.flush()


async def seat(transaction: Transaction, artifact: Artifact, wanted: Plan) -> None:
    """Put the plan's media in their places, from whichever artifact has them."""
    media = []
    for place, disc in enumerate(wanted.discs):
        is_new = disc.new_files is not None
        medium = disc.medium if is_new else await transaction.get_one(Medium, disc.medium.id)
        # Out of the way first, since no two may share a place at any moment.
        medium.artifact_id, medium.position = artifact.id, -1 - place
        transaction.add(medium)
        await transaction.flush()
        await add_files(transaction, medium, disc.new_files or [])
        media.append(medium)
    for place, medium in enumerate(media):
        medium.position = place
    artifact.fingerprint = wanted.fingerprint
    artifact.reading = wanted.reading.model_dump(mode="json")
    # What it needs is derived from its files too, which may differ where the reading does not.
    flag_modified(artifact, "reading")
    gone = {disc.identity for disc in wanted.departing}
    known = {*artifact.known_as("disc"), *(disc.identity for disc in wanted.discs)}
    artifact.set_aliases("disc", known - gone)
    await transaction.flush()
    await transaction.refresh(artifact, ["media"])


async def _drop_copies(transaction: Transaction, artifact: Artifact, wanted: Plan) -> list[str]:
    present = {sha256 for disc in wanted.discs for sha256 in disc.checksums}
    count = 0
    for copy in await transaction.scalars(select(AccessCopy).filter_by(artifact_id=artifact.id)):
        if copy.source_sha256 not in present:
            release(transaction, [copy.sha256])
            await transaction.delete(copy)
            count += 1
    for fault in await transaction.scalars(select(CopyFailure).filter_by(artifact_id=artifact.id)):
        if fault.source_sha256 not in present:
            await transaction.delete(fault)
    return [f"Access copies of files that it no longer has were deleted: {count}."] if count else []


def listed(media: Sequence[Medium]) -> list[dict[str, Any]]:
    """For the history, which outlasts the files."""
    return [
        {"name": m.name, "sha256": m.sha256, "originals": {o.name: o.sha256 for o in m.originals}}
        for m in media
    ]


def _state(artifact: Artifact) -> tuple[object, ...]:
    return artifact.fingerprint, [medium.id for medium in artifact.media]
