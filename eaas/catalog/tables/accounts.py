"""Accounts, their credentials, attempts to sign in, and the audit log."""

from datetime import datetime
from typing import Literal

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eaas.base.dates import now
from eaas.catalog.tables.base import Base, new_id

Role = Literal["visitor", "curator", "administrator"]
CredentialKind = Literal["token", "link", "browser"]
AuditAction = Literal[
    "signed-in",
    "sign-in-failed",
    "signed-out",
    "account-added",
    "account-disabled",
    "account-enabled",
    "role-changed",
    "groups-changed",
    "password-changed",
    "link-created",
    "token-created",
    "token-revoked",
    "limits-changed",
    "artifact-deleted",
    "request",
]


class Account(Base):
    __tablename__ = "accounts"
    __table_args__ = (UniqueConstraint("provider", "subject"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    key: Mapped[str] = mapped_column(unique=True)
    """The name without differences of letter case and spacing."""
    role: Mapped[Role]
    disabled: Mapped[bool] = mapped_column(default=False)
    password_hash: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    signed_in_at: Mapped[datetime | None]
    groups: Mapped[list[str]] = mapped_column(default=list)
    institution: Mapped[str] = mapped_column(default="")
    provider: Mapped[str | None]
    """The identity provider that alone can sign it in. None for a local account."""
    subject: Mapped[str | None]
    """That provider's lasting id for the person."""
    granted_role: Mapped[Role | None]
    """What their groups gave them when they last signed in."""

    @property
    def has_password(self) -> bool:
        return self.password_hash is not None


class Credential(Base):
    __tablename__ = "credentials"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    account_id: Mapped[int] = mapped_column(ForeignKey("accounts.id"), index=True)
    kind: Mapped[CredentialKind]
    digest: Mapped[str] = mapped_column(unique=True)
    """The SHA-256 of the secret, which is random and is not kept."""
    label: Mapped[str] = mapped_column(default="")
    from_link: Mapped[bool] = mapped_column(default=False)
    last_used_at: Mapped[datetime | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    expires_at: Mapped[datetime | None]

    account: Mapped[Account] = relationship(lazy="joined")


class SignInAttempt(Base):
    __tablename__ = "sign_in_attempts"

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime] = mapped_column(default=now, index=True)
    name_digest: Mapped[str] = mapped_column(index=True)
    address: Mapped[str] = mapped_column(index=True)


class AuditEntry(Base):
    __tablename__ = "audit_entries"

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime] = mapped_column(default=now)
    agent: Mapped[str]
    agent_key: Mapped[str] = mapped_column(index=True)
    address: Mapped[str]
    action: Mapped[AuditAction] = mapped_column(index=True)
    detail: Mapped[str]
