"""Carrying out jobs, in any number of servers and commands on one catalogue.

A runner claims a job by writing its name there. The name is that of a folder which the runner
keeps locked, so the others know at once when it has died, and queue its jobs again.
"""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from sqlalchemy import Select, delete, select, update
from sqlalchemy.orm import aliased

from eaas.base.dates import now
from eaas.base.errors import EaasError, Unavailable, describe_os_error
from eaas.base.progress import Advance
from eaas.base.scratch import scratch_folder
from eaas.base.text import printable
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.tables.jobs import Job, JobState
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs import records
from eaas.workflows.app.jobs.records import Step
from eaas.workflows.app.locks import if_free

log = logging.getLogger(__name__)

T = TypeVar("T")

POLL_SECONDS = 2.0
_WAITING_KINDS = select(Job.kind).filter_by(state="waiting").distinct()
MOST_CRASHES = 3
"""After which a job is taken to be what kills its server."""
_KEPT = timedelta(days=30)
_LONGEST_SCHEDULE_PAUSE = 60
_SERVERS, _COMMANDS = "servers", "commands"


class Interrupted(Exception):
    """Raised by work that cannot go on in this process. The job is queued again."""


class RunningJob:
    """What a job's work is given."""

    def __init__(self, installation: Installation, job: Job) -> None:
        self.installation = installation
        self.id, self.subject, self.agent = job.id, job.subject, job.agent
        self.arguments, self.result = job.arguments, job.result
        self._step, self._done = "Starting", 0
        self._total: int | None = None

    def progress(self, step: str, total: int | None) -> Advance:
        """Only counts, so any thread may call it as often as it likes."""
        self._step, self._total, self._done = step, total, 0
        return self._advance

    def _advance(self, more: int) -> None:
        self._done += more

    @property
    def step(self) -> Step:
        total = self._total
        fraction = round(min(self._done / total, 1), 3) if total else None
        return Step(name=printable(self._step), fraction=fraction)

    async def save(self, result: dict[str, Any]) -> None:
        """Record `result` now, and not only at the end, so that it outlasts a crash."""
        self.result = result
        async with self.installation.database.write() as transaction:
            await transaction.execute(update(Job).filter_by(id=self.id).values(result=result))


Work = Callable[[RunningJob], Coroutine[Any, Any, T]]


@dataclass(frozen=True)
class Schedule:
    seconds: float
    """From the end of one job to the start of the next of the same subject."""
    jobs: Callable[[Installation], Awaitable[Sequence[Job]]]
    """A new job for each subject. Those that are due are queued."""


@dataclass(frozen=True)
class JobKind:
    name: str
    work: Work[object]
    """Called again after a restart, so it skips what is done. Its task is cancelled to stop it."""
    at_once: int = 1
    """In each server."""
    schedule: Schedule | None = None
    when_done: Callable[[RunningJob], Awaitable[None]] | None = None
    """Clears away what a retry would have needed."""


@dataclass
class _Claim:
    kind: str
    job: RunningJob
    work: asyncio.Task[object]
    recorded_step: Step | None = None

    def cancel(self) -> None:
        # A second cancellation would cut the work's clearing up short.
        if not self.work.cancelling():
            self.work.cancel()


