"""The job that looks at many works, a few at a time, in a server or in a command."""

import asyncio
import dataclasses
import logging
import os
from collections.abc import Callable

from eaas.base.errors import Conflict, EaasError
from eaas.base.models import Model
from eaas.base.tasks import run_workers
from eaas.catalog.database import Transaction
from eaas.catalog.tables.jobs import Job
from eaas.sessions.controller import Controller
from eaas.workflows.app.gateway import open_controller
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs import records
from eaas.workflows.app.jobs.runner import Interrupted, JobKind, JobRunner, RunningJob
from eaas.workflows.playback.permissions import enforcing_access
from eaas.workflows.review.first_look.look import ShuttingDown, look_at
from eaas.workflows.review.first_look.plan import (
    KIND,
    SUBJECT,
    Plan,
    Request,
    Skipped,
    adopt_plan_file,
    job_for,
    make_plan,
)
from eaas.workflows.review.first_look.spare_sessions import SpareSessions

log = logging.getLogger(__name__)

Tell = Callable[[Plan, str | None], None]
"""Told of the plan at the start, and again with each work that is done."""


class RunStatus(Model):
    running: bool
    total: int = 0
    done: int = 0
    """Fewer than `total`, when it is not running, means that it can be resumed."""
    skipped: list[Skipped] = []


def first_look_kind(controller: Controller) -> JobKind:
    async def work(job: RunningJob) -> None:
        sessions = SpareSessions(job.installation, controller, _kept_free(job.installation))
        await _look_at_each(job, sessions, lambda plan, done: None)

    return JobKind(KIND, work)


async def status(installation: Installation) -> RunStatus:
    async with installation.database.read() as transaction:
        job = await records.latest(transaction, KIND, SUBJECT)
    if job is None:
        return RunStatus(running=False)
    plan, running = Plan.model_validate(job.result), job.state in records.UNFINISHED
    total = len(plan.works)
    done = total - len(plan.waiting)
    return RunStatus(running=running, total=total, done=done, skipped=plan.skipped)


async def run_alone(installation: Installation, request: Request, agent: str, tell: Tell) -> Plan:
    """With sessions of its own, which do not count against a server's capacity."""
    settings = installation.settings.model_copy(update={"capacity": _at_once(request.at_once)})
    installation = dataclasses.replace(installation, settings=settings)
    await adopt_plan_file(installation)
    plan = await _new_plan(installation, request)

    async def queue(transaction: Transaction) -> Job:
        # A stopped server may have left one waiting.
        if (left := await records.unfinished(transaction, KIND, SUBJECT)) and not left.runner:
            records.finish(left, "cancelled")
        return await _queue(transaction, plan, request, agent)

    async with (
        open_controller(installation) as controller,
        enforcing_access(installation, controller),
        JobRunner.open(installation) as runner,
    ):
        sessions = SpareSessions(installation, controller, 0)
        work = await runner.start(queue, lambda job: _look_at_each(job, sessions, tell))
        await asyncio.wait([work])
        if work.cancelled() or isinstance(work.exception(), Interrupted):
            raise Conflict("The first look was stopped. Go on with `eaas first-look --resume`.")
        return work.result()


async def start(runner: JobRunner, request: Request, agent: str) -> RunStatus:
    installation = runner.installation
    _kept_free(installation)
    plan = await _new_plan(installation, request)
    async with installation.database.write() as transaction:
        await _queue(transaction, plan, request, agent)
    runner.wake()
    return await status(installation)


async def stop(runner: JobRunner) -> None:
    await runner.cancel(KIND, SUBJECT)


def _kept_free(installation: Installation) -> int:
    """A quarter of the capacity is left to visitors."""
    if (capacity := installation.settings.capacity) < 2:
        raise Conflict("This site's one place is kept for visitors. Run `eaas first-look` instead.")
    return max(capacity // 4, 1)


async def _new_plan(installation: Installation, request: Request) -> Plan | None:
    if not request.resume:
        return await make_plan(installation, request)
    if request.artifacts or request.seconds or request.only_new:
        raise Conflict("A resumed run keeps its own works and length, so give neither.")
    return None


async def _queue(transaction: Transaction, plan: Plan | None, request: Request, agent: str) -> Job:
    """Without a plan, the latest job is resumed."""
    job = await records.latest(transaction, KIND, SUBJECT)
    if job and job.state in records.UNFINISHED:
        raise Conflict("A first look is running already. Wait for it to end.")
    if plan:
        job = await records.enqueue(transaction, job_for(plan, agent))
    elif job and job.result["waiting"]:
        await records.requeue(transaction, job)
    else:
        raise Conflict("There is no unfinished first look to resume.")
    job.arguments = {"at_once": request.at_once}
    return job


async def _look_at_each(job: RunningJob, sessions: SpareSessions, tell: Tell) -> Plan:
    plan = Plan.model_validate(job.result)
    advance = job.progress("Looking at the works", len(plan.works))
    advance(len(plan.works) - len(plan.waiting))
    tell(plan, None)
    works, saving = iter(list(plan.waiting)), asyncio.Lock()

    async def work() -> None:
        for id in works:
            cause = await _try(job.installation, sessions, id, plan.seconds, job.agent)
            async with saving:
                plan.waiting.remove(id)
                if cause:
                    plan.skipped.append(Skipped(artifact=id, title=plan.works[id], cause=cause))
                await job.save(plan.model_dump(mode="json"))
            advance(1)
            tell(plan, id)

    await run_workers(work, _at_once(job.arguments.get("at_once")))
    return plan


async def _try(
    installation: Installation, sessions: SpareSessions, id: str, seconds: float | None, agent: str
) -> str | None:
    """Why no look could be recorded."""
    try:
        await look_at(installation, sessions, id, seconds, agent)
    except ShuttingDown as error:
        raise Interrupted from error
    except EaasError as error:
        return str(error)
    except Exception:
        log.exception("The first look at %s failed", id)
        return "The look failed. The cause is in the log."
    return None


def _at_once(asked: int | None) -> int:
    return asked or min(max((os.cpu_count() or 1) // 2, 1), 4)
