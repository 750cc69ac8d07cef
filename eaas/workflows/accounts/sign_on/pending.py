"""A sign-on between its steps. Each step uses up the secret of the one before."""

import secrets
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import delete, func, select

from eaas.base.dates import now
from eaas.base.errors import TooMany
from eaas.base.messages import translatable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.sign_on import PendingLogin, PendingSignOn
from eaas.workflows.accounts.credentials import digest
from eaas.workflows.accounts.sign_on.identity import Identity, Refused
from eaas.workflows.app.installation import Installation

LIFETIME = timedelta(minutes=15)
CLOCK_SKEW_SECONDS = 120
MOST_FROM_AN_ADDRESS = 300


@dataclass(frozen=True)
class Challenge:
    """What a provider's answer must match."""

    state: str
    nonce: str
    verifier: str


async def make_room(
    transaction: Transaction, table: type[PendingSignOn] | type[PendingLogin], address: str
) -> None:
    await transaction.execute(delete(table).where(table.expires_at < now()))
    count = select(func.count()).select_from(table).where(table.address == address)
    if (await transaction.scalar(count) or 0) >= MOST_FROM_AN_ADDRESS:
        raise TooMany(
            translatable("Your address has begun too many sign-ins. Try again in a few minutes.")
        )


async def begin(
    installation: Installation, provider: str, browser: str, page: str, address: str
) -> Challenge:
    # A SAML request's id cannot begin with a digit.
    nonce = f"_{secrets.token_hex(20)}"
    challenge = Challenge(secrets.token_hex(24), nonce, secrets.token_urlsafe(48))
    async with installation.database.write() as transaction:
        await make_room(transaction, PendingSignOn, address)
        transaction.add(
            PendingSignOn(
                digest=digest(challenge.state),
                browser_digest=digest(browser),
                provider=provider,
                nonce=challenge.nonce,
                verifier=challenge.verifier,
                page=page,
                identity={},
                address=address,
                expires_at=now() + LIFETIME,
            )
        )
    return challenge


async def take(installation: Installation, secret: str, *, answered: bool) -> PendingSignOn:
    """Once only, whichever gateways are asked: this is what stops a replay."""
    removal = delete(PendingSignOn).where(PendingSignOn.digest == digest(secret))
    async with installation.database.write() as transaction:
        row: PendingSignOn | None = await transaction.scalar(removal.returning(PendingSignOn))
    if row is None or row.expires_at < now() or bool(row.identity) != answered:
        raise Refused(
            translatable("this sign-in was used already, took too long, or did not begin here")
        )
    return row


async def keep_answer(installation: Installation, asked: PendingSignOn, identity: Identity) -> str:
    """The secret with which the browser that brought the answer can finish."""
    ticket = secrets.token_hex(24)
    row = {column.key: getattr(asked, column.key) for column in PendingSignOn.__table__.columns}
    row |= {"digest": digest(ticket), "identity": identity.model_dump()}
    async with installation.database.write() as transaction:
        transaction.add(PendingSignOn(**row))
    return ticket
