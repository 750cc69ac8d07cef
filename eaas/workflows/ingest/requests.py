"""A curator's ingests as the catalogue keeps them: asked for, listed, retried and dismissed."""

import asyncio
import contextlib
from datetime import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator
from sqlalchemy import select

from eaas.base.errors import Conflict, NotFound
from eaas.base.models import FieldError, Model, Text
from eaas.base.text import file_name, printable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import ArtifactKind
from eaas.catalog.tables.desk import IngestJob, IngestState
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.uploads import Uploads
from eaas.workflows.artifacts.records import Description, check_description
from eaas.workflows.ingest.grouping import Grouping, divide
from eaas.workflows.ingest.repository import address_of

UNDER_WAY: tuple[IngestState, ...] = ("waiting", "running")
_NAMES_SHOWN = 10


class NewIngest(Model):
    upload: Text | None = None
    """An upload of images or folders, which may hold several artifacts."""
    archival_id: Annotated[Text, Field(min_length=1, max_length=500)] | None = None
    """In place of an upload: what to fetch from the repository."""
    grouping: Grouping = "auto"
    """`one`: all of it is one artifact. `collection`: each folder holds several."""
    kind: ArtifactKind = "work"

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.upload is None) == (self.archival_id is None):
            raise FieldError(("upload",), "give either this or archival_id")
        return self


class Step(Model):
    name: str
    fraction: float | None


class IngestRecord(Model):
    id: str
    name: str
    state: IngestState
    step: Step | None = None
    """What it is doing now."""
    artifact: str | None
    already_held: bool
    warnings: list[str]
    problem: str | None
    created_at: datetime


async def queue(
    installation: Installation, wanted: NewIngest, agent: str, runner: str
) -> list[IngestJob]:
    """Asking twice for the same thing gives the job that is under way, or replaces a past one."""
    if wanted.archival_id:
        address_of(installation.settings, wanted.archival_id)
        jobs = [IngestJob(name=wanted.archival_id, archival_id=wanted.archival_id, paths=[])]
    else:
        jobs = await asyncio.to_thread(_jobs_for, Uploads(installation.folder, agent), wanted)
    same_source = select(IngestJob).filter_by(
        agent=agent, upload=wanted.upload, archival_id=wanted.archival_id
    )
    async with installation.database.write() as transaction:
        await check_description(transaction, None, Description(archival_id=wanted.archival_id))
        earlier = {tuple(job.paths): job for job in await transaction.scalars(same_source)}
        for place, job in enumerate(jobs):
            twin = earlier.get(tuple(job.paths))
            if twin and twin.state in UNDER_WAY:
                jobs[place] = twin
                continue
            if twin:
                await transaction.delete(twin)
            job.agent, job.kind, job.runner = agent, wanted.kind, runner
            transaction.add(job)
    return jobs


def _jobs_for(uploads: Uploads, wanted: NewIngest) -> list[IngestJob]:
    dropped = uploads.complete(wanted.upload or "")
    root = dropped[0].parent
    division = divide(dropped, wanted.grouping)
    jobs = [
        IngestJob(
            name=part.name,
            upload=wanted.upload,
            paths=[str(path.relative_to(root)) for path in part.paths],
            papers=[str(path.relative_to(root)) for path in part.papers],
        )
        for part in division.parts
    ]
    if left_out := division.left_out:
        names = ", ".join(map(file_name, left_out[:_NAMES_SHOWN]))
        more = f" and {len(left_out) - _NAMES_SHOWN} more" if left_out[_NAMES_SHOWN:] else ""
        jobs[0].warnings = [f"Sent with it, but part of no artifact and not kept: {names}{more}"]
    return jobs


async def list_jobs(installation: Installation, agent: str) -> list[IngestJob]:
    query = select(IngestJob).filter_by(agent=agent).order_by(IngestJob.created_at, IngestJob.name)
    async with installation.database.read() as transaction:
        return list(await transaction.scalars(query))


async def find_job(transaction: Transaction, id: str, agent: str) -> IngestJob:
    job = await transaction.get(IngestJob, printable(id))
    if job is None or job.agent != agent:
        raise NotFound("You have no such ingest.")
    return job


async def get_job(installation: Installation, id: str, agent: str) -> IngestJob:
    async with installation.database.read() as transaction:
        return await find_job(transaction, id, agent)


async def queue_again(installation: Installation, id: str, agent: str, runner: str) -> IngestJob:
    async with installation.database.write() as transaction:
        job = await find_job(transaction, id, agent)
        if job.state not in ("failed", "interrupted"):
            raise Conflict(f"This ingest is {job.state}, so it cannot be tried again.")
        job.state, job.problem, job.runner = "waiting", None, runner
    return job


async def forget(installation: Installation, id: str, agent: str) -> None:
    async with installation.database.write() as transaction:
        job = await find_job(transaction, id, agent)
        await transaction.delete(job)
    if job.state != "done":
        await release_upload(installation, job)


async def release_upload(installation: Installation, job: IngestJob) -> None:
    """An upload stays while any job may still need it."""
    if job.upload is None:
        return
    needing = select(IngestJob.id).filter_by(upload=job.upload, agent=job.agent)
    async with installation.database.read() as transaction:
        if await transaction.scalar(needing.where(IngestJob.state != "done").limit(1)):
            return
    with contextlib.suppress(NotFound):
        await asyncio.to_thread(Uploads(installation.folder, job.agent).discard, job.upload)
