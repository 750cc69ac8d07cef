"""The care of what is stored: checks, backups, deletions, and what is still to be freed."""

from datetime import datetime
from typing import Literal

from sqlalchemy.orm import Mapped, mapped_column

from eaas.base.dates import now
from eaas.catalog.tables.base import Base

Fault = Literal["missing", "changed", "unreadable"]


class Released(Base):
    """What a row no longer names. It is noted with that change, so that no crash forgets it."""

    __tablename__ = "released"
    __table_args__ = {"sqlite_autoincrement": True}

    id: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[Literal["file", "disks"]]
    name: Mapped[str]
    """The checksum of a stored file, or a folder of mutable disks."""


class Deletion(Base):
    """All that stays of an artifact."""

    __tablename__ = "deletions"

    id: Mapped[str] = mapped_column(primary_key=True)
    title: Mapped[str]
    archival_id: Mapped[str | None]
    reason: Mapped[str]
    merged_into: Mapped[str | None]
    was_public: Mapped[bool]
    """Harvesters could see it at some time, so they are told that it is gone."""
    files: Mapped[list[str]]
    """The checksums of what it held, by which backups are searched."""
    agent: Mapped[str]
    at: Mapped[datetime] = mapped_column(default=now)


class FileCheck(Base):
    """The latest fixity check of a stored file."""

    __tablename__ = "file_checks"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    problem: Mapped[Fault | None] = mapped_column(index=True)


class BackupFolder(Base):
    """One to which this installation has been backed up."""

    __tablename__ = "backup_folders"

    path: Mapped[str] = mapped_column(primary_key=True)
    """Percent-encoded, since it need not be text."""
