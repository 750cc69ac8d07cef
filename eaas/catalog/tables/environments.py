"""Environments."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from eaas.base.dates import now
from eaas.catalog.tables.base import Base, new_id


class Revision(Base):
    """One state of an environment. It is never changed; the highest number is the current one."""

    __tablename__ = "revisions"
    __table_args__ = (UniqueConstraint("environment", "number"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    environment: Mapped[str]
    number: Mapped[int]
    digest: Mapped[str]
    description: Mapped[dict[str, Any]]
    shipped: Mapped[bool]
    """It came with eaas, so an upgrade may follow it with a newer one."""
    agent: Mapped[str]
    note: Mapped[str] = mapped_column(default="")
    parent: Mapped[str | None]
    """What it was made from, as `environment@number`."""
    created_at: Mapped[datetime] = mapped_column(default=now)


class Draft(Base):
    """An environment in preparation."""

    __tablename__ = "drafts"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    base_id: Mapped[int] = mapped_column(ForeignKey("revisions.id"))
    description: Mapped[dict[str, Any]]
    """What it will be saved as, less what the guest has written since."""
    boots_medium: Mapped[bool]
    artifacts: Mapped[list[str]]
    """Those whose media are in the disc changer."""
    program: Mapped[str] = mapped_column(default="", server_default="")
    """The installer that its sessions start."""
    work: Mapped[str | None]
    """The artifact that moves to the environment once that is saved."""
    installs: Mapped[list[dict[str, Any]]] = mapped_column(default=list, server_default="[]")
    """The software that saving records, unless it is told otherwise."""
    folder: Mapped[str | None]
    """Where its changes are, once it has run."""
    agent: Mapped[str]
    changed_at: Mapped[datetime] = mapped_column(default=now)
