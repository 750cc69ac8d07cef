"""Every stored file that the catalogue names."""

import re
from collections.abc import AsyncIterator, Collection
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Select, Text, cast, select, true, union
from sqlalchemy.orm import InstrumentedAttribute

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact, Attachment
from eaas.catalog.tables.captures import Capture
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.copies import AccessCopy
from eaas.catalog.tables.environments import Draft, Revision
from eaas.catalog.tables.frozen import FrozenState
from eaas.catalog.tables.media import Medium, Original
from eaas.emulation.environment import Environment

_CHECKSUM = re.compile('"([0-9a-f]{64})"')


@dataclass(frozen=True)
class Holding:
    sha256: str
    what: str
    artifact: str | None = None


async def holdings(transaction: Transaction, artifact_id: str | None = None) -> list[Holding]:
    """Those of one artifact, or all."""

    def own(column: InstrumentedAttribute[str]) -> ColumnElement[bool]:
        return true() if artifact_id is None else column == artifact_id

    found = []
    for artifact in await transaction.scalars(select(Artifact).where(own(Artifact.id))):
        found += holdings_of(artifact)
    if artifact_id is None:
        found += await _of_environments(transaction)
    for capture in await transaction.scalars(select(Capture).where(own(Capture.artifact_id))):
        found.append(
            Holding(capture.sha256, f"the {capture.kind} {capture.id}", capture.artifact_id)
        )
    for state in await transaction.scalars(select(FrozenState).where(own(FrozenState.artifact_id))):
        found += [Holding(f["sha256"], "the frozen state", state.artifact_id) for f in state.files]
    copies = select(AccessCopy.sha256, AccessCopy.name, AccessCopy.artifact_id)
    for sha256, name, id in await transaction.execute(copies.where(own(AccessCopy.artifact_id))):
        found.append(Holding(sha256, f"the access copy {name}", id))
    return found


async def named_files(transaction: Transaction, without: str | None = None) -> set[str]:
    """The checksums that `holdings` would give, quickly, and `without` one artifact's."""
    named = {holding.sha256 for holding in await _of_environments(transaction)}
    async for sha256, owner in _of_artifacts(transaction):
        if owner != without:
            named.add(sha256)
    return named


async def users_of(transaction: Transaction, checksums: Collection[str]) -> list[Holding]:
    """The holdings of these files."""
    if not checksums:
        return []
    found = await _of_environments(transaction)
    owners = {owner async for sha256, owner in _of_artifacts(transaction) if sha256 in checksums}
    for owner in sorted(owners):
        found += await holdings(transaction, owner)
    return [holding for holding in found if holding.sha256 in checksums]


async def named_disks(transaction: Transaction) -> set[str]:
    """The folders of mutable disks."""
    folders = await transaction.scalars(union(select(KeptChanges.folder), select(Draft.folder)))
    return set(filter(None, folders))


async def _of_artifacts(transaction: Transaction) -> AsyncIterator[tuple[str, str]]:
    """Each file with its artifact's id, without loading any record."""
    queries: list[Select[Any, Any]] = [
        select(Artifact.thumbnail, Artifact.id),
        select(Attachment.sha256, Attachment.artifact_id),
        select(Original.sha256, Medium.artifact_id).join_from(Medium, Original),
        select(Medium.sha256, Medium.artifact_id),
        select(Capture.sha256, Capture.artifact_id),
        select(AccessCopy.sha256, AccessCopy.artifact_id),
    ]
    for query in queries:
        for sha256, owner in await transaction.execute(query):
            if sha256:
                yield sha256, owner
    with_audio = cast(Medium.tracks, Text).contains("sha256")
    media = select(Medium.tracks, Medium.artifact_id).where(with_audio)
    for tracks, owner in await transaction.execute(media):
        for track in tracks:
            if track["audio"]:
                yield track["audio"]["sha256"], owner
    for files, owner in await transaction.execute(
        select(FrozenState.files, FrozenState.artifact_id)
    ):
        for file in files:
            yield file["sha256"], owner


async def _of_environments(transaction: Transaction) -> list[Holding]:
    described = [
        (
            revision.description,
            f"the environment {revision.environment}, revision {revision.number}",
        )
        for revision in await transaction.scalars(select(Revision))
    ]
    drafts = await transaction.scalars(select(Draft))
    described += [(draft.description, f"the draft {draft.id}") for draft in drafts]
    return [
        Holding(sha256, what)
        for description, what in described
        for sha256 in Environment.model_validate(description).stored_files()
    ]


async def held_among(transaction: Transaction, checksums: Collection[str]) -> set[str]:
    """Those of a few hundred that `holdings` would give, without loading any record."""
    held: set[str | None] = set()
    owners = (Attachment, Original, Medium, Capture, AccessCopy)
    for column in (Artifact.thumbnail, *(table.sha256 for table in owners)):
        held.update(await transaction.scalars(select(column).where(column.in_(checksums))))
    for document in (FrozenState.files, Revision.description, Draft.description, Medium.tracks):
        if not held.issuperset(checksums):
            text = cast(document, Text)
            for naming in await transaction.scalars(select(text).where(text.contains("sha256"))):
                held.update(_CHECKSUM.findall(naming))
    return {sha256 for sha256 in checksums if sha256 in held}


def holdings_of(artifact: Artifact) -> list[Holding]:
    named = [(artifact.thumbnail, "the thumbnail")]
    named += [(attachment.sha256, attachment.name) for attachment in artifact.attachments]
    for medium in artifact.media:
        named += [
            (original.sha256, f"the original {original.name}") for original in medium.originals
        ]
        named.append((medium.sha256, f"the mounted copy of {medium.name}"))
        named += [
            (track["audio"]["sha256"], f"track {track['number']} of {medium.name}")
            for track in medium.tracks
            if track["audio"]
        ]
    return [Holding(sha256, what, artifact.id) for sha256, what in named if sha256]
