"""Works that an earlier version read gain the formats and the rules of this one."""

import asyncio

from sqlalchemy import delete, select, update

from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.jobs import Job
from eaas.catalog.tables.media import MediumFile
from eaas.catalog.tables.needs import StartCheck
from eaas.media.findings import FoundFile, FoundVolume, Survey
from eaas.media.summary import READING_VERSION, MediaSummary, Startable, read_media
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.runner import JobKind, RunningJob, Schedule

_OUTDATED = select(Artifact.id).where(Artifact.reading_version < READING_VERSION)


async def reread(installation: Installation) -> None:
    """From the files' stored records, so no disc is opened."""
    async with installation.database.read() as transaction:
        ids = list(await transaction.scalars(_OUTDATED))
    for id in ids:
        await _reread_one(installation, id)


async def _reread_one(installation: Installation, id: str) -> None:
    async with installation.database.read() as transaction:
        if (artifact := await transaction.get(Artifact, id)) is None:
            return
        records = []
        for medium in artifact.media:
            query = select(MediumFile.filesystem, MediumFile.record).filter_by(medium_id=medium.id)
            batches = (await transaction.stream(query.order_by(MediumFile.id))).partitions(500)
            records.append([row async for batch in batches for row in batch])

    def read() -> MediaSummary:
        surveys = [
            Survey(
                filesystems=[
                    FoundVolume(
                        kind=volume["kind"],
                        label=volume["label"],
                        files=[FoundFile.model_validate(r) for n, r in rows if n == place],
                    )
                    for place, volume in enumerate(medium.filesystems)
                ]
            )
            for medium, rows in zip(artifact.media, records, strict=True)
        ]
        audio = [medium.has_audio for medium in artifact.media]
        earlier = MediaSummary.model_validate(artifact.reading)
        fresh = read_media(surveys, audio=audio)
        programs = _with_new_formats(earlier, fresh) if artifact.published_at else fresh.programs
        return earlier.model_copy(
            update={"programs": programs, "earliest_year": fresh.earliest_year}
        )

    reading = (await asyncio.to_thread(read)).model_dump(mode="json")
    unchanged = MediaSummary.model_validate(artifact.reading).model_dump(mode="json") == reading
    async with installation.database.write() as transaction:
        await transaction.execute(
            update(Artifact)
            .filter_by(id=id, fingerprint=artifact.fingerprint)
            .values(reading_version=READING_VERSION, updated_at=Artifact.updated_at)
            .values(reading=artifact.reading if unchanged else reading)
        )
        await transaction.execute(delete(StartCheck).filter_by(artifact_id=id))


def _with_new_formats(earlier: MediaSummary, fresh: MediaSummary) -> list[Startable]:
    """All else stays, so a published work goes on starting the same file."""
    known = {each.content.format for each in earlier.programs if each.content}
    new = [
        each
        for each in fresh.programs
        if each.content and not each.runs_on and each.content.format not in known
    ]
    return sorted([*earlier.programs, *new], key=lambda each: -each.likelihood)


async def _due(installation: Installation) -> list[Job]:
    async with installation.database.read() as transaction:
        if await transaction.scalar(_OUTDATED.limit(1)) is None:
            return []
    title = "Finding what earlier works can start"
    return [Job(kind=REREADING.name, subject="works", title=title, agent="eaas")]


async def _work(job: RunningJob) -> None:
    await reread(job.installation)


REREADING = JobKind("rereading", _work, schedule=Schedule(60, _due))
