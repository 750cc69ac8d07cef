"""Running ingests in the server, a few at a time, whether or not anyone watches."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import select, update

from eaas.base.errors import EaasError, NotFound, Unavailable, describe_os_error
from eaas.base.progress import Advance
from eaas.base.scratch import scratch_folder
from eaas.base.text import printable
from eaas.base.threads import entered_in_thread
from eaas.catalog.tables.desk import IngestJob
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs import if_free, watching
from eaas.workflows.app.uploads import Uploads
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.ingest import repository, requests
from eaas.workflows.ingest.grouping import Part, gathered
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.ingest.requests import IngestRecord, NewIngest, Step

log = logging.getLogger(__name__)

AT_ONCE = 2
_RETRY_SECONDS = 2


@dataclass
class _Meter:
    name: str = "Starting"
    total: int | None = None
    done: int = 0

    def begin(self, name: str, total: int | None) -> Advance:
        self.name, self.total, self.done = name, total, 0
        return self._advance

    def _advance(self, more: int) -> None:
        self.done += more

    def step(self) -> Step:
        total = self.total
        return Step(name=self.name, fraction=min(self.done / total, 1) if total else None)


class Ingester:
    def __init__(self, installation: Installation, folder: Path) -> None:
        self._installation = installation
        self._folder = folder
        self._places = asyncio.Semaphore(AT_ONCE)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._meters: dict[str, _Meter] = {}

    @classmethod
    @contextlib.asynccontextmanager
    async def open(cls, installation: Installation) -> AsyncIterator["Ingester"]:
        async with entered_in_thread(scratch_folder(installation.folder / "ingests")) as folder:
            ingester = cls(installation, folder)
            try:
                async with watching(ingester._follow_catalogue):
                    yield ingester
            finally:
                await _cancel(*ingester._tasks.values())

    async def add(self, wanted: NewIngest, agent: str) -> list[IngestRecord]:
        jobs = await requests.queue(self._installation, wanted, agent, self._folder.name)
        return [self._start(job) for job in jobs]

    async def retry(self, id: str, agent: str) -> IngestRecord:
        job = await requests.queue_again(self._installation, id, agent, self._folder.name)
        if ending := self._tasks.get(job.id):
            await asyncio.wait([ending])
        return self._start(job)

    async def dismiss(self, id: str, agent: str) -> None:
        job = await requests.get_job(self._installation, id, agent)
        if job.id in self._tasks:
            await _cancel(self._tasks[job.id])
        await requests.forget(self._installation, id, agent)

    def record(self, job: IngestJob) -> IngestRecord:
        record = IngestRecord.model_validate(job, from_attributes=True)
        meter = self._meters.get(job.id) if job.state == "running" else None
        return record.model_copy(update={"step": meter and meter.step()})

    async def _follow_catalogue(self) -> None:
        """Other servers dismiss this one's jobs, and die with their own unfinished."""
        own, under_way = dict(self._tasks), IngestJob.state.in_(requests.UNDER_WAY)
        async with self._installation.database.read() as transaction:
            kept = set(await transaction.scalars(select(IngestJob.id).where(IngestJob.id.in_(own))))
            runners = set(await transaction.scalars(select(IngestJob.runner).where(under_way)))
        await _cancel(*(task for id, task in own.items() if id not in kept))
        if dead := [runner for runner in runners if not self._lives(runner)]:
            orphans = update(IngestJob).where(under_way, IngestJob.runner.in_(dead))
            problem = "The server stopped before this was finished."
            async with self._installation.database.write() as transaction:
                await transaction.execute(orphans.values(state="interrupted", problem=problem))

    def _lives(self, runner: str) -> bool:
        try:
            with if_free(self._folder.with_name(runner)) as free:
                return not free
        except FileNotFoundError:
            return False

    def _start(self, job: IngestJob) -> IngestRecord:
        if job.runner == self._folder.name and job.id not in self._tasks:
            self._tasks[job.id] = asyncio.create_task(self._run(job))
        return self.record(job)

    async def _run(self, job: IngestJob) -> None:
        try:
            async with self._places:
                self._meters[job.id] = _Meter()
                if await self._update(job, {"state": "running"}):
                    await self._update(job, await self._outcome(job))
        finally:
            self._meters.pop(job.id, None)
            del self._tasks[job.id]
        # An upload that is not released now is removed when it is old.
        with contextlib.suppress(Unavailable):
            await requests.release_upload(self._installation, job)

    async def _outcome(self, job: IngestJob) -> dict[str, Any]:
        uploads = Uploads(self._installation.folder, job.agent)
        async with entered_in_thread(scratch_folder(self._folder / "jobs")) as workspace:
            try:
                return await self._ingest(job, await self._paths(job, uploads, workspace))
            except EaasError as error:
                problem = str(error)
            except OSError as error:
                problem = describe_os_error(error)
            except Exception:
                log.exception("The ingest of %s failed", job.name)
                problem = "Something went wrong. The cause is in the server's log."
        problem = uploads.without_folder(problem).replace(f"{workspace}/", "")
        return {"state": "failed", "problem": printable(problem)}

    async def _paths(self, job: IngestJob, uploads: Uploads, workspace: Path) -> list[Path]:
        if job.archival_id:
            settings, progress = self._installation.settings, self._meters[job.id].begin
            return [await repository.fetch(settings, job.archival_id, workspace, progress)]
        try:
            root = (await asyncio.to_thread(uploads.complete, job.upload or ""))[0].parent
        except NotFound:
            raise NotFound(f"{job.name}: no longer on the server; send it again") from None
        part = Part([root / path for path in job.paths], [root / path for path in job.papers])
        return await asyncio.to_thread(gathered, part, workspace)

    async def _ingest(self, job: IngestJob, paths: list[Path]) -> dict[str, Any]:
        description = Description(kind=job.kind) if job.kind != "work" else Description()
        progress = self._meters[job.id].begin
        result = await ingest(
            self._installation, paths, description, agent=job.agent, progress=progress
        )
        artifact, warnings = result.artifact, job.warnings + result.warnings
        if job.archival_id and artifact.archival_id is None:
            named = Description(archival_id=job.archival_id)
            await describe(self._installation, artifact.id, named, job.agent)
        elif job.archival_id not in (None, artifact.archival_id):
            warnings.append(f"It keeps the archival id that it has, “{artifact.archival_id}”.")
        return {
            "state": "done",
            "artifact": artifact.id,
            "already_held": result.already_held,
            "warnings": warnings,
        }

    async def _update(self, job: IngestJob, values: dict[str, Any]) -> bool:
        """False if it was dismissed. Waits for the database, or the job would seem to run on."""
        change = update(IngestJob).filter_by(id=job.id).values(values).returning(IngestJob.id)
        while True:
            try:
                async with self._installation.database.write() as transaction:
                    return await transaction.scalar(change) is not None
            except Unavailable as error:
                log.warning("The ingest of %s cannot be recorded yet: %s", job.name, error)
                await asyncio.sleep(_RETRY_SECONDS)


async def _cancel(*tasks: asyncio.Task[None]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
