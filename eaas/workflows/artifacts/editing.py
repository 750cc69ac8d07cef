"""Descriptions that several curators work on: each one's draft, and edits that clash."""

from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Any

from pydantic import AfterValidator, Field, JsonValue
from sqlalchemy import delete, select

from eaas.base.errors import Conflict
from eaas.base.models import Model, UnknownField
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.desk import DescriptionDraft
from eaas.catalog.tables.events import Event
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, apply_description, find


def _of_a_description(values: dict[str, JsonValue]) -> dict[str, JsonValue]:
    for name in values.keys() - Description.model_fields.keys():
        raise UnknownField(name, list(Description.model_fields))
    return values


Values = Annotated[dict[str, JsonValue], AfterValidator(_of_a_description)]


class Edit(Description):
    based_on: Annotated[Values, Field(exclude=True)] = {}
    """The values that the editor saw. A field that has been changed since is not overwritten."""


class Unsaved(Model, str_strip_whitespace=False):
    changes: Values = {}
    """As they were typed, which need not be valid yet."""
    based_on: Values = {}


class Clash(Model):
    field: str
    theirs: JsonValue
    agent: str | None
    at: datetime | None

    def __str__(self) -> str:
        value = "nothing" if self.theirs in (None, "", []) else f"“{str(self.theirs)[:200]}”"
        return f"{self.agent or 'Someone'} has changed {self.field} to {value} meanwhile."


class UnsavedRecord(Unsaved):
    clashes: list[Clash] = []
    """The fields among the changes that have been saved otherwise since."""


async def edit(installation: Installation, id: str, change: Edit, agent: str) -> ArtifactRecord:
    """All of it, or nothing if a field clashes."""
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        wanted = change.model_dump(exclude_unset=True)
        if clashes := await _clashes(transaction, artifact, wanted, change.based_on):
            raise Conflict(" ".join([*map(str, clashes), "Nothing was saved."]))
        await apply_description(transaction, artifact, change, agent)
    return ArtifactRecord.of(artifact)


async def get_draft(installation: Installation, id: str, agent: str) -> UnsavedRecord:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        draft = await transaction.get(DescriptionDraft, (artifact.id, agent))
        if draft is None:
            return UnsavedRecord()
        clashes = await _clashes(transaction, artifact, draft.changes, draft.based_on)
    return UnsavedRecord(changes=draft.changes, based_on=draft.based_on, clashes=clashes)


async def keep_draft(installation: Installation, id: str, draft: Unsaved, agent: str) -> None:
    async with installation.database.write() as transaction:
        key = {"artifact_id": (await find(transaction, id, STAFF)).id, "agent": agent}
        await transaction.execute(delete(DescriptionDraft).filter_by(**key))
        if draft.changes:
            transaction.add(DescriptionDraft(**key, changes=draft.changes, based_on=draft.based_on))


async def _clashes(
    transaction: Transaction,
    artifact: Artifact,
    wanted: Mapping[str, Any],
    based_on: Mapping[str, Any],
) -> list[Clash]:
    names = [
        name
        for name in wanted
        if name in based_on and getattr(artifact, name) not in (based_on[name], wanted[name])
    ]
    if not names:
        return []
    query = select(Event).filter_by(artifact_id=artifact.id, type="modification").order_by(Event.id)
    last = {name: event for event in await transaction.scalars(query) for name in event.detail}
    return [
        Clash(
            field=name,
            theirs=getattr(artifact, name),
            agent=last[name].agent if name in last else None,
            at=last[name].at if name in last else None,
        )
        for name in names
    ]
