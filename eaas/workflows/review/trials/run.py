"""Trials as jobs, one for each work, in a server or in a command."""

import asyncio
import dataclasses
import os
from collections.abc import Callable, Sequence

from eaas.base.errors import Conflict, EaasError, describe_os_error
from eaas.base.settings import Settings
from eaas.catalog.database import Transaction
from eaas.catalog.tables.jobs import Job
from eaas.sessions.controller import Controller
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.gateway import open_controller
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs import records
from eaas.workflows.app.jobs.runner import POLL_SECONDS, Interrupted, JobKind, JobRunner, RunningJob
from eaas.workflows.artifacts.records import find
from eaas.workflows.playback.permissions import enforcing_access
from eaas.workflows.review.first_look.look import ShuttingDown
from eaas.workflows.review.first_look.spare_sessions import SpareSessions
from eaas.workflows.review.trials.report import KIND
from eaas.workflows.review.trials.trial import try_work

Tell = Callable[[str, str | None], None]
"""Told of each work's id when its trial has ended, and of the cause if none could be made."""


def trial_kind(installation: Installation, controller: Controller) -> JobKind:
    """A quarter of the places are left to visitors."""
    capacity = installation.settings.capacity
    kept_free = min(max(capacity // 4, 1), capacity - 1)
    at_once = min(_at_once(installation.settings), capacity - kept_free)
    return JobKind(KIND, lambda job: _work(job, controller, kept_free), at_once)


def followed_by_trial(ingest: JobKind) -> JobKind:
    """An ingest that queues its work's trial, where that was asked for."""

    async def work(job: RunningJob) -> None:
        await ingest.work(job)
        if job.arguments.get("trial") and job.arguments["kind"] == "work":
            async with job.installation.database.write() as transaction:
                await _queue(transaction, job.result["artifact"], job.agent)

    return dataclasses.replace(ingest, work=work)


async def queue_trials(runner: JobRunner, ids: Sequence[str], agent: str) -> list[Job]:
    """All of them, or none if one is unknown."""
    async with runner.installation.database.write() as transaction:
        jobs = [await _queue(transaction, id, agent) for id in dict.fromkeys(ids)]
    runner.wake()
    return jobs


async def run_alone(installation: Installation, ids: Sequence[str], agent: str, tell: Tell) -> None:
    """With sessions of its own, which do not count against a server's capacity."""
    at_once, waiting = _at_once(installation.settings), iter(ids)
    settings = installation.settings.model_copy(update={"capacity": at_once})
    installation = dataclasses.replace(installation, settings=settings)
    async with (
        open_controller(installation) as controller,
        enforcing_access(installation, controller),
        JobRunner.open(installation) as runner,
        asyncio.TaskGroup() as workers,
    ):

        async def work() -> None:
            for id in waiting:
                tell(id, await _run_here(runner, controller, id, agent))

        for _ in range(at_once):
            workers.create_task(work())


class _Taken(Exception):
    """A server is trying the same work."""


async def _run_here(runner: JobRunner, controller: Controller, id: str, agent: str) -> str | None:
    async def queue(transaction: Transaction) -> Job:
        if (job := await _queue(transaction, id, agent)).runner:
            raise _Taken
        return job

    while True:
        try:
            work = await runner.start(queue, lambda job: _work(job, controller, 0))
            await asyncio.wait([work])
            if work.cancelled() or isinstance(work.exception(), Interrupted):
                raise Conflict("Its trial was stopped.")
            work.result()
        except _Taken:
            await asyncio.sleep(POLL_SECONDS)
        except EaasError as error:
            return str(error)
        except OSError as error:
            return describe_os_error(error)
        except Exception:
            return "Its trial failed. The cause is in the log."
        else:
            return None


async def _queue(transaction: Transaction, id: str, agent: str) -> Job:
    artifact = await find(transaction, id, STAFF)
    job = Job(kind=KIND, subject=artifact.id, title=f"Trial of {artifact.title}", agent=agent)
    return await records.enqueue(transaction, job)


async def _work(job: RunningJob, controller: Controller, kept_free: int) -> None:
    sessions = SpareSessions(job.installation, controller, kept_free)
    try:
        await try_work(job.installation, sessions, job.subject, job.progress)
    except ShuttingDown as error:
        raise Interrupted from error


def _at_once(settings: Settings) -> int:
    return settings.capacity if settings.ray_address else len(os.sched_getaffinity(0))
