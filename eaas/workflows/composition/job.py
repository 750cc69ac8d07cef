"""The job that adds an upload to an artifact's media."""

import asyncio
from typing import Annotated

from pydantic import Field

from eaas.base.errors import BadInput, Conflict, EaasError, NotFound, describe_os_error
from eaas.base.models import Model, Text
from eaas.catalog.tables.jobs import Job
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.records import JobRecord, enqueue, latest, unfinished
from eaas.workflows.app.jobs.runner import JobKind, JobRunner, RunningJob
from eaas.workflows.app.uploads import Uploads
from eaas.workflows.artifacts.records import find
from eaas.workflows.composition.discs import CHANGED_MEANWHILE
from eaas.workflows.composition.editing import add_media
from eaas.workflows.ingest.grouping import divide
from eaas.workflows.ingest.requests import release_upload

_KIND = "media"


class BasedOn(Model):
    based_on: Text | None = None
    """The `fingerprint` that the caller saw. If the media have changed since, nothing is done."""


class NewMedia(BasedOn):
    upload: Text
    """Of images with their sheets, or of a folder."""
    replaces: Annotated[int, Field(ge=0)] | None = None
    """The place of the medium, from 0, whose files are then deleted. Else they come last."""
    keep_old: bool = False
    """Keep the replaced medium's originals as attachments."""


class MediaJob(JobRecord):
    notes: list[str] = []
    """Once it is done, what followed from the change."""


async def queue_media(runner: JobRunner, id: str, wanted: NewMedia, agent: str) -> MediaJob:
    installation = runner.installation
    await asyncio.to_thread(Uploads(installation.folder, agent).complete, wanted.upload)
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        if await unfinished(transaction, _KIND, artifact.id):
            raise Conflict("Another medium is being added to this work. Wait until that is done.")
        if wanted.based_on not in (None, artifact.fingerprint):
            raise Conflict(CHANGED_MEANWHILE)
        if (wanted.replaces or 0) >= len(artifact.media):
            raise Conflict(f"“{artifact.title}” has no medium in that place.")
        # By the time that it runs, the place could be another medium's.
        based_on = None if wanted.replaces is None else artifact.fingerprint
        job = Job(
            kind=_KIND,
            subject=artifact.id,
            title=f"New media for {artifact.title}",
            agent=agent,
            arguments=wanted.model_dump() | {"based_on": based_on},
        )
        await enqueue(transaction, job)
    runner.wake()
    return _record(job)


async def latest_media_job(installation: Installation, id: str) -> MediaJob:
    async with installation.database.read() as transaction:
        if job := await latest(transaction, _KIND, (await find(transaction, id, STAFF)).id):
            return _record(job)
    raise NotFound("No medium has been added to this work of late.")


def _record(job: Job) -> MediaJob:
    return MediaJob(**dict(JobRecord.of(job)), notes=job.result.get("notes", []))


async def _work(job: RunningJob) -> None:
    wanted = NewMedia.model_validate(job.arguments)
    uploads = Uploads(job.installation.folder, job.agent)
    try:
        upload = await asyncio.to_thread(lambda: divide(uploads.complete(wanted.upload), "one"))
        changed = await add_media(
            job.installation,
            job.subject,
            upload.parts[0].paths,
            job.agent,
            replaces=wanted.replaces,
            keep_old=wanted.keep_old,
            based_on=wanted.based_on,
            progress=job.progress,
        )
    except (EaasError, OSError) as error:
        problem = describe_os_error(error) if isinstance(error, OSError) else str(error)
        raise BadInput(uploads.without_folder(problem)) from error
    job.result = {"notes": [uploads.without_folder(note) for note in changed.notes]}


async def _release_upload(job: RunningJob) -> None:
    await release_upload(job.installation, job.arguments["upload"], job.agent)


MEDIA = JobKind(_KIND, _work, when_done=_release_upload)
