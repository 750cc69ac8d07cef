"""What the archive keeps of an artifact."""

from typing import Any, Final, Literal

from eaas.base.models import Model
from eaas.media.findings import FoundFile
from eaas.media.summary import MediaSummary
from eaas.metadata.captures import CaptureRecord, FirstLookRecord
from eaas.metadata.copies import CopyRecord
from eaas.metadata.evaluations import EvaluationRecord, ReferenceRecord
from eaas.metadata.frozen import FrozenRecord
from eaas.metadata.records import ArtifactRecord, EventRecord, RevisionRecord
from eaas.metadata.stand_ins import StandInRecord

FORMAT: Final = "eaas-artifact"
FORMAT_VERSION: Final = 2

MadeInRevision = EvaluationRecord | CaptureRecord | FirstLookRecord | FrozenRecord


class MediumContents(Model):
    sessions: list[int]
    """The 2048-byte sector of the mounted copy at which each session begins."""
    files: list[list[FoundFile]]
    """A list for each of the medium's file systems."""


class Contents(Model):
    """What was found on the media."""

    fingerprint: str
    """A checksum over the media, the same whatever container they came in."""
    discs: list[str] = []
    """Once a curator has changed the media: such a checksum for each, and for replaced rips."""
    reading: MediaSummary
    media: list[MediumContents]
    """In the order of the artifact's media."""


class Export(Model):
    """All that is known of one artifact."""

    format: Literal["eaas-artifact"] = FORMAT
    format_version: Literal[1, 2] = FORMAT_VERSION
    generator: str
    artifact: ArtifactRecord
    view_path: RevisionRecord | None
    """The environment in which the artifact runs now."""
    stand_in: StandInRecord | None = None
    """Where that has no copy of the work's original system."""
    other_view_paths: list[RevisionRecord]
    """Those that its runs, captures and frozen state were made in, where they differ from it."""
    reference: ReferenceRecord | None
    evaluations: list[EvaluationRecord]
    captures: list[CaptureRecord]
    first_looks: list[FirstLookRecord]
    frozen: FrozenRecord | None
    access_copies: list[CopyRecord] = []
    copies_public: bool = False
    """Whether those who may see the artifact may see its access copies."""
    events: list[EventRecord]
    contents: Contents

    @property
    def view_paths(self) -> list[RevisionRecord]:
        """The current one first."""
        return [*([self.view_path] if self.view_path else []), *self.other_view_paths]

    @property
    def made_in_revisions(self) -> list[MadeInRevision]:
        frozen = [self.frozen] if self.frozen else []
        return [*self.evaluations, *self.captures, *self.first_looks, *frozen]


def json_document(export: Export) -> bytes:
    return export.model_dump_json(indent=2).encode() + b"\n"


def json_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | Export.model_json_schema()
