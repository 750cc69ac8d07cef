"""An environment kept to some groups, and to a number of licensed seats."""

import contextlib
import logging
from collections.abc import AsyncIterator
from typing import Annotated

from pydantic import Field
from sqlalchemy import select, update

from eaas.base.errors import BadInput, Forbidden, NotSignedIn
from eaas.base.groups import Groups, is_in_any
from eaas.base.messages import translatable
from eaas.base.models import AnyCase, Model
from eaas.base.tasks import repeating
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.usage import EnvironmentLimit
from eaas.sessions.admission import Admission
from eaas.sessions.session import Licence
from eaas.workflows.accounts import User
from eaas.workflows.accounts.audit import Actor, note
from eaas.workflows.app.installation import Installation

log = logging.getLogger(__name__)

FOLLOW_SECONDS = 1.0


class Limits(Model):
    groups: Groups = ()
    """Who may start it, besides curators. Empty for everyone."""
    seats: Annotated[int, Field(ge=1, le=10**6)] | None = None
    """How many sessions may run at once."""
    licence: Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9.-]{0,63}$"), AnyCase] | None = None
    """Environments that name the same licence share its seats. By default the environment's id."""


async def get_limits(installation: Installation, environment: str) -> Limits:
    async with installation.database.read() as transaction:
        id = (await current_revision(transaction, environment)).environment
        return _limits(await transaction.get(EnvironmentLimit, id))


async def set_limits(
    installation: Installation, environment: str, limits: Limits, by: Actor
) -> Limits:
    """Sessions that are running go on."""
    async with installation.database.write() as transaction:
        id = (await current_revision(transaction, environment)).environment
        licence, seats = limits.licence or id, limits.seats
        sharing = (
            EnvironmentLimit.licence == licence,
            EnvironmentLimit.environment != id,
            EnvironmentLimit.seats.is_not(None),
        )
        if seats:
            await transaction.execute(update(EnvironmentLimit).where(*sharing).values(seats=seats))
        elif limits.licence:
            seats = await transaction.scalar(select(EnvironmentLimit.seats).where(*sharing))
            if seats is None:
                raise BadInput(f"seats: say how many the licence “{licence}” has")
        groups = list(dict.fromkeys(limits.groups))
        row = EnvironmentLimit(environment=id, groups=groups, seats=seats, licence=licence)
        await transaction.merge(row)
        counted = f"{seats} seats of {licence}" if seats else "no limit on seats"
        note(transaction, by, "limits-changed", f"{id}: {counted}; {', '.join(groups) or 'anyone'}")
        return _limits(row)


async def claim(
    transaction: Transaction, environment: str, user: User | None, *, curator: bool
) -> Licence | None:
    """Refuse someone outside its groups, and return the licence whose seat the session needs."""
    limit = await transaction.get(EnvironmentLimit, environment)
    if limit is None:
        return None
    if limit.groups and not curator:
        if user is None:
            raise NotSignedIn(
                translatable("This work's system is licensed to certain groups. Please sign in.")
            )
        if not is_in_any(limit.groups, user.groups, user.institution):
            raise Forbidden(
                translatable(
                    "This work's system is licensed to certain groups, and your account is in none."
                )
            )
    return _licence(limit)


@contextlib.asynccontextmanager
async def following_limits(installation: Installation, admission: Admission) -> AsyncIterator[None]:
    """During the block, the queue follows the catalogue's limits, whoever changes them."""

    async def follow() -> None:
        if revisions := await admission.revisions():
            await admission.set_licences(await _licences(installation, revisions))

    async with repeating(follow, FOLLOW_SECONDS, log, "The limits on seats could not be read"):
        yield


async def _licences(installation: Installation, revisions: set[int]) -> dict[int, Licence | None]:
    query = (
        select(Revision.id, EnvironmentLimit)
        .outerjoin(EnvironmentLimit, EnvironmentLimit.environment == Revision.environment)
        .where(Revision.id.in_(revisions))
    )
    async with installation.database.read() as transaction:
        return {id: _licence(limit) for id, limit in await transaction.execute(query)}


def _licence(limit: EnvironmentLimit | None) -> Licence | None:
    return Licence(limit.licence, limit.seats) if limit and limit.seats else None


def _limits(row: EnvironmentLimit | None) -> Limits:
    if row is None:
        return Limits()
    shared = row.licence if row.seats and row.licence != row.environment else None
    return Limits(groups=tuple(row.groups), seats=row.seats, licence=shared)
