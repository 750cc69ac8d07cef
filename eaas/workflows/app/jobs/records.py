"""Jobs as the catalogue keeps them: queued, listed, cancelled and retried, from any process."""

from datetime import UTC, datetime

from sqlalchemy import Select, and_, func, or_, select

from eaas.base.dates import now
from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.base.models import Model, Text
from eaas.base.paging import PageQuery, cut_page
from eaas.base.text import printable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.jobs import Job, JobState
from eaas.workflows.app.installation import Installation

UNFINISHED: tuple[JobState, ...] = ("waiting", "running")
_KEY_TIME = "%Y%m%dT%H%M%S.%f"


class Step(Model):
    name: str
    fraction: float | None


class JobRecord(Model):
    id: str
    kind: str
    title: str
    agent: str
    state: JobState
    step: Step | None
    """What it is doing now."""
    problem: str | None
    created_at: datetime
    finished_at: datetime | None

    @classmethod
    def of(cls, job: Job) -> "JobRecord":
        fields = {name: getattr(job, name) for name in cls.model_fields}
        return cls.model_validate(fields | {"step": recorded_step(job)})


class JobQuery(PageQuery):
    state: JobState | None = None
    kind: Text | None = None


def recorded_step(job: Job) -> Step | None:
    if job.state != "running":
        return None
    return Step(name=job.step or "Starting", fraction=job.fraction)


def jobs_of(kind: str, subject: str) -> Select[Job]:
    """The newest first."""
    return select(Job).filter_by(kind=kind, subject=subject).order_by(Job.created_at.desc())


async def latest(transaction: Transaction, kind: str, subject: str) -> Job | None:
    """The unfinished one, or else the newest."""
    newest = jobs_of(kind, subject).limit(1)
    return await unfinished(transaction, kind, subject) or await transaction.scalar(newest)


async def unfinished(transaction: Transaction, kind: str, subject: str) -> Job | None:
    return await transaction.scalar(jobs_of(kind, subject).where(Job.state.in_(UNFINISHED)))


async def enqueue(transaction: Transaction, job: Job) -> Job:
    """Gives the unfinished job of the same kind and subject instead, if there is one."""
    if twin := await unfinished(transaction, job.kind, job.subject):
        return twin
    job.title = printable(job.title)
    transaction.add(job)
    await transaction.flush()
    return job


async def requeue(transaction: Transaction, job: Job) -> None:
    if job.state not in ("failed", "cancelled"):
        raise Conflict(f"This job is {job.state}, so it cannot be tried again.")
    if await unfinished(transaction, job.kind, job.subject):
        raise Conflict("The same work is under way in another job.")
    job.state, job.problem, job.finished_at = "waiting", None, None
    job.crashes, job.dismissed = 0, False


def finish(job: Job, state: JobState, problem: str | None = None) -> None:
    job.state, job.problem, job.finished_at = state, problem and printable(problem), now()


async def find_job(transaction: Transaction, id: str) -> Job:
    if job := await transaction.get(Job, printable(id)):
        return job
    raise NotFound(f"There is no job “{id[:100]}”.")


async def list_jobs(
    installation: Installation, query: JobQuery
) -> tuple[list[JobRecord], str | None]:
    """The newest first."""
    chosen = query.model_dump(include={"state", "kind"}, exclude_none=True)
    found = select(Job).filter_by(**chosen).order_by(Job.created_at.desc(), Job.id)
    if query.after:
        time, _, id = query.after.partition("_")
        try:
            last = datetime.strptime(time, _KEY_TIME).replace(tzinfo=UTC)
        except ValueError:
            raise BadInput("after: take it from the page before") from None
        found = found.where(or_(Job.created_at < last, and_(Job.created_at == last, Job.id > id)))
    async with installation.database.read() as transaction:
        jobs = [
            JobRecord.of(job) for job in await transaction.scalars(found.limit(query.limit + 1))
        ]
    return cut_page(jobs, query.limit, lambda job: f"{job.created_at:{_KEY_TIME}}_{job.id}")


async def count_jobs(installation: Installation) -> dict[JobState, int]:
    async with installation.database.read() as transaction:
        rows = await transaction.execute(select(Job.state, func.count()).group_by(Job.state))
        return dict(rows.all())


async def get_job(installation: Installation, id: str) -> JobRecord:
    async with installation.database.read() as transaction:
        return JobRecord.of(await find_job(transaction, id))


async def cancel_job(installation: Installation, id: str) -> JobRecord:
    """Its runner notices, wherever that is. What the job has made stays."""
    async with installation.database.write() as transaction:
        job = await find_job(transaction, id)
        if job.state not in UNFINISHED:
            raise Conflict(f"This job has ended ({job.state}), so it cannot be cancelled.")
        finish(job, "cancelled")
    return JobRecord.of(job)


async def retry_job(installation: Installation, id: str) -> JobRecord:
    async with installation.database.write() as transaction:
        await requeue(transaction, job := await find_job(transaction, id))
    return JobRecord.of(job)
