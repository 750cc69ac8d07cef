"""Sessions and their time, by user, institution, environment or artifact."""

import asyncio
import contextlib
import logging
import time
from datetime import UTC, date, datetime
from typing import Annotated, Literal, Self

from pydantic import model_validator
from sqlalchemy import func, select

from eaas.base.errors import Unavailable
from eaas.base.models import AnyCase, Date, FieldError, Model
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.usage import Use
from eaas.metadata.table import csv_document
from eaas.sessions.session import Session
from eaas.workflows.accounts.names import find_account
from eaas.workflows.app.installation import Installation

log = logging.getLogger(__name__)

SAVE_SECONDS = 45.0

Grouping = Literal["user", "institution", "environment", "artifact"]


class UsageQuery(Model):
    by: Annotated[Grouping, AnyCase] = "user"
    since: Date | None = None
    """The first day, in UTC. A session counts on the day of its start."""
    until: Date | None = None
    """The last day."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.since and self.until and self.until < self.since:
            raise FieldError(("until",), f"{self.until} is before {self.since}")
        return self


class UsageRow(Model):
    name: str
    """Empty for sessions without an account, an institution or an artifact."""
    detail: str
    """A user's institution, or an artifact's title."""
    users: int
    """Different accounts."""
    sessions: int
    seconds: int


async def account_for(installation: Installation, session: Session) -> None:
    """A session's companion. It saves as it goes, so a killed server loses under a minute."""
    if session.purpose.unattended:
        return
    began = time.monotonic()
    while True:
        is_over = session.ended.is_set()
        try:
            await _save(installation, session, round(time.monotonic() - began))
        except Unavailable as error:
            log.error("The usage of session %s could not be saved: %s", session.id, error)
        if is_over:
            return
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(session.ended.wait(), SAVE_SECONDS)


async def report(installation: Installation, wanted: UsageQuery) -> list[UsageRow]:
    """The most time first."""
    name = {
        "user": Use.account,
        "institution": Use.institution,
        "environment": Use.environment,
        "artifact": Use.artifact,
    }[wanted.by]
    users, seconds = func.count(func.nullif(Use.account, "").distinct()), func.sum(Use.seconds)
    query = select(name.label("name"), users.label("users"), seconds.label("seconds"))
    query = query.add_columns(func.count().label("sessions"))
    if wanted.by == "user":
        query = query.add_columns(func.max(Use.institution).label("detail"))
    elif wanted.by == "artifact":
        query = query.add_columns(func.max(Artifact.title).label("detail"))
        query = query.outerjoin(Artifact, Artifact.id == Use.artifact)
    if wanted.since:
        query = query.where(Use.started_at >= _moment(wanted.since, datetime.min))
    if wanted.until:
        query = query.where(Use.started_at <= _moment(wanted.until, datetime.max))
    async with installation.database.read() as transaction:
        rows = await transaction.execute(query.group_by(name).order_by(seconds.desc(), name))
    return [
        UsageRow.model_validate({**row, "detail": row.get("detail") or ""})
        for row in rows.mappings()
    ]


def as_csv(rows: list[UsageRow], by: Grouping) -> bytes:
    detail = {"user": ["institution"], "artifact": ["title"]}.get(by, [])
    lines = (
        [row.name, *(row.detail for _ in detail), row.users, row.sessions, row.seconds]
        for row in rows
    )
    return csv_document([[by, *detail, "users", "sessions", "seconds"], *lines])


def _moment(day: date, time_of: datetime) -> datetime:
    return datetime.combine(day, time_of.time(), UTC)


async def _save(installation: Installation, session: Session, seconds: int) -> None:
    purpose = session.purpose
    async with installation.database.write() as transaction:
        if use := await transaction.get(Use, session.id):
            use.seconds = seconds
            return
        account = await find_account(transaction, purpose.account) if purpose.account else None
        revision = await transaction.get_one(Revision, purpose.revision)
        transaction.add(
            Use(
                session=session.id,
                account=purpose.account or "",
                institution=account.institution if account else "",
                artifact=purpose.artifact or "",
                environment=revision.environment,
                started_at=session.started_at,
                seconds=seconds,
            )
        )
