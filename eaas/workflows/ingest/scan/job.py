"""The job that scans a folder: at intervals, and when a curator asks."""

import asyncio
import logging

from eaas.base.dates import now
from eaas.base.errors import Conflict
from eaas.base.settings import Settings
from eaas.catalog.tables.jobs import Job
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.runner import JobKind, JobRunner, RunningJob, Schedule
from eaas.workflows.ingest.scan.folders import (
    JOB_KIND,
    get_folder,
    list_folders,
    register,
    resolved,
)
from eaas.workflows.ingest.scan.names import on_disk
from eaas.workflows.ingest.scan.records import FolderRecord, Summary
from eaas.workflows.ingest.scan.run import scan

log = logging.getLogger(__name__)


def scan_kind(settings: Settings) -> JobKind:
    schedule = Schedule(settings.scan_interval, _periodic) if settings.scan_interval else None
    return JobKind(JOB_KIND, _work, at_once=2, schedule=schedule)


async def register_configured_folders(installation: Installation) -> None:
    for path in installation.settings.scan_folders:
        root = await asyncio.to_thread(resolved, installation.folder / path.expanduser())
        async with installation.database.write() as transaction:
            await register(transaction, root)


async def queue_scan(runner: JobRunner, id: str, agent: str, *, ingest: bool) -> FolderRecord:
    folder = await get_folder(runner.installation, id)
    if folder.scanning:
        raise Conflict("This folder is being scanned already.")
    await runner.submit(_job(folder, agent, ingest))
    return folder.model_copy(update={"scanning": True})


def _job(folder: FolderRecord, agent: str, ingest: bool) -> Job:
    title, arguments = f"Scan of {folder.path}", {"ingest": ingest}
    return Job(kind=JOB_KIND, subject=folder.id, title=title, agent=agent, arguments=arguments)


async def _periodic(installation: Installation) -> list[Job]:
    """A scan by a command counts as well, though it is no job."""
    settings = installation.settings

    def due(folder: FolderRecord) -> bool:
        last = folder.scanned_at
        return last is None or (now() - last).total_seconds() >= (settings.scan_interval or 0)

    folders = filter(due, await list_folders(installation))
    return [_job(f, "periodic scan", settings.scan_ingest) for f in folders if not f.scanning]


async def _work(job: RunningJob) -> None:
    folder = await get_folder(job.installation, job.subject)
    report = await scan(
        job.installation,
        on_disk(folder.path),
        agent=job.agent,
        ingest=job.arguments["ingest"],
        progress=job.progress,
    )
    if report.added or report.changed or report.moved or report.removed:
        log.info("Scanned %s: %s", folder.path, Summary.of(report))
