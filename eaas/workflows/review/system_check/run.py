"""A check as a job, in a server or in a command."""

import asyncio
import dataclasses
import functools

from eaas.base.dates import now
from eaas.base.errors import Conflict, Unavailable
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.jobs import Job
from eaas.emulation.emulator import EmulatorFailed, ViewPath
from eaas.emulation.environment import Environment
from eaas.sessions.controller import Controller
from eaas.sessions.session import END_MESSAGES, Purpose
from eaas.workflows.app.gateway import open_controller
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs import records
from eaas.workflows.app.jobs.runner import Interrupted, JobKind, JobRunner, RunningJob
from eaas.workflows.environments.readiness import status
from eaas.workflows.environments.seats import claim
from eaas.workflows.playback.view_paths import resolve
from eaas.workflows.review.first_look.look import ShuttingDown, boots_a_system, usual_seconds
from eaas.workflows.review.first_look.spare_sessions import GiveWay, SpareSessions
from eaas.workflows.review.system_check.examination import Examination, Seen, unasked
from eaas.workflows.review.system_check.media import make_media
from eaas.workflows.review.system_check.report import (
    KIND,
    CheckReport,
    Finding,
    Kept,
    Question,
    encode_picture,
)
from eaas.workflows.review.trials.screen_text import quoted


def system_check_kind(controller: Controller) -> JobKind:
    return JobKind(KIND, functools.partial(_work, controller))


async def queue_check(runner: JobRunner, id: str, seconds: float | None, agent: str) -> Job:
    async with runner.installation.database.write() as transaction:
        job = await _queue(runner.installation, transaction, id, seconds, agent)
    runner.wake()
    return job


async def check_alone(
    installation: Installation, id: str, seconds: float | None, agent: str
) -> Kept:
    """With a session of its own, which does not count against a server's capacity."""

    async def queue(transaction: Transaction) -> Job:
        if (job := await _queue(installation, transaction, id, seconds, agent)).runner:
            raise Conflict(f"{job.subject} is being checked already.")
        return job

    async with open_controller(installation) as controller, JobRunner.open(installation) as runner:
        work = await runner.start(queue, functools.partial(_work, controller))
        await asyncio.wait([work])
        if work.cancelled() or isinstance(work.exception(), Interrupted):
            raise Conflict("The check was stopped.")
        return work.result()


async def _queue(
    installation: Installation, transaction: Transaction, id: str, seconds: float | None, agent: str
) -> Job:
    found = status(installation, await current_revision(transaction, id))
    if not boots_a_system(found.environment):
        raise Conflict(f"{found.id} boots no system from a disk, so there is none to check.")
    if found.needs:
        raise Conflict(f"The environment {found.id} needs {' and '.join(found.needs)}.")
    title, arguments = f"Check of {found.environment.name}", {"seconds": seconds}
    job = Job(kind=KIND, subject=found.id, title=title, agent=agent, arguments=arguments)
    return await records.enqueue(transaction, job)


async def _work(controller: Controller, job: RunningJob) -> Kept:
    installation = job.installation
    async with installation.database.read() as transaction:
        revision = await current_revision(transaction, job.subject)
        licence = await claim(transaction, job.subject, None, curator=True)
    # The check's own media do not boot, and some firmware tries only the first drive.
    environment = Environment.model_validate(revision.description | {"boot": ["disk"]})
    purpose = Purpose(
        f"check of {job.subject}", None, None, revision.id, licence=licence, unattended=True
    )
    view_path = resolve(installation.store, environment, [])
    async with entered_in_thread(installation.store.staging()) as folder:
        media = await asyncio.to_thread(make_media, folder, environment, installation.sandbox)
        found = await _examine(
            controller, job, dataclasses.replace(view_path, media=media), purpose
        )
    findings = [
        Finding(question=q, answer=s.answer, remark=s.remark, has_picture=s.picture is not None)
        for q, s in found.items()
    ]
    report = CheckReport(
        environment=job.subject, revision=revision.number, checked_at=now(), findings=findings
    )
    pictures = {
        question: await asyncio.to_thread(encode_picture, seen.picture)
        for question, seen in found.items()
        if seen.picture is not None
    }
    kept = Kept(report=report, pictures=pictures)
    job.result = kept.model_dump(mode="json")
    return kept


async def _examine(
    controller: Controller, job: RunningJob, view_path: ViewPath, purpose: Purpose
) -> dict[Question, Seen]:
    sessions = SpareSessions(job.installation, controller, 0)
    seconds = job.arguments["seconds"] or usual_seconds(view_path.environment)
    while True:
        job.progress("Waiting for a free place", None)
        try:
            async with sessions.started(lambda: controller.start(view_path, purpose)) as session:
                examination = Examination(session, job.installation.sandbox)
                return await examination.carry_out(seconds, job.progress)
        except GiveWay:
            continue
        except ShuttingDown as error:
            raise Interrupted from error
        except EmulatorFailed as error:
            return unasked(Seen("no", f"{error}{quoted(' '.join(error.output.split()))}"))
        except Unavailable as error:
            if str(error) == END_MESSAGES["shutdown"]:
                raise Interrupted from error
            raise
