"""What happened when a work's likeliest programs and environments were tried."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from eaas.base.dates import now
from eaas.catalog.tables.base import Base


class Trial(Base):
    """Only the latest is kept. Its pictures are automatic captures."""

    __tablename__ = "trials"

    artifact_id: Mapped[str] = mapped_column(
        ForeignKey("artifacts.id", ondelete="CASCADE"), primary_key=True
    )
    findings: Mapped[dict[str, Any]]
    created_at: Mapped[datetime] = mapped_column(default=now)
