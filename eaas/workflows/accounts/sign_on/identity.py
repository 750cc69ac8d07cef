"""A person as a provider describes them, and the account that this leads to."""

import itertools
from collections.abc import Iterable

from sqlalchemy import delete, func, select

from eaas.base.dates import now
from eaas.base.errors import Forbidden
from eaas.base.groups import LONGEST_GROUP, is_in_any
from eaas.base.models import Model
from eaas.base.sign_on_settings import Roles
from eaas.catalog.database import Transaction
from eaas.catalog.tables.accounts import Account, Credential, Role
from eaas.workflows.accounts.audit import Actor, note
from eaas.workflows.accounts.credentials import add_credential
from eaas.workflows.accounts.names import find_account
from eaas.workflows.accounts.people import create_account
from eaas.workflows.app.installation import Installation

_HIGHEST_FIRST: tuple[Role, ...] = ("administrator", "curator", "visitor")
_LONGEST_SUBJECT = 600
_MOST_GROUPS = 2000


class Refused(Forbidden):
    """A provider's answer cannot be believed."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"You could not be signed in: {cause}.")
        self.cause = cause


class Identity(Model, str_strip_whitespace=False):
    provider: str
    subject: str
    """With the provider, this alone decides whose account it is."""
    handle: str
    """Only suggests a new account's name."""
    institution: str
    groups: list[str]


def identity_of(
    provider: str, subject: str, handle: str, institution: str, groups: Iterable[str]
) -> Identity:
    if not (0 < len(subject) <= _LONGEST_SUBJECT and subject.isprintable()):
        raise Refused("your institution sent no usable id for you")
    kept = sorted({g for g in groups if len(g) <= LONGEST_GROUP and g.isprintable()})
    if len(kept) > _MOST_GROUPS:
        raise Refused(f"your institution sent more than {_MOST_GROUPS} groups")
    handle = "".join(filter(str.isprintable, handle.partition("@")[0][:40])).strip()
    return Identity(
        provider=provider, subject=subject, handle=handle, institution=institution, groups=kept
    )


async def admit(installation: Installation, identity: Identity, address: str) -> str:
    """The browser's secret."""
    role = _role(installation.settings.sign_on.roles, identity)
    same = (Account.provider == identity.provider, Account.subject == identity.subject)
    async with installation.database.write() as transaction:
        account = await transaction.scalar(select(Account).where(*same))
        by = Actor(account.name if account else "", address)
        if role is None:
            cause = f"{identity.institution} puts you in no group that may use this site"
            if account:
                await transaction.execute(
                    delete(Credential).where(Credential.account_id == account.id)
                )
        elif account and account.disabled:
            cause = "your account here is disabled"
        else:
            account = account or await _create(transaction, identity, role, address)
            _bring_up_to_date(transaction, account, identity, role, address)
            return (await add_credential(transaction, account, "browser"))[1]
        note(transaction, by, "sign-in-failed", f"{identity.provider}: {cause}")
    raise Refused(cause)


def _role(roles: Roles, identity: Identity) -> Role | None:
    for role in _HIGHEST_FIRST:
        if is_in_any(getattr(roles, role), identity.groups, identity.institution):
            return role
    return None


async def _create(transaction: Transaction, identity: Identity, role: Role, at: str) -> Account:
    """Never an account that exists, however alike the names."""
    name = wanted = f"{identity.handle or 'member'}@{identity.institution[:50]}"
    numbers = itertools.count(2)
    if not identity.handle:
        # An institution that releases no names may have thousands of members.
        name = f"{wanted} ({await _next_number(transaction)})"
    while await find_account(transaction, name):
        name = f"{wanted} ({next(numbers)})"
    account = await create_account(transaction, name, role, Actor(name, at))
    account.provider, account.subject = identity.provider, identity.subject
    return account


async def _next_number(transaction: Transaction) -> int:
    return (await transaction.scalar(select(func.max(Account.id))) or 0) + 1


def _bring_up_to_date(
    transaction: Transaction, account: Account, identity: Identity, role: Role, address: str
) -> None:
    by = Actor(account.name, address)
    # A role that an administrator chose stands until the groups give a different one.
    if role not in (account.granted_role, account.role):
        note(transaction, by, "role-changed", f"{account.name}: {account.role} → {role}")
        account.role = role
    account.granted_role, account.signed_in_at = role, now()
    account.groups, account.institution = identity.groups, identity.institution
    note(transaction, by, "signed-in", identity.provider)
