"""Background work of every kind."""

from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from eaas.base.dates import now
from eaas.catalog.tables.base import Base, new_id

JobState = Literal["waiting", "running", "done", "failed", "cancelled"]


class Job(Base):
    __tablename__ = "jobs"
    __table_args__ = (Index(None, "kind", "subject"),)

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    kind: Mapped[str]
    subject: Mapped[str]
    """What it works on. Of one kind and subject, only one job is unfinished."""
    title: Mapped[str]
    agent: Mapped[str]
    arguments: Mapped[dict[str, Any]] = mapped_column(default=dict)
    result: Mapped[dict[str, Any]] = mapped_column(default=dict)
    """So far. A resumed job goes on from it."""
    state: Mapped[JobState] = mapped_column(default="waiting", index=True)
    step: Mapped[str | None]
    fraction: Mapped[float | None]
    problem: Mapped[str | None]
    runner: Mapped[str | None] = mapped_column(index=True)
    """Who holds it. A cancelled job is held until its work has really stopped."""
    crashes: Mapped[int] = mapped_column(default=0)
    dismissed: Mapped[bool] = mapped_column(default=False)
    """Whoever asked for it has taken it off their own list."""
    created_at: Mapped[datetime] = mapped_column(default=now, index=True)
    finished_at: Mapped[datetime | None]
