"""A curator's ingests as the catalogue keeps them: asked for, listed, retried and dismissed."""

import asyncio
import contextlib
import hashlib
import json
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from sqlalchemy import Select, select

from eaas.base.errors import NotFound
from eaas.base.models import FieldError, Model, Text
from eaas.base.text import file_name, printable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import ArtifactKind
from eaas.catalog.tables.jobs import Job
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.records import UNFINISHED, Step, finish, requeue
from eaas.workflows.app.jobs.runner import JobRunner
from eaas.workflows.app.uploads import Uploads
from eaas.workflows.artifacts.records import Description, check_description
from eaas.workflows.ingest.grouping import Grouping, divide
from eaas.workflows.ingest.repository import address_of

KIND = "ingest"
_NAMES_SHOWN = 10


class NewIngest(Model):
    upload: Text | None = None
    """An upload of images or folders, which may hold several artifacts."""
    archival_id: Annotated[Text, Field(min_length=1, max_length=500)] | None = None
    """In place of an upload: what to fetch from the repository."""
    grouping: Grouping = "auto"
    """`one`: all of it is one artifact. `collection`: each folder holds several."""
    kind: ArtifactKind = "work"
    trial: bool = False
    """Afterwards, choose each work's program and environment by running them."""
    publish: bool = False

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.upload is None) == (self.archival_id is None):
            raise FieldError(("upload",), "give either this or archival_id")
        return self


class IngestRecord(Model):
    id: str
    name: str
    state: Literal["waiting", "running", "done", "failed", "interrupted"]
    """`interrupted`: its job was cancelled."""
    step: Step | None = None
    """What it is doing now."""
    artifact: str | None
    already_held: bool
    warnings: list[str]
    problem: str | None
    created_at: datetime

    @classmethod
    def of(cls, job: Job, step: Step | None) -> "IngestRecord":
        return cls(
            id=job.id,
            name=job.arguments["name"],
            state="interrupted" if job.state == "cancelled" else job.state,
            step=step,
            artifact=job.result.get("artifact"),
            already_held=job.result.get("already_held", False),
            warnings=job.arguments["warnings"] + job.result.get("warnings", []),
            problem=job.problem or ("It was cancelled." if job.state == "cancelled" else None),
            created_at=job.created_at,
        )


@dataclass
class IngestArguments:
    name: str
    kind: ArtifactKind
    archival_id: str | None = None
    upload: str | None = None
    paths: list[str] = field(default_factory=list)
    """Within the upload."""
    papers: list[str] = field(default_factory=list)
    """Files that came beside those, to be kept as attachments."""
    warnings: list[str] = field(default_factory=list)
    trial: bool = False
    publish: bool = False


async def queue_ingests(runner: JobRunner, wanted: NewIngest, agent: str) -> list[Job]:
    """Asking twice for the same thing gives the job that is under way, or replaces a past one."""
    installation = runner.installation
    if wanted.archival_id:
        address_of(installation.settings, wanted.archival_id)
        parts = [IngestArguments(wanted.archival_id, wanted.kind, wanted.archival_id)]
    else:
        parts = await asyncio.to_thread(_parts_of, Uploads(installation.folder, agent), wanted)
    for part in parts:
        part.trial, part.publish = wanted.trial, wanted.publish
    jobs = [_job(part, agent) for part in parts]
    # In one query, since an upload may give thousands and all writers wait meanwhile.
    same = _listed(agent).where(Job.subject.in_([job.subject for job in jobs]))
    async with installation.database.write() as transaction:
        await check_description(transaction, None, Description(archival_id=wanted.archival_id))
        under_way = {}
        for earlier in await transaction.scalars(same):
            if earlier.state in UNFINISHED:
                under_way[earlier.subject] = earlier
            else:
                earlier.dismissed = True
        transaction.add_all(job for job in jobs if job.subject not in under_way)
    runner.wake()
    return [under_way.get(job.subject, job) for job in jobs]


def _job(part: IngestArguments, agent: str) -> Job:
    source = json.dumps([agent, part.archival_id, part.paths]).encode()
    return Job(
        kind=KIND,
        subject=f"{part.upload or ''}:{hashlib.sha256(source).hexdigest()}",
        title=printable(f"Ingest of {part.name}"),
        agent=agent,
        arguments=asdict(part),
    )


def _parts_of(uploads: Uploads, wanted: NewIngest) -> list[IngestArguments]:
    dropped = uploads.complete(wanted.upload or "")
    root = dropped[0].parent
    division = divide(dropped, wanted.grouping)
    parts = [
        IngestArguments(
            "the uploaded bag" if part.paths == [root] else part.name,
            wanted.kind,
            upload=wanted.upload,
            paths=[str(path.relative_to(root)) for path in part.paths],
            papers=[str(path.relative_to(root)) for path in part.papers],
        )
        for part in division.parts
    ]
    if left_out := division.left_out:
        names = ", ".join(map(file_name, left_out[:_NAMES_SHOWN]))
        more = f" and {len(left_out) - _NAMES_SHOWN} more" if left_out[_NAMES_SHOWN:] else ""
        parts[0].warnings = [f"Sent with it, but part of no artifact and not kept: {names}{more}"]
    return parts


def _listed(agent: str) -> Select[Job]:
    return select(Job).filter_by(kind=KIND, agent=agent, dismissed=False)


async def list_ingests(installation: Installation, agent: str) -> list[Job]:
    async with installation.database.read() as transaction:
        return list(await transaction.scalars(_listed(agent).order_by(Job.created_at, Job.title)))


async def _find(transaction: Transaction, id: str, agent: str) -> Job:
    if job := await transaction.scalar(_listed(agent).filter_by(id=printable(id))):
        return job
    raise NotFound("You have no such ingest.")


async def get_ingest(installation: Installation, id: str, agent: str) -> Job:
    async with installation.database.read() as transaction:
        return await _find(transaction, id, agent)


async def retry_ingest(runner: JobRunner, id: str, agent: str) -> Job:
    async with runner.installation.database.write() as transaction:
        await requeue(transaction, job := await _find(transaction, id, agent))
    runner.wake()
    return job


async def dismiss_ingest(runner: JobRunner, id: str, agent: str) -> None:
    async with runner.installation.database.write() as transaction:
        job = await _find(transaction, id, agent)
        job.dismissed = True
        if job.state in UNFINISHED:
            finish(job, "cancelled")
    if job.state != "done":
        await runner.stop(job.id)
        await release_upload(runner.installation, job.arguments["upload"], agent)


async def release_upload(installation: Installation, upload: str | None, agent: str) -> None:
    """An upload stays while any job may still need it."""
    if upload is None:
        return
    needing = _listed(agent).where(Job.subject.startswith(f"{upload}:", autoescape=True))
    async with installation.database.read() as transaction:
        if await transaction.scalar(needing.where(Job.state != "done").limit(1)):
            return
    with contextlib.suppress(NotFound):
        await asyncio.to_thread(Uploads(installation.folder, agent).discard, upload)
