"""What happened, and who did it."""

from datetime import datetime
from typing import Any, Literal

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from eaas.base.dates import now
from eaas.catalog.tables.base import Base

EventType = Literal[
    "ingestion",
    "modification",
    "evaluation",
    "publication",
    "withdrawal",
    "fixity check",
    "freeze",
    "capture",
    "first look",
    "import",
    "provenance",
    "validation",
    "migration",
    "deletion",
]


class Event(Base):
    __tablename__ = "events"

    id: Mapped[int] = mapped_column(primary_key=True)
    artifact_id: Mapped[str | None] = mapped_column(ForeignKey("artifacts.id"), index=True)
    type: Mapped[EventType]
    agent: Mapped[str]
    detail: Mapped[dict[str, Any]] = mapped_column(default=dict)
    at: Mapped[datetime] = mapped_column(default=now)
