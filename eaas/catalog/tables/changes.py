"""What signed-in users have kept of their sessions."""

from datetime import datetime

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from eaas.catalog.tables.base import Base


class KeptChanges(Base):
    __tablename__ = "kept_changes"

    account: Mapped[str] = mapped_column(primary_key=True)
    artifact_id: Mapped[str] = mapped_column(ForeignKey("artifacts.id"), primary_key=True)
    revision_id: Mapped[int] = mapped_column(ForeignKey("revisions.id"))
    """They fit the disk of this revision and no other."""
    media: Mapped[list[str] | None]
    """The checksums of the media that were mounted. None for those that the work has now."""
    folder: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    saved_at: Mapped[datetime]
