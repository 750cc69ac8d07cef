"""Converting everything on an artifact's media. The catalogue alone says how far that has come."""

import contextlib
import logging
from collections.abc import Sequence

from sqlalchemy import delete, select, update

from eaas.base.errors import BadInput, NotFound, Unavailable
from eaas.base.models import Model
from eaas.base.progress import Advance, Progress, unwatched
from eaas.base.tasks import run_workers
from eaas.catalog.database import Transaction
from eaas.catalog.tables.copies import AccessCopy, CopyFailure
from eaas.catalog.tables.jobs import Job
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.records import UNFINISHED, enqueue, latest, unfinished
from eaas.workflows.app.jobs.runner import JobKind, JobRunner, RunningJob
from eaas.workflows.app.locks import lock_file, when_free
from eaas.workflows.artifacts.records import find
from eaas.workflows.copies.conversion import Converter, open_converter
from eaas.workflows.copies.making import Failure, make, note_failure
from eaas.workflows.copies.sources import Disc, Order, opened, orders_for

log = logging.getLogger(__name__)

KIND = "copies"
_FAILURES_SHOWN = 200


class DiscConversion(Model):
    running: bool
    """Also while it waits."""
    total: int
    """Files with the same content count once."""
    converted: int
    failed: int
    failures: list[Failure]
    """The first 200."""
    problem: str | None
    """Why it stopped before the end."""


async def _outcomes(
    transaction: Transaction, id: str
) -> tuple[set[tuple[str, str]], dict[tuple[str, str], CopyFailure]]:
    made = select(AccessCopy.source_sha256, AccessCopy.format).filter_by(artifact_id=id)
    failures = await transaction.scalars(select(CopyFailure).filter_by(artifact_id=id))
    failed = {(failure.source_sha256, failure.format): failure for failure in failures}
    return {(sha256, format) for sha256, format in await transaction.execute(made)}, failed


async def state_of(installation: Installation, id: str, orders: Sequence[Order]) -> DiscConversion:
    async with installation.database.read() as transaction:
        made, failed = await _outcomes(transaction, id)
        job = await latest(transaction, KIND, id)
    failures = [failed[o.key] for o in orders if o.key in failed and o.key not in made]
    return DiscConversion(
        running=job is not None and job.state in UNFINISHED,
        total=len(orders),
        converted=sum(order.key in made for order in orders),
        failed=len(failures),
        failures=[
            Failure.model_validate(failure, from_attributes=True)
            for failure in failures[:_FAILURES_SHOWN]
        ],
        problem=job.problem if job and not job.dismissed else None,
    )


async def _forget_failures(transaction: Transaction, id: str) -> None:
    """Let the files that failed be tried again."""
    await transaction.execute(delete(CopyFailure).filter_by(artifact_id=id))
    await transaction.execute(
        update(Job).filter_by(kind=KIND, subject=id, state="failed").values(dismissed=True)
    )


def _alone(
    installation: Installation, id: str, progress: Progress
) -> contextlib.AbstractAsyncContextManager[None]:
    """Be the one process that converts this artifact's files."""
    lock = lock_file(installation, f"copies-{id}")
    return when_free(lock, lambda: progress("Waiting for another conversion of it", None))


async def _known(installation: Installation, id: str) -> str:
    async with installation.database.read() as transaction:
        return (await find(transaction, id, STAFF)).id


async def convert_disc(
    installation: Installation, id: str, agent: str, progress: Progress = unwatched
) -> DiscConversion:
    """Here and now, for a command."""
    id = await _known(installation, id)
    async with _alone(installation, id, progress), open_converter(installation) as converter:
        async with installation.database.write() as transaction:
            await _forget_failures(transaction, id)
        orders = await orders_for(installation, converter, id)
        await carry_out(installation, converter, id, orders, agent, progress)
    return await state_of(installation, id, orders)


class DiscConversions:
    """A server's conversions of whole discs, which are jobs."""

    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self._orders: dict[str, list[Order]] = {}
        """Of the jobs that run here, whose state is asked for every second."""
        self.kind = JobKind(KIND, self._work)

    async def start(self, runner: JobRunner, id: str, agent: str) -> DiscConversion:
        async with self._installation.database.write() as transaction:
            artifact = await find(transaction, id, STAFF)
            if not await unfinished(transaction, KIND, artifact.id):
                await _forget_failures(transaction, artifact.id)
                title = f"Access copies of {artifact.title}"
                job = Job(kind=KIND, subject=artifact.id, title=title, agent=agent)
                await enqueue(transaction, job)
        runner.wake()
        return await self.state(artifact.id)

    async def stop(self, runner: JobRunner, id: str) -> None:
        """The copies that are made stay."""
        await runner.cancel(KIND, await _known(self._installation, id))

    async def state(self, id: str) -> DiscConversion:
        id = await _known(self._installation, id)
        if (orders := self._orders.get(id)) is None:
            async with open_converter(self._installation) as converter:
                orders = await orders_for(self._installation, converter, id)
        return await state_of(self._installation, id, orders)

    async def _work(self, job: RunningJob) -> None:
        installation, id, progress = self._installation, job.subject, job.progress
        async with _alone(installation, id, progress), open_converter(installation) as converter:
            orders = self._orders[id] = await orders_for(installation, converter, id)
            try:
                await carry_out(installation, converter, id, orders, job.agent, progress)
            finally:
                del self._orders[id]


async def carry_out(
    installation: Installation,
    converter: Converter,
    id: str,
    orders: Sequence[Order],
    agent: str,
    progress: Progress = unwatched,
) -> None:
    """Those of the orders that have neither a copy nor a failure."""
    left = await _left(installation, id, orders)
    advance = progress("Converting", len(left))
    for medium in dict.fromkeys(order.medium for order in left):
        async with opened(installation.store, medium) as disc:
            own = [order for order in left if order.medium is medium]
            await _convert_each(installation, converter, disc, own, agent, advance)
    if await _left(installation, id, orders):
        raise Unavailable("Some of the copies could not be recorded. Ask for them again.")


async def _left(installation: Installation, id: str, orders: Sequence[Order]) -> list[Order]:
    async with installation.database.read() as transaction:
        made, failed = await _outcomes(transaction, id)
    return [order for order in orders if order.key not in made and order.key not in failed]


async def _convert_each(
    installation: Installation,
    converter: Converter,
    disc: Disc,
    orders: Sequence[Order],
    agent: str,
    advance: Advance,
) -> None:
    waiting = iter(orders)

    async def work() -> None:
        for order in waiting:
            try:
                with contextlib.suppress(BadInput, Unavailable):
                    await make(installation, converter, disc, order, agent)
            except (OSError, NotFound):
                # A full disk or a deleted work would fail all the other files too.
                raise
            except Exception:
                log.exception("Converting %s failed", order.file.path)
                cause = "the conversion failed; the cause is in the log"
                await note_failure(installation, order, cause, agent)
            advance(1)

    # One more than can convert, so that reading and storing keep no converter waiting.
    await run_workers(work, converter.parallel + 1)
