"""The catalogue as the API and the exports show it."""

from datetime import datetime
from typing import Any, Self

from eaas.base.credits import artists_in
from eaas.base.models import Model
from eaas.catalog.tables.artifacts import Access, Artifact, ArtifactKind
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.events import EventType
from eaas.catalog.tables.media import Medium, MediumFile, MediumKind
from eaas.emulation.environment import Environment
from eaas.emulation.work_settings import WorkSettings
from eaas.media.containers.medium import Track
from eaas.media.findings import FoundFile, Volume
from eaas.media.summary import Family


class FileRecord(Model):
    name: str
    size: int
    sha256: str


class AudioRecord(Model):
    """A FLAC file."""

    size: int
    sha256: str


class TrackRecord(Track):
    audio: AudioRecord | None


class VolumeRecord(Volume):
    file_count: int


class MediumFileRecord(FoundFile):
    id: int
    medium: int
    """Its place among the artifact's media, from 0."""
    filesystem: int
    """Its place among the medium's file systems, from 0."""

    @classmethod
    def of(cls, file: MediumFile, medium: Medium) -> Self:
        return cls(id=file.id, medium=medium.position, filesystem=file.filesystem, **file.record)


class MediumRecord(Model):
    kind: MediumKind
    name: str
    label: str
    container: str
    size: int
    sha256: str | None
    """Of the copy that an emulator mounts. An audio CD has none."""
    tracks: list[TrackRecord]
    filesystems: list[VolumeRecord]
    originals: list[FileRecord]
    """The files as they were handed in."""
    warnings: list[str]

    @classmethod
    def of(cls, medium: Medium) -> Self:
        return cls.model_validate(medium, from_attributes=True)


class ArtifactRecord(Model):
    id: str
    kind: ArtifactKind
    archival_id: str | None
    other_archival_ids: list[str] = []
    """Those of further copies, and of artifacts that were merged into it."""
    former_ids: list[str] = []
    """Of artifacts that were merged into it. Their addresses lead to it."""
    source: str
    title: str
    artist: str
    """All of them on one line, separated by semicolons."""
    artists: list[str] = []
    year: int | None
    display_date: str = ""
    """The date as written, such as `c. 1997`. `year` is then the one by which it is sorted."""
    description: str
    instructions: str
    rights: str
    access: Access
    downloads: bool = True
    """Whether visitors may take its CD audio, its access copies and files out of a session."""
    platforms: list[Family]
    program: str
    settings: WorkSettings = WorkSettings()
    environment: str | None
    published: bool
    published_at: datetime | None
    created_at: datetime
    updated_at: datetime
    thumbnail_sha256: str | None
    media: list[MediumRecord]
    attachments: list[FileRecord]

    @classmethod
    def of(cls, artifact: Artifact) -> Self:
        derived = {
            "artists": artists_in(artifact.artist),
            "published": artifact.published_at is not None,
            "thumbnail_sha256": artifact.thumbnail,
            "other_archival_ids": artifact.known_as("archival id"),
            "former_ids": artifact.known_as("id"),
            "media": [MediumRecord.of(medium) for medium in artifact.media],
            "attachments": [
                FileRecord.model_validate(file, from_attributes=True)
                for file in artifact.attachments
            ],
        }
        copied = {name: getattr(artifact, name) for name in cls.model_fields.keys() - derived}
        return cls.model_validate(copied | derived)


class RevisionRecord(Model):
    revision: int
    digest: str
    """The SHA-256 of the description as it was first stored."""
    created_at: datetime
    agent: str
    note: str
    parent: str | None
    """The revision that it was made from, as `environment@number`."""
    environment: Environment

    @classmethod
    def of(cls, revision: Revision) -> Self:
        return cls(
            revision=revision.number,
            digest=revision.digest,
            created_at=revision.created_at,
            agent=revision.agent,
            note=revision.note,
            parent=revision.parent,
            environment=Environment.model_validate(revision.description),
        )


class InRevision(Model):
    """Something that was made in one revision of an environment."""

    environment: str
    revision: int

    @classmethod
    def of(cls, row: Any) -> Self:
        """From a row with a `revision`, and a column for each other field."""
        copied = {name: getattr(row, name) for name in cls.model_fields if hasattr(row, name)}
        made_in = {"environment": row.revision.environment, "revision": row.revision.number}
        return cls.model_validate(copied | made_in)


class EventRecord(Model):
    type: EventType
    at: datetime
    agent: str
    detail: dict[str, Any]
