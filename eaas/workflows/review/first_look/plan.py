"""What a run is to look at, and how far it has come. It is the `result` of the run's job."""

import asyncio
import contextlib
from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field, ValidationError
from sqlalchemy import select

from eaas.base.dates import now
from eaas.base.models import Model, Text
from eaas.base.scratch import remove_tree
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.captures import FirstLook
from eaas.catalog.tables.jobs import Job
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.records import enqueue, finish, latest
from eaas.workflows.artifacts.records import find

KIND = "first-look"
SUBJECT = "collection"
"""The same for all, so that there is one run at a time."""


class Request(Model):
    artifacts: Annotated[list[Text], Field(max_length=10_000)] = []
    """By default, every work."""
    seconds: Annotated[float, Field(ge=2, le=1800)] | None = None
    """How long each is left alone. By default, what its environment needs."""
    only_new: bool = False
    """Only works that no look has seen running."""
    resume: bool = False
    """Go on with the run that was interrupted, as it was asked for."""
    at_once: Annotated[int, Field(ge=1, le=64)] | None = None
    """By default, one for every two processors, and four at most."""


class Skipped(Model):
    artifact: str
    title: str
    cause: str


class Plan(Model):
    format: Literal[1] = 1
    started_at: datetime
    seconds: float | None
    works: dict[str, str]
    """Titles, by id."""
    waiting: list[str]
    skipped: list[Skipped] = []


async def make_plan(installation: Installation, request: Request) -> Plan:
    query = select(Artifact.id, Artifact.title).where(Artifact.kind == "work")
    seen = select(FirstLook.artifact_id).where(FirstLook.contact_sheet.is_not(None))
    async with installation.database.read() as transaction:
        named = [await find(transaction, id, STAFF) for id in request.artifacts]
        chosen = named or await transaction.execute(query.order_by(Artifact.sort_title))
        works = {work.id: work.title for work in chosen}
        known = set(await transaction.scalars(seen)) if request.only_new else set()
    works = {id: title for id, title in works.items() if id not in known}
    return Plan(started_at=now(), seconds=request.seconds, works=works, waiting=list(works))


def job_for(plan: Plan, agent: str) -> Job:
    count = len(plan.works)
    what = next(iter(plan.works.values())) if count == 1 else f"{count:,} works"
    result = plan.model_dump(mode="json")
    return Job(
        kind=KIND, subject=SUBJECT, title=f"First look at {what}", agent=agent, result=result
    )


async def adopt_plan_file(installation: Installation) -> None:
    """Earlier releases kept the latest plan in a file. It becomes a job that can be resumed."""
    path = installation.folder / "first-look" / "run.json"
    # The looks themselves are in the catalogue, so a damaged plan loses none.
    with contextlib.suppress(FileNotFoundError, ValidationError):
        plan = Plan.model_validate_json(await asyncio.to_thread(path.read_bytes))
        async with installation.database.write() as transaction:
            if await latest(transaction, KIND, SUBJECT) is None:
                job = await enqueue(transaction, job_for(plan, "first look"))
                job.created_at = plan.started_at
                finish(job, "cancelled" if plan.waiting else "done")
    await asyncio.to_thread(remove_tree, path.parent)
