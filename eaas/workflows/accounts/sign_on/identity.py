"""A person as a provider describes them, and the account that this leads to."""

import itertools
from collections.abc import Iterable, Sequence

from sqlalchemy import delete, func, select

from eaas.base.dates import now
from eaas.base.errors import Forbidden
from eaas.base.groups import LONGEST_GROUP, is_in_any
from eaas.base.messages import translatable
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
_NO_GROUPS = "sent no list of groups that eaas can read, as Entra ID does above 200 groups"


class Refused(Forbidden):
    """A provider's answer cannot be believed."""

    def __init__(self, cause: str) -> None:
        super().__init__(translatable("You could not be signed in: {cause}.", cause=cause))
        self.cause = cause


class Identity(Model, str_strip_whitespace=False):
    provider: str
    subject: str
    """With the provider, this decides whose account it is."""
    lesser_subjects: list[str] = []
    """Their other ids, by which an account from before `subject` was sent knows them."""
    handle: str
    """Only suggests a new account's name."""
    institution: str
    groups: list[str]
    groups_unknown: bool = False
    """They have groups, but the provider did not say which."""


def identity_of(
    provider: str,
    subjects: Sequence[str],
    handle: str,
    institution: str,
    groups: Iterable[str] | None,
) -> Identity:
    """`subjects` has the most lasting id first. `groups` is None where they are unknown."""
    subject, *lesser = subjects
    if not _is_usable(subject):
        raise Refused(translatable("your institution sent no usable id for you"))
    kept = sorted({g for g in groups or () if len(g) <= LONGEST_GROUP and g.isprintable()})
    if len(kept) > _MOST_GROUPS:
        raise Refused(
            translatable(
                "your institution sent more than {most_groups} groups", most_groups=_MOST_GROUPS
            )
        )
    handle = "".join(filter(str.isprintable, handle.partition("@")[0][:40])).strip()
    return Identity(
        provider=provider,
        subject=subject,
        lesser_subjects=list(filter(_is_usable, lesser)),
        handle=handle,
        institution=institution,
        groups=kept,
        groups_unknown=groups is None,
    )


def _is_usable(subject: str) -> bool:
    return 0 < len(subject) <= _LONGEST_SUBJECT and subject.isprintable()


async def admit(installation: Installation, identity: Identity, address: str) -> str:
    """The browser's secret."""
    role = _role(installation.settings.sign_on.roles, identity)
    async with installation.database.write() as transaction:
        account = await _account_of(transaction, identity)
        by = Actor(account.name if account else "", address)
        if identity.groups_unknown and _rests_on_groups(account, role):
            # The old role may have been withdrawn, and a lower one may be wrong.
            cause = (
                f"{identity.institution} {_NO_GROUPS}. Nothing about your account has changed. "
                "Ask its administrators to send only the groups that this site uses"
            )
        elif role is None:
            cause = translatable(
                "{institution} puts you in no group that may use this site",
                institution=identity.institution,
            )
            if account:
                await transaction.execute(
                    delete(Credential).where(Credential.account_id == account.id)
                )
        elif account and account.disabled:
            cause = translatable("your account here is disabled")
        else:
            account = account or await _create(transaction, identity, role, address)
            _bring_up_to_date(transaction, account, identity, role, address)
            return (await add_credential(transaction, account, "browser"))[1]
        note(transaction, by, "sign-in-failed", f"{identity.provider}: {cause}")
    raise Refused(cause)


async def _account_of(transaction: Transaction, identity: Identity) -> Account | None:
    for subject in (identity.subject, *identity.lesser_subjects):
        known = select(Account).filter_by(provider=identity.provider, subject=subject)
        if account := await transaction.scalar(known):
            return account
    return None


def _rests_on_groups(account: Account | None, role_without_groups: Role | None) -> bool:
    if role_without_groups is None:
        return True
    higher = _HIGHEST_FIRST[: _HIGHEST_FIRST.index(role_without_groups)]
    return account is not None and account.granted_role in higher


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
    # From now on, whoever inherits the lesser id does not inherit the account.
    account.subject = identity.subject
    remark = f": {_NO_GROUPS}" if identity.groups_unknown else ""
    note(transaction, by, "signed-in", identity.provider + remark)
