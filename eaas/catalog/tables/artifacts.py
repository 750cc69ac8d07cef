"""Artifacts."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import JSON, BigInteger, ForeignKey, Index, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eaas.base.dates import now
from eaas.catalog.tables.base import Base, new_id
from eaas.catalog.tables.media import Medium
from eaas.media.summary import Family

Access = Literal["public", "signed-in", "reading-room", "closed"]
ArtifactKind = Literal["work", "software"]
AliasKind = Literal["archival id", "id", "disc"]


class Artifact(Base):
    __tablename__ = "artifacts"
    # The work list filters and counts from this alone, without reading the long rows.
    __table_args__ = (
        Index(
            "ix_artifacts_work_list",
            "sort_title",
            "id",
            "published_at",
            "environment",
            "access",
            "kind",
        ),
    )

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    fingerprint: Mapped[str] = mapped_column(unique=True)
    """A checksum over its media, by which a second ingest is recognised."""
    kind: Mapped[ArtifactKind] = mapped_column(default="work")
    source: Mapped[str]
    """The name of the file or folder that was ingested."""
    archival_id: Mapped[str | None] = mapped_column(unique=True)
    title: Mapped[str]
    sort_title: Mapped[str] = mapped_column(index=True)
    artist: Mapped[str] = mapped_column(default="")
    """Several are separated by semicolons."""
    year: Mapped[int | None]
    display_date: Mapped[str] = mapped_column(default="", server_default="")
    """The date as written, where the year alone would say too much or too little."""
    description: Mapped[str] = mapped_column(default="")
    instructions: Mapped[str] = mapped_column(default="")
    rights: Mapped[str] = mapped_column(default="")
    access: Mapped[Access] = mapped_column(default="public")
    """To whom it is open once it is published."""
    downloads: Mapped[bool] = mapped_column(default=True, server_default=true())
    platforms: Mapped[list[Family]] = mapped_column(JSON, default=list)
    program: Mapped[str] = mapped_column(default="")
    settings: Mapped[dict[str, Any]] = mapped_column(default=dict, server_default="{}")
    """A `WorkSettings`."""
    reading: Mapped[dict[str, Any]]
    """What its media say about it."""
    reading_version: Mapped[int] = mapped_column(default=0, server_default="0")
    environment: Mapped[str | None]
    thumbnail: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    updated_at: Mapped[datetime] = mapped_column(default=now, onupdate=now, index=True)
    published_at: Mapped[datetime | None]

    media: Mapped[list["Medium"]] = relationship(order_by="Medium.position", lazy="selectin")
    attachments: Mapped[list["Attachment"]] = relationship(
        order_by="Attachment.id", lazy="selectin"
    )
    aliases: Mapped[list["Alias"]] = relationship(lazy="selectin", cascade="all, delete-orphan")

    def known_as(self, kind: AliasKind) -> list[str]:
        return sorted(alias.value for alias in self.aliases if alias.kind == kind)

    def set_aliases(self, kind: AliasKind, values: Iterable[str]) -> None:
        held = {alias.value: alias for alias in self.aliases if alias.kind == kind}
        self.aliases = [alias for alias in self.aliases if alias.kind != kind] + [
            held.get(value) or Alias(kind=kind, value=value) for value in set(values)
        ]


class Alias(Base):
    """Something else by which an artifact is found.

    `archival id`: that of another copy. `id`: of an artifact that was merged into it.
    `disc`: the identity of a medium, or of a replaced rip, once its media have been changed.
    """

    __tablename__ = "aliases"

    artifact_id: Mapped[str] = mapped_column(
        ForeignKey("artifacts.id", ondelete="CASCADE"), primary_key=True
    )
    kind: Mapped[AliasKind] = mapped_column(primary_key=True)
    value: Mapped[str] = mapped_column(primary_key=True, index=True)


class Attachment(Base):
    """A file that lay beside an artifact's images: a cover, a text, a log of the imaging."""

    __tablename__ = "attachments"

    id: Mapped[int] = mapped_column(primary_key=True)
    artifact_id: Mapped[str] = mapped_column(ForeignKey("artifacts.id"), index=True)
    name: Mapped[str]
    sha256: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
