"""Random secrets that stand for an account: tokens, one-time links and browsers' cookies."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import delete, select, update

from eaas.base.dates import now
from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.base.messages import translatable
from eaas.base.models import Model
from eaas.catalog.database import Transaction
from eaas.catalog.tables.accounts import Account, Credential, CredentialKind, Role
from eaas.workflows.accounts.audit import Actor, note
from eaas.workflows.accounts.names import checked_name, find_account, name_key
from eaas.workflows.accounts.people import create_account, require_local
from eaas.workflows.app.installation import Installation

LIFETIMES: dict[CredentialKind, timedelta] = {
    "link": timedelta(hours=24),
    "browser": timedelta(days=14),
}
# A provider does not tell us when someone leaves, so what it said holds only for a while.
VOUCHED_FOR: dict[CredentialKind, timedelta] = {
    "browser": timedelta(hours=12),
    "token": timedelta(days=30),
}
_RESET_WINDOW = timedelta(hours=1)
_LAST_USE_PRECISION = timedelta(minutes=1)
_LONGEST_LABEL = 100
_COMMAND_LINE = Actor("command line")


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    may_reset_password: bool = False
    """They came by a link, so they need not know their present password."""
    groups: tuple[str, ...] = ()
    institution: str = ""

    @property
    def is_curator(self) -> bool:
        return self.role in ("curator", "administrator")

    @property
    def is_administrator(self) -> bool:
        return self.role == "administrator"


class TokenRecord(Model):
    id: str
    name: str
    """Of its account."""
    role: Role
    label: str
    created_at: datetime
    last_used_at: datetime | None
    """To the minute."""


async def issue(
    installation: Installation,
    name: str,
    role: Role | None,
    kind: CredentialKind,
    by: Actor = _COMMAND_LINE,
    label: str = "",
) -> str:
    """A new secret for an account, which is created (a curator, by default) if it is new."""
    name, label = checked_name(name), label.strip()
    if len(label) > _LONGEST_LABEL or not label.isprintable():
        raise BadInput(
            translatable(
                "A token's label is at most {longest_label} printable characters.",
                longest_label=_LONGEST_LABEL,
            )
        )
    async with installation.database.write() as transaction:
        account = await find_account(transaction, name)
        if account is None:
            account = await create_account(transaction, name, role or "curator", by)
        elif role not in (None, account.role):
            raise Conflict(f"The account “{name}” exists already, with the role {account.role}.")
        elif account.disabled:
            raise Conflict(f"The account “{name}” is disabled. Enable it first.")
        if kind == "token":
            return (await add_token(transaction, account, label, by))[1]
        require_local(account)
        note(transaction, by, "link-created", account.name)
        return (await add_credential(transaction, account, kind, label=label))[1]


async def identify(installation: Installation, secret: str, kind: CredentialKind) -> User | None:
    async with installation.database.read() as transaction:
        credential = await find_credential(transaction, secret, kind)
    if credential is None:
        return None
    if kind == "token":
        await _note_use(installation, credential)
    account = credential.account
    is_recent = now() - credential.created_at < _RESET_WINDOW
    may_reset = credential.from_link and (is_recent or not account.has_password)
    return User(account.name, account.role, may_reset, tuple(account.groups), account.institution)


async def list_tokens(installation: Installation, owner: str | None = None) -> list[TokenRecord]:
    query = select(Credential).where(Credential.kind == "token").order_by(Credential.created_at)
    if owner is not None:
        query = query.where(Credential.account.has(Account.key == name_key(owner)))
    async with installation.database.read() as transaction:
        return [
            TokenRecord(
                id=token.id,
                name=token.account.name,
                role=token.account.role,
                label=token.label,
                created_at=token.created_at,
                last_used_at=token.last_used_at,
            )
            for token in await transaction.scalars(query)
        ]


async def revoke_token(
    installation: Installation, id: str, by: Actor, owner: str | None = None
) -> None:
    """With an `owner`, anyone else's token does not exist."""
    async with installation.database.write() as transaction:
        token = await transaction.get(Credential, id) if id.isalnum() else None
        if token is None or token.kind != "token" or owner not in (None, token.account.name):
            raise NotFound(f"There is no token “{id}”; `eaas tokens list` shows their ids.")
        note(transaction, by, "token-revoked", _describe(token))
        await transaction.delete(token)


async def add_token(
    transaction: Transaction, account: Account, label: str, by: Actor
) -> tuple[Credential, str]:
    credential, secret = await add_credential(transaction, account, "token", label=label)
    note(transaction, by, "token-created", _describe(credential))
    return credential, secret


async def add_credential(
    transaction: Transaction,
    account: Account,
    kind: CredentialKind,
    *,
    label: str = "",
    from_link: bool = False,
) -> tuple[Credential, str]:
    await transaction.execute(delete(Credential).where(Credential.expires_at < now()))
    secret = secrets.token_hex(24)
    lifetime = VOUCHED_FOR[kind] if account.provider and kind == "browser" else LIFETIMES.get(kind)
    credential = Credential(
        account=account,
        kind=kind,
        digest=digest(secret),
        label=label,
        from_link=from_link,
        expires_at=now() + lifetime if lifetime else None,
    )
    transaction.add(credential)
    await transaction.flush()
    return credential, secret


async def find_credential(
    transaction: Transaction, secret: str, kind: CredentialKind
) -> Credential | None:
    query = select(Credential).where(Credential.digest == digest(secret), Credential.kind == kind)
    credential = await transaction.scalar(query)
    if credential is None or credential.account.disabled:
        return None
    account = credential.account
    if account.provider and now() - (account.signed_in_at or now()) > VOUCHED_FOR[kind]:
        return None
    return None if credential.expires_at and credential.expires_at < now() else credential


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


async def _note_use(installation: Installation, token: Credential) -> None:
    if installation.database.is_writing:
        # A request that only reads does not queue for this. A later one notes it.
        return
    if token.last_used_at is None or now() - token.last_used_at > _LAST_USE_PRECISION:
        async with installation.database.write() as transaction:
            await transaction.execute(
                update(Credential).where(Credential.id == token.id).values(last_used_at=now())
            )


def _describe(token: Credential) -> str:
    return f"{token.account.name}: {token.id} {token.label}".strip()
