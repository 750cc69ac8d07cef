"""Limits on guessing. They are kept in the database, so all servers and restarts share them."""

import math
from datetime import timedelta

from sqlalchemy import delete, select

from eaas.base.dates import now
from eaas.base.errors import TooMany
from eaas.base.messages import translatable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.accounts import SignInAttempt
from eaas.workflows.accounts.credentials import digest
from eaas.workflows.accounts.names import name_key

WINDOW = timedelta(minutes=15)
MOST_FOR_A_NAME = 10
MOST_FROM_AN_ADDRESS = 30


async def count(transaction: Transaction, name: str, address: str) -> None:
    """Count an attempt before it is judged, so that many at once cannot pass the limit."""
    await transaction.execute(delete(SignInAttempt).where(SignInAttempt.at <= now() - WINDOW))
    for same, most in (
        (SignInAttempt.name_digest == _digest(name), MOST_FOR_A_NAME),
        (SignInAttempt.address == address, MOST_FROM_AN_ADDRESS),
    ):
        newest_first = select(SignInAttempt.at).where(same).order_by(SignInAttempt.at.desc())
        if blocking := await transaction.scalar(newest_first.offset(most - 1).limit(1)):
            minutes = max(1, math.ceil((blocking + WINDOW - now()) / timedelta(minutes=1)))
            raise TooMany(
                translatable(
                    "Too many attempts have failed. Try again in {minutes} min, or ask an "
                    "administrator for a sign-in link.",
                    minutes=minutes,
                )
            )
    transaction.add(SignInAttempt(name_digest=_digest(name), address=address))


async def forgive(transaction: Transaction, name: str, address: str | None = None) -> None:
    """Forget the attempts on a name: those from one address, or all."""
    statement = delete(SignInAttempt).where(SignInAttempt.name_digest == _digest(name))
    if address is not None:
        statement = statement.where(SignInAttempt.address == address)
    await transaction.execute(statement)


def _digest(name: str) -> str:
    return digest(name_key(name))
