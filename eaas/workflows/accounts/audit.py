"""The audit log: who did what, when and from where. Nothing secret is ever passed to it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from pydantic import Field
from sqlalchemy import select

from eaas.base.models import Model, Text
from eaas.base.paging import Limit
from eaas.base.text import printable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.accounts import AuditAction, AuditEntry
from eaas.workflows.accounts.names import name_key
from eaas.workflows.app.installation import Installation

_LONGEST_DETAIL = 500


@dataclass(frozen=True)
class Actor:
    name: str
    address: str = ""


class AuditRecord(Model):
    id: int
    at: datetime
    agent: str
    """Empty where somebody gave no account's name."""
    address: str
    """Empty for the command line."""
    action: AuditAction
    detail: str


class AuditQuery(Model):
    agent: Annotated[Text, Field(max_length=200)] = ""
    action: AuditAction | None = None
    before: Annotated[int, Field(ge=1, lt=2**31)] | None = None
    """The last id of the page before."""
    limit: Limit = 100


def note(transaction: Transaction, by: Actor, action: AuditAction, detail: str = "") -> None:
    transaction.add(
        AuditEntry(
            agent=by.name,
            agent_key=name_key(by.name),
            address=by.address,
            action=action,
            detail=printable(detail[:_LONGEST_DETAIL]),
        )
    )


async def record(installation: Installation, by: Actor, action: AuditAction, detail: str) -> None:
    async with installation.database.write() as transaction:
        note(transaction, by, action, detail)


async def list_entries(
    installation: Installation, wanted: AuditQuery
) -> tuple[list[AuditRecord], int | None]:
    """Newest first, and the `before` of the next page if there is one."""
    query = select(AuditEntry).order_by(AuditEntry.id.desc()).limit(wanted.limit + 1)
    if wanted.agent:
        query = query.where(AuditEntry.agent_key == name_key(wanted.agent))
    if wanted.action:
        query = query.where(AuditEntry.action == wanted.action)
    if wanted.before:
        query = query.where(AuditEntry.id < wanted.before)
    async with installation.database.read() as transaction:
        rows = list(await transaction.scalars(query))
    page = [AuditRecord.model_validate(row, from_attributes=True) for row in rows[: wanted.limit]]
    return page, page[-1].id if len(rows) > len(page) else None