class JobRunner:
    def __init__(self, installation: Installation, kinds: Sequence[JobKind], name: str) -> None:
        self.installation = installation
        self._kinds = {kind.name: kind for kind in kinds}
        self._name = name
        self._claims: dict[asyncio.Task[None], _Claim] = {}
        """By the task that records the job's end."""
        self._next_schedule: dict[str, float] = {}
        self._woken = asyncio.Event()
        self._closing = False

    @classmethod
    @contextlib.asynccontextmanager
    async def open(
        cls, installation: Installation, kinds: Sequence[JobKind] = ()
    ) -> AsyncIterator["JobRunner"]:
        """A server takes the waiting jobs of its `kinds`. A command has none, and only `start`s."""
        role = _SERVERS if kinds else _COMMANDS
        async with entered_in_thread(scratch_folder(installation.folder / "locks" / role)) as own:
            runner = cls(installation, kinds, f"{role}/{own.name}")
            await runner._recover()
            polling = asyncio.create_task(runner._poll())
            try:
                yield runner
            finally:
                runner._closing = True
                runner.wake()
                await polling
                for claim in runner._claims.values():
                    claim.cancel()
                await asyncio.gather(*runner._claims, return_exceptions=True)

    def wake(self) -> None:
        """Look at the catalogue now, because a job has changed there."""
        self._woken.set()

    async def submit(self, job: Job) -> Job:
        async with self.installation.database.write() as transaction:
            job = await records.enqueue(transaction, job)
        self.wake()
        return job

    async def start(
        self, queue: Callable[[Transaction], Awaitable[Job]], work: Work[T]
    ) -> asyncio.Task[T]:
        """Run here and now the job that `queue` gives, for `work` that only this process can do."""
        async with self.installation.database.write() as transaction:
            job = await queue(transaction)
            self._claim(job)
        return self._launch(job, work)

    async def cancel(self, kind: str, subject: str) -> None:
        """Cancel the subject's unfinished job, if any. One that runs here has stopped on return."""
        async with self.installation.database.write() as transaction:
            if job := await records.unfinished(transaction, kind, subject):
                records.finish(job, "cancelled")
        if job:
            await self.stop(job.id)

    async def stop(self, id: str) -> None:
        """Stop a cancelled job without delay, if it runs here."""
        for ending, claim in list(self._claims.items()):
            if claim.job.id == id:
                claim.cancel()
                await asyncio.wait([ending])

    def step(self, job: Job) -> Step | None:
        """Fresher than the catalogue's, if the job runs here."""
        own = (claim.job.step for claim in self._claims.values() if claim.job.id == job.id)
        return next(own, records.recorded_step(job)) if job.state == "running" else None

    async def _poll(self) -> None:
        duties = (self._stop_cancelled, self._recover, self._schedule, self._take, self._report)
        while not self._closing:
            self._woken.clear()
            for duty in duties:
                try:
                    await duty()
                except Unavailable as error:
                    log.debug("Could not look at the jobs: %s", error)
                except Exception:
                    log.exception("Could not look at the jobs")
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._woken.wait(), POLL_SECONDS)

    async def _stop_cancelled(self) -> None:
        if claims := list(self._claims.values()):
            query = select(Job.id).filter_by(runner=self._name, state="running")
            async with self.installation.database.read() as transaction:
                wanted = set(await transaction.scalars(query))
            for claim in claims:
                if claim.job.id not in wanted:
                    claim.cancel()

    async def _recover(self) -> None:
        """Release the jobs of runners that have died."""
        query = select(Job.runner).where(Job.runner.is_not(None)).distinct()
        async with self.installation.database.read() as transaction:
            runners = list(await transaction.scalars(query))
        if not (dead := [name for name in runners if name and not self._lives(name)]):
            return
        async with self.installation.database.write() as transaction:
            for job in await transaction.scalars(select(Job).where(Job.runner.in_(dead))):
                job.crashes += 1
                _release(job, "waiting")

    def _lives(self, runner: str) -> bool:
        try:
            with if_free(self.installation.folder / "locks" / runner) as free:
                return not free
        except FileNotFoundError:
            return False

    async def _schedule(self) -> None:
        clock = asyncio.get_running_loop().time()
        for name, kind in self._kinds.items():
            if (schedule := kind.schedule) and clock >= self._next_schedule.get(name, 0):
                self._next_schedule[name] = clock + min(schedule.seconds, _LONGEST_SCHEDULE_PAUSE)
                for job in await schedule.jobs(self.installation):
                    await self._queue_if_due(job, schedule.seconds)

    async def _queue_if_due(self, job: Job, seconds: float) -> None:
        async def due(transaction: Transaction) -> bool:
            if (last := await records.latest(transaction, job.kind, job.subject)) is None:
                return True
            return bool(last.finished_at and (now() - last.finished_at).total_seconds() >= seconds)

        async with self.installation.database.read() as transaction:
            if not await due(transaction):
                return
        # It replaces the one before, or a short interval would bury all other jobs in the list.
        earlier = delete(Job).filter_by(kind=job.kind, subject=job.subject, agent=job.agent)
        async with self.installation.database.write() as transaction:
            if await due(transaction):
                await transaction.execute(earlier.where(Job.runner.is_(None)))
                await records.enqueue(transaction, job)

    async def _take(self) -> None:
        async with self.installation.database.read() as transaction:
            waiting = set(await transaction.scalars(_WAITING_KINDS))
        for name, kind in self._kinds.items():
            free = kind.at_once - sum(claim.kind == name for claim in self._claims.values())
            if name not in waiting or free < 1 or self._closing:
                continue
            async with self.installation.database.read() as transaction:
                if await transaction.scalar(_ready(name).limit(1)) is None:
                    continue
            async with self.installation.database.write() as transaction:
                jobs = list(await transaction.scalars(_ready(name).limit(free)))
                for job in jobs:
                    self._claim(job)
            for job in jobs:
                self._launch(job, kind.work)

    async def _report(self) -> None:
        """One short write for the progress of all jobs here, and none if none has moved."""
        steps = [(claim, claim.job.step) for claim in self._claims.values()]
        if moved := [(claim, step) for claim, step in steps if step != claim.recorded_step]:
            async with self.installation.database.write() as transaction:
                for claim, step in moved:
                    own = update(Job).filter_by(id=claim.job.id, runner=self._name)
                    await transaction.execute(own.values(step=step.name, fraction=step.fraction))
            for claim, step in moved:
                claim.recorded_step = step

    def _claim(self, job: Job) -> None:
        job.state, job.runner, job.step, job.fraction = "running", self._name, None, None

    def _launch(self, job: Job, work: Work[T]) -> asyncio.Task[T]:
        running = RunningJob(self.installation, job)
        task = asyncio.create_task(work(running))
        claim = _Claim(job.kind, running, task, running.step)
        self._claims[ending := asyncio.create_task(self._see_out(claim, job.title))] = claim
        ending.add_done_callback(self._claims.pop)
        ending.add_done_callback(lambda _: self.wake())
        return task

    async def _see_out(self, claim: _Claim, title: str) -> None:
        state, problem = await self._outcome(claim, title)
        try:
            await self._record_end(claim, title, state, problem)
            if state == "done" and (kind := self._kinds.get(claim.kind)) and kind.when_done:
                await kind.when_done(claim.job)
        except Exception:
            log.exception("%s: could not be closed", title)

    async def _outcome(self, claim: _Claim, title: str) -> tuple[JobState, str | None]:
        try:
            await claim.work
        except asyncio.CancelledError:
            return "waiting", None
        except Interrupted:
            # Or this runner would take it again at once.
            await asyncio.sleep(0 if self._closing else POLL_SECONDS)
            return "waiting", None
        except (EaasError, OSError) as error:
            problem = describe_os_error(error) if isinstance(error, OSError) else str(error)
            # A command says so itself.
            log.log(logging.WARNING if self._kinds else logging.DEBUG, "%s: %s", title, problem)
            return "failed", problem
        except Exception:
            log.exception("%s: failed", title)
            return "failed", "Something went wrong. The cause is in the server's log."
        return "done", None

    async def _record_end(
        self, claim: _Claim, title: str, state: JobState, problem: str | None
    ) -> None:
        """Waits for the database, or the job would seem to run on."""
        old = delete(Job).filter_by(kind=claim.kind, state="done")
        while True:
            try:
                async with self.installation.database.write() as transaction:
                    job = await transaction.get(Job, claim.job.id)
                    if job and job.runner == self._name:
                        job.result = claim.job.result
                        _release(job, state, problem)
                    await transaction.execute(old.where(Job.finished_at < now() - _KEPT))
            except (Unavailable, OSError) as error:
                log.warning("%s: its end cannot be recorded yet: %s", title, error)
                if self._closing:
                    return
                await asyncio.sleep(POLL_SECONDS)
            else:
                return


def _ready(kind: str) -> Select[Job]:
    """Waiting jobs, oldest first, but for those whose subject a cancelled job still holds."""
    other = aliased(Job)
    held = select(other.subject).where(other.kind == kind, other.runner.is_not(None))
    waiting = select(Job).filter_by(kind=kind, state="waiting").where(Job.subject.not_in(held))
    return waiting.order_by(Job.created_at, Job.id)


def _release(job: Job, state: JobState, problem: str | None = None) -> None:
    """`waiting` means that the work was cut short. A cancellation stands unless too late."""
    of_command = (job.runner or "").startswith(_COMMANDS)
    job.runner = None
    if job.state != "running" and state != "done":
        return
    if state != "waiting":
        records.finish(job, state, problem)
    elif of_command:
        records.finish(job, "cancelled", "The command that ran it was stopped.")
    elif job.crashes >= MOST_CRASHES:
        records.finish(job, "failed", f"The server died {job.crashes} times while doing this.")
    else:
        job.state = "waiting"
