"""Adding, changing and disabling accounts. None is deleted, because records name them."""

from datetime import datetime
from typing import Annotated, Self

from sqlalchemy import delete, select

from eaas.base.errors import Conflict, NotFound
from eaas.base.groups import Groups
from eaas.base.models import AnyCase, Model
from eaas.catalog.database import Transaction
from eaas.catalog.tables.accounts import Account, Credential, Role
from eaas.workflows.accounts.audit import Actor, note
from eaas.workflows.accounts.names import account_named, checked_name, find_account, name_key
from eaas.workflows.app.installation import Installation


class AccountRecord(Model):
    id: int
    name: str
    role: Role
    disabled: bool
    has_password: bool
    created_at: datetime
    signed_in_at: datetime | None
    groups: list[str]
    institution: str
    """Empty for a local account."""

    @classmethod
    def of(cls, account: Account) -> Self:
        return cls.model_validate(account, from_attributes=True)


class AccountChange(Model):
    """A field that is left out stays as it is."""

    role: Annotated[Role, AnyCase] | None = None
    disabled: bool | None = None
    groups: Groups | None = None
    """Of a local account."""


async def list_accounts(installation: Installation) -> list[AccountRecord]:
    async with installation.database.read() as transaction:
        accounts = await transaction.scalars(select(Account).order_by(Account.key))
        return [AccountRecord.of(account) for account in accounts]


async def get_account(installation: Installation, name: str) -> AccountRecord:
    async with installation.database.read() as transaction:
        return AccountRecord.of(await account_named(transaction, name))


async def name_of(installation: Installation, id: str) -> str:
    if id.isascii() and id.isdigit() and len(id) < 10:
        async with installation.database.read() as transaction:
            if account := await transaction.get(Account, int(id)):
                return account.name
    raise NotFound("There is no such account.")


async def add_account(
    installation: Installation, name: str, role: Role, by: Actor
) -> AccountRecord:
    async with installation.database.write() as transaction:
        if existing := await find_account(transaction, name):
            raise Conflict(f"The account “{existing.name}” exists already.")
        return AccountRecord.of(await create_account(transaction, name, role, by))


async def change_account(
    installation: Installation, name: str, change: AccountChange, by: Actor
) -> AccountRecord:
    async with installation.database.write() as transaction:
        account = await account_named(transaction, name)
        had_administrator = await _has_administrator(transaction)
        if change.role is not None and change.role != account.role:
            note(transaction, by, "role-changed", f"{account.name}: {account.role} → {change.role}")
            account.role = change.role
        if change.groups is not None:
            require_local(account)
            account.groups = list(change.groups)
            note(transaction, by, "groups-changed", f"{account.name}: {', '.join(change.groups)}")
        if change.disabled is not None and change.disabled != account.disabled:
            account.disabled = change.disabled
            if account.disabled:
                note(transaction, by, "account-disabled", account.name)
                await end_sign_ins(transaction, account)
            else:
                note(transaction, by, "account-enabled", account.name)
        if had_administrator and not await _has_administrator(transaction):
            raise Conflict(f"“{account.name}” is the last administrator. Appoint another first.")
        return AccountRecord.of(account)


async def create_account(transaction: Transaction, name: str, role: Role, by: Actor) -> Account:
    account = Account(name=checked_name(name), key=name_key(name), role=role)
    transaction.add(account)
    note(transaction, by, "account-added", f"{account.name}: {role}")
    await transaction.flush()
    return account


def require_local(account: Account) -> None:
    if account.provider:
        raise Conflict(
            f"“{account.name}” signs in through {account.institution}, "
            "so it has no password, link or groups of this site's."
        )


async def end_sign_ins(transaction: Transaction, account: Account) -> None:
    """Those of its browsers, and the links that it has not used yet."""
    await transaction.execute(
        delete(Credential).where(Credential.account_id == account.id, Credential.kind != "token")
    )


async def _has_administrator(transaction: Transaction) -> bool:
    query = select(Account.id).where(Account.role == "administrator", ~Account.disabled)
    return await transaction.scalar(query.limit(1)) is not None
