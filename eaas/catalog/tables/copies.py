"""Access copies of the files on an artifact's media. Files with the same content share them."""

from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from eaas.base.dates import now
from eaas.catalog.tables.base import Base, new_id


class AccessCopy(Base):
    __tablename__ = "access_copies"
    __table_args__ = (UniqueConstraint("artifact_id", "source_sha256", "format"),)

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    artifact_id: Mapped[str] = mapped_column(ForeignKey("artifacts.id"))
    source_sha256: Mapped[str] = mapped_column(index=True)
    source_path: Mapped[str]
    format: Mapped[str]
    format_name: Mapped[str]
    puid: Mapped[str | None]
    mime: Mapped[str]
    name: Mapped[str]
    sha256: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    lossless: Mapped[bool | None]
    losses: Mapped[list[str]]
    converters: Mapped[list[str]]
    report: Mapped[dict[str, Any]]
    agent: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)


class CopyFailure(Base):
    """The latest try to make a copy, where it failed."""

    __tablename__ = "copy_failures"

    artifact_id: Mapped[str] = mapped_column(ForeignKey("artifacts.id"), primary_key=True)
    source_sha256: Mapped[str] = mapped_column(primary_key=True)
    format: Mapped[str] = mapped_column(primary_key=True)
    cause: Mapped[str]


class PublicCopies(Base):
    """An artifact whose copies are shown to whoever may see it."""

    __tablename__ = "public_copies"

    artifact_id: Mapped[str] = mapped_column(ForeignKey("artifacts.id"), primary_key=True)
