"""Curators' work in progress."""

from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from eaas.catalog.tables.base import Base


class DescriptionDraft(Base):
    """What one curator has typed about an artifact and not yet saved."""

    __tablename__ = "description_drafts"

    artifact_id: Mapped[str] = mapped_column(ForeignKey("artifacts.id"), primary_key=True)
    agent: Mapped[str] = mapped_column(primary_key=True)
    changes: Mapped[dict[str, Any]]
    based_on: Mapped[dict[str, Any]]
