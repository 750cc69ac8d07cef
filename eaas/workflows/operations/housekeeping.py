"""The jobs that free what a crash left released, and drop records past their retention."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import InstrumentedAttribute

from eaas.base.dates import now
from eaas.base.settings import Settings
from eaas.catalog.tables.accounts import AuditEntry
from eaas.catalog.tables.holdings import Released
from eaas.catalog.tables.jobs import Job
from eaas.catalog.tables.usage import Use
from eaas.workflows.app.freeing import free_released
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.runner import JobKind, RunningJob, Schedule

_ROWS_AT_ONCE = 2000


async def _freeing_due(installation: Installation) -> list[Job]:
    async with installation.database.read() as transaction:
        if await transaction.scalar(select(Released.id).limit(1)) is None:
            return []
    return [Job(kind=FREEING.name, subject="store", title="Freeing deleted files", agent="eaas")]


async def _free(job: RunningJob) -> None:
    await free_released(job.installation)


def _expired(settings: Settings) -> Iterator[tuple[InstrumentedAttribute[Any], Select[Any]]]:
    """For each table with a retention, its key, and a query for the keys that are past it."""
    if days := settings.audit_retention_days:
        yield AuditEntry.id, select(AuditEntry.id).where(AuditEntry.at < now() - timedelta(days))
    if days := settings.usage_retention_days:
        yield Use.session, select(Use.session).where(Use.started_at < now() - timedelta(days))


async def _retention_due(installation: Installation) -> list[Job]:
    for _, expired in _expired(installation.settings):
        async with installation.database.read() as transaction:
            if await transaction.scalar(expired.limit(1)) is not None:
                title = "Dropping old audit and usage records"
                return [Job(kind=RETENTION.name, subject="records", title=title, agent="eaas")]
    return []


async def _drop_expired(job: RunningJob) -> None:
    """In batches, so that other writers come in between."""
    database = job.installation.database
    for key, expired in _expired(job.installation.settings):
        while True:
            async with database.read() as transaction:
                keys = list(await transaction.scalars(expired.limit(_ROWS_AT_ONCE)))
            if not keys:
                break
            async with database.write() as transaction:
                await transaction.execute(delete(key.class_).where(key.in_(keys)))


FREEING = JobKind("freeing", _free, schedule=Schedule(60, _freeing_due))
RETENTION = JobKind("retention", _drop_expired, schedule=Schedule(3600, _retention_due))
