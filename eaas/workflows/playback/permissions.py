"""What a running session may still do, as the catalogue has it now.

Each gateway asks the catalogue, so a change counts whichever process or machine made it.
"""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import load_only, raiseload

from eaas.base.errors import Forbidden, Unavailable
from eaas.base.messages import translatable
from eaas.base.tasks import repeating
from eaas.catalog.tables.accounts import Account
from eaas.catalog.tables.artifacts import Artifact
from eaas.sessions.controller import Controller
from eaas.sessions.session import Purpose, Session
from eaas.workflows.accounts import User
from eaas.workflows.accounts.access import NO_DOWNLOADS, STAFF, Audience
from eaas.workflows.app.installation import Installation

log = logging.getLogger(__name__)

CHECK_SECONDS = 1.0
# The same for every cause, since what became of a work is the archive's to tell.
NOT_ON_SHOW = translatable("This work is no longer on show.")


@dataclass(frozen=True)
class _Standing:
    """The works and accounts of some sessions, read at one moment."""

    artifacts: dict[str, Artifact]
    enabled: dict[str, User]

    @classmethod
    async def of(cls, installation: Installation, purposes: Sequence[Purpose]) -> "_Standing":
        columns = load_only(Artifact.published_at, Artifact.access, Artifact.downloads)
        works = select(Artifact).where(Artifact.id.in_({p.artifact or "" for p in purposes}))
        accounts = select(Account).where(
            Account.name.in_({p.account or "" for p in purposes}), ~Account.disabled
        )
        async with installation.database.read() as transaction:
            return cls(
                {
                    a.id: a
                    for a in await transaction.scalars(works.options(columns, raiseload("*")))
                },
                {a.name: User(a.name, a.role) for a in await transaction.scalars(accounts)},
            )

    def audience(self, purpose: Purpose) -> Audience:
        if purpose.unattended:
            return STAFF
        user = self.enabled.get(purpose.account or "")
        return Audience(bool(user and user.is_curator), bool(user), purpose.in_reading_room)

    def is_gone(self, purpose: Purpose) -> bool:
        return purpose.artifact is not None and purpose.artifact not in self.artifacts

    def refusal(self, purpose: Purpose) -> str | None:
        if purpose.account and purpose.account not in self.enabled:
            return translatable("The session ended because its account was disabled.")
        audience = self.audience(purpose)
        if purpose.artifact is None:
            return None if audience.curator else "Only curators can prepare an environment."
        if self.is_gone(purpose) or not audience.may_see(self.artifacts[purpose.artifact]):
            return NOT_ON_SHOW
        return None


@contextlib.asynccontextmanager
async def enforcing_access(
    installation: Installation, controller: Controller
) -> AsyncIterator[None]:
    """During the block, a session ends once its owner may no longer see its work."""

    async def enforce() -> None:
        await _end_refused(installation, controller.sessions)

    # Sessions outlast a catalogue that is away, in which nobody can withdraw a work.
    failure = "The access of running sessions could not be checked"
    async with repeating(enforce, CHECK_SECONDS, log, failure):
        yield


async def _end_refused(installation: Installation, sessions: Sequence[Session]) -> None:
    if not sessions:
        return
    standing = await _Standing.of(installation, [session.purpose for session in sessions])
    for session in sessions:
        if standing.is_gone(session.purpose):
            session.keeper = session.library_report = None
        if refusal := standing.refusal(session.purpose):
            session.end("dismissed", refusal)


async def until_refused(installation: Installation, spectator: Purpose) -> None:
    """For someone who watches: a curator's session goes on when its work is closed to others."""
    while True:
        await asyncio.sleep(2 * CHECK_SECONDS)
        with contextlib.suppress(Unavailable):
            if (await _Standing.of(installation, [spectator])).refusal(spectator):
                return


async def require_downloads(installation: Installation, session: Session) -> None:
    """By who started the session, since its own token names no account."""
    purpose = session.purpose
    if purpose.artifact is None:
        return
    standing = await _Standing.of(installation, [purpose])
    if refusal := standing.refusal(purpose):
        raise Forbidden(refusal)
    if not standing.audience(purpose).may_download(standing.artifacts[purpose.artifact]):
        raise Forbidden(NO_DOWNLOADS)
