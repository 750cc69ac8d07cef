"""Signing browsers in and out, and changing passwords."""

from eaas.base.dates import now
from eaas.base.errors import Forbidden, NotSignedIn
from eaas.base.messages import translatable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.accounts import Account
from eaas.workflows.accounts import passwords, rate_limits
from eaas.workflows.accounts.audit import Actor, note, record
from eaas.workflows.accounts.credentials import User, add_credential, find_credential
from eaas.workflows.accounts.names import account_named, find_account
from eaas.workflows.accounts.people import end_sign_ins, require_local
from eaas.workflows.app.installation import Installation

SPENT_LINK = translatable("This sign-in link has been used or has expired.")


async def sign_in(installation: Installation, name: str, password: str, address: str) -> str:
    """The browser's secret."""
    if proven := await _prove(installation, name, password, address):
        async with installation.database.write() as transaction:
            account = await account_named(transaction, name)
            # It may have changed while the hash was being checked.
            if account.password_hash == proven and not account.disabled:
                await rate_limits.forgive(transaction, name, address)
                return await _admit(transaction, account, address, from_link=False)
    raise NotSignedIn(translatable("The name or the password is wrong."))


async def redeem_link(installation: Installation, secret: str, address: str) -> str:
    """Use up a sign-in link, and return the browser's secret."""
    async with installation.database.write() as transaction:
        if link := await find_credential(transaction, secret, "link"):
            await transaction.delete(link)
            return await _admit(transaction, link.account, address, from_link=True)
        await rate_limits.count(transaction, secret, address)
        note(transaction, Actor("", address), "sign-in-failed", "used or unknown link")
    raise NotSignedIn(SPENT_LINK)


async def sign_out(installation: Installation, secret: str, address: str) -> None:
    async with installation.database.write() as transaction:
        if credential := await find_credential(transaction, secret, "browser"):
            note(transaction, Actor(credential.account.name, address), "signed-out")
            await transaction.delete(credential)


async def set_password(installation: Installation, name: str, password: str, by: Actor) -> None:
    """This ends the account's sign-ins and links. Its tokens stay."""
    passwords.check_choice(password, name)
    password_hash = await installation.shared(passwords.Hasher).hashed(password)
    async with installation.database.write() as transaction:
        account = await account_named(transaction, name)
        require_local(account)
        account.password_hash = password_hash
        await end_sign_ins(transaction, account)
        await rate_limits.forgive(transaction, name)
        note(transaction, by, "password-changed", account.name)


async def change_own_password(
    installation: Installation, user: User, current: str, new: str, address: str
) -> None:
    passwords.check_choice(new, user.name)
    if not (user.may_reset_password or await _prove(installation, user.name, current, address)):
        raise Forbidden(translatable("The present password is wrong."))
    await set_password(installation, user.name, new, Actor(user.name, address))


async def stay_signed_in(installation: Installation, name: str) -> str:
    """A new secret for the browser in which a password has just been changed."""
    async with installation.database.write() as transaction:
        account = await account_named(transaction, name)
        _, secret = await add_credential(transaction, account, "browser")
        return secret


async def _prove(installation: Installation, name: str, password: str, address: str) -> str | None:
    """The stored hash, if the password matches it and the account may be used."""
    async with installation.database.write() as transaction:
        await rate_limits.count(transaction, name, address)
        account = await find_account(transaction, name)
    is_right = await installation.shared(passwords.Hasher).matches(
        account.password_hash if account else None, password
    )
    if account is None:
        # What was typed is left out: it is often a password in the wrong field.
        agent, cause = "", "unknown name"
    elif account.disabled:
        agent, cause = account.name, "disabled account"
    elif not is_right:
        agent, cause = account.name, "wrong password"
    else:
        return account.password_hash
    await record(installation, Actor(agent, address), "sign-in-failed", cause)
    return None


async def _admit(
    transaction: Transaction, account: Account, address: str, *, from_link: bool
) -> str:
    account.signed_in_at = now()
    note(
        transaction, Actor(account.name, address), "signed-in", "link" if from_link else "password"
    )
    _, secret = await add_credential(transaction, account, "browser", from_link=from_link)
    return secret
