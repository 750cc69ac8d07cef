"""A program gets a token when its user types a short code in a browser, after RFC 8628."""

import secrets

from sqlalchemy import delete, select

from eaas.base.dates import now
from eaas.base.errors import NotFound
from eaas.base.messages import translatable
from eaas.base.models import Model
from eaas.catalog.tables.accounts import Account
from eaas.catalog.tables.sign_on import PendingLogin
from eaas.workflows.accounts import rate_limits
from eaas.workflows.accounts.audit import Actor
from eaas.workflows.accounts.credentials import add_token, digest
from eaas.workflows.accounts.names import account_named
from eaas.workflows.accounts.sign_on.pending import LIFETIME, make_room
from eaas.workflows.app.installation import Installation

# No vowels, so no words.
_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"


class BegunLogin(Model):
    code: str
    """For the user to type at the page `/login`."""
    secret: str
    """For the program alone."""
    expires_in: int
    """Seconds."""


class LoginResult(Model):
    """All null while the code has not been typed."""

    token: str | None = None
    token_id: str | None = None
    account: str | None = None


async def begin(installation: Installation, label: str, address: str) -> BegunLogin:
    letters, secret = "".join(secrets.choice(_LETTERS) for _ in range(8)), secrets.token_hex(24)
    async with installation.database.write() as transaction:
        await make_room(transaction, PendingLogin, address)
        transaction.add(
            PendingLogin(
                digest=digest(secret),
                code_digest=digest(letters),
                label=label,
                address=address,
                expires_at=now() + LIFETIME,
            )
        )
    code = f"{letters[:4]}-{letters[4:]}"
    return BegunLogin(code=code, secret=secret, expires_in=int(LIFETIME.total_seconds()))


async def approve(installation: Installation, code: str, by: Actor) -> str:
    """The label of the program that may now collect a token."""
    letters = "".join(filter(str.isalnum, code[:100])).upper()
    waiting = select(PendingLogin).where(
        PendingLogin.code_digest == digest(letters),
        PendingLogin.account_id.is_(None),
        PendingLogin.expires_at > now(),
    )
    async with installation.database.write() as transaction:
        guesser = f"login code of {by.name}"
        await rate_limits.count(transaction, guesser, by.address)
        if login := await transaction.scalar(waiting):
            login.account_id = (await account_named(transaction, by.name)).id
            await rate_limits.forgive(transaction, guesser, by.address)
            return login.label
    raise NotFound(translatable("That code is wrong, used or too old."))


async def collect(installation: Installation, secret: str, address: str) -> LoginResult:
    """The token is made only now, so it is never stored."""
    this = (PendingLogin.digest == digest(secret), PendingLogin.expires_at > now())
    async with installation.database.read() as transaction:
        login = await transaction.scalar(select(PendingLogin).where(*this))
    if login and login.account_id is None:
        return LoginResult()
    if login:
        async with installation.database.write() as transaction:
            removal = delete(PendingLogin).where(*this).returning(PendingLogin.digest)
            account = await transaction.get_one(Account, login.account_id)
            if await transaction.scalar(removal) and not account.disabled:
                by = Actor(account.name, address)
                credential, token = await add_token(transaction, account, login.label, by)
                return LoginResult(token=token, token_id=credential.id, account=account.name)
    raise NotFound("The code was not typed in time. Please begin again.")
