"""What scanning reports, on the command line, through the API and in sidecars."""

from datetime import datetime

from pydantic import Field

from eaas.base.models import Model
from eaas.catalog.tables.scans import FileState, ScanFile
from eaas.media.findings import Facts


class Verbatim(Model):
    """A file's name may begin or end with a space."""

    model_config = {"str_strip_whitespace": False}


class Trouble(Verbatim):
    path: str
    cause: str


class Move(Verbatim):
    model_config = {"serialize_by_alias": True}

    file: int
    """The record of the file that left."""
    source: str = Field(alias="from")
    to: str | None
    """Null where several files are identical, so that only a curator can tell."""
    candidates: list[str]
    more_candidates: int
    """How many are left off the list."""


class IngestedDisc(Verbatim):
    id: str
    title: str
    paths: list[str]
    already_held: bool
    warnings: list[str]


class Report(Verbatim):
    added: list[str]
    changed: list[str]
    moved: list[Move]
    removed: list[str]
    unchanged: int
    read: int
    """How many files this scan had to read."""
    pending_moves: int
    """Moves that wait for a curator, from this scan and earlier ones."""
    skipped: list[Trouble]
    """Links and special files."""
    warnings: list[Trouble]
    ingested: list[IngestedDisc] = []
    not_ingested: list[Trouble] = []
    left_folders: list[Trouble] = []
    """Folders with new or changed files that were not taken as works."""


class Summary(Verbatim):
    """A report in numbers, with the first of its warnings and refused discs."""

    added: int = 0
    changed: int = 0
    moved: int = 0
    removed: int = 0
    unchanged: int = 0
    ingested: int = 0
    warnings: list[Trouble] = []

    @classmethod
    def of(cls, report: Report) -> "Summary":
        return cls(
            added=len(report.added),
            changed=len(report.changed),
            moved=len(report.moved),
            removed=len(report.removed),
            unchanged=report.unchanged,
            ingested=len(report.ingested),
            warnings=[*report.not_ingested, *report.warnings][:100],
        )

    def __str__(self) -> str:
        kinds = ("added", "changed", "moved", "removed", "unchanged")
        return ", ".join(f"{getattr(self, kind):,} {kind}" for kind in kinds)


class FolderRecord(Verbatim):
    id: str
    path: str
    include: list[str]
    exclude: list[str]
    sidecars: str | None
    files: int
    missing: int
    scanning: bool
    scanned_at: datetime | None
    last_scan: Summary | None
    problem: str | None


class NoteRecord(Verbatim):
    id: int
    text: str
    sha256: str | None
    """Of the file when this was written."""
    agent: str
    at: datetime


class FileRecord(Facts, Verbatim):
    id: int
    folder: str
    path: str
    state: FileState
    size: int
    modified: datetime | None
    first_seen: datetime
    earlier_paths: list[str]
    artifact: str | None
    notes: list[NoteRecord]

    @classmethod
    def of(cls, file: ScanFile) -> "FileRecord":
        return cls(
            **file.facts,
            sha256=file.sha256,
            id=file.id,
            folder=file.folder_id,
            path=file.path,
            state=file.state,
            size=file.size,
            modified=file.modified,
            first_seen=file.first_seen,
            earlier_paths=file.earlier_paths,
            artifact=file.artifact_id,
            notes=[
                NoteRecord(id=n.id, text=n.text, sha256=n.sha256, agent=n.agent, at=n.at)
                for n in file.notes
            ],
        )
