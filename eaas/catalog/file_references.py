"""Every stored file that the catalogue names."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import Text, cast, select

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact, Attachment
from eaas.catalog.tables.captures import Capture
from eaas.catalog.tables.copies import AccessCopy
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.frozen import FrozenState
from eaas.catalog.tables.media import Medium, Original
from eaas.emulation.environment import Environment


@dataclass(frozen=True)
class Holding:
    sha256: str
    what: str
    artifact: str | None = None


async def holdings(transaction: Transaction) -> list[Holding]:
    found = []
    for artifact in await transaction.scalars(select(Artifact)):
        found += holdings_of(artifact)
    for revision in await transaction.scalars(select(Revision)):
        what = f"the environment {revision.environment}, revision {revision.number}"
        stored = Environment.model_validate(revision.description).stored_files()
        found += [Holding(sha256, what) for sha256 in stored]
    for capture in await transaction.scalars(select(Capture)):
        found.append(
            Holding(capture.sha256, f"the {capture.kind} {capture.id}", capture.artifact_id)
        )
    for state in await transaction.scalars(select(FrozenState)):
        found += [Holding(f["sha256"], "the frozen state", state.artifact_id) for f in state.files]
    copies = select(AccessCopy.sha256, AccessCopy.name, AccessCopy.artifact_id)
    for sha256, name, artifact_id in await transaction.execute(copies):
        found.append(Holding(sha256, f"the access copy {name}", artifact_id))
    return found


async def held_among(transaction: Transaction, checksums: Collection[str]) -> set[str]:
    """Those of a few that `holdings` would give, without loading any record."""
    held: set[str | None] = set()
    owners = (Attachment, Original, Medium, Capture, AccessCopy)
    for column in (Artifact.thumbnail, *(table.sha256 for table in owners)):
        held.update(await transaction.scalars(select(column).where(column.in_(checksums))))
    for document in (FrozenState.files, Revision.description, Medium.tracks):
        for sha256 in set(checksums) - held:
            named = cast(document, Text).contains(sha256, autoescape=True)
            if await transaction.scalar(select(select(document).where(named).exists())):
                held.add(sha256)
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
