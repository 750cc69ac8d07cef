"""Checking that every stored file still has its checksum: all at once, or slowly in a job."""

import asyncio
import time
from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Literal

from sqlalchemy import delete, func, insert, select

from eaas.base.dates import now
from eaas.base.models import Model
from eaas.base.progress import Advance, Progress, in_thread, unwatched
from eaas.base.settings import Settings
from eaas.catalog.database import Transaction
from eaas.catalog.file_references import Holding, held_among, holdings, named_files, users_of
from eaas.catalog.store import Store, checksum
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.holdings import Fault, FileCheck
from eaas.catalog.tables.jobs import Job
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.records import UNFINISHED, JobRecord
from eaas.workflows.app.jobs.runner import JobKind, JobRunner, RunningJob, Schedule

KIND = "fixity"
Scope = Literal["all", "damaged"]
Findings = Mapping[str, Fault | None]

_ROWS_AT_ONCE = 200
_RECORDING_SECONDS = 5
_SCHEDULE_SECONDS = 3600
_NEVER = datetime.min.replace(tzinfo=UTC)


class Damage(Model):
    sha256: str
    problem: Fault
    path: str
    what: str
    artifact: str | None


class FixityReport(Model):
    ok: bool
    at: datetime
    files: int
    bytes: int
    problems: list[Damage]


class KnownDamage(Damage):
    title: str | None
    """The artifact's."""


class FixitySummary(Model):
    checked: int
    """Files that have been checked at some time."""
    damaged: int
    oldest_check: datetime | None


class FixityState(FixitySummary):
    files: int
    problems: list[KnownDamage]
    """Of the first 200 damaged files."""
    job: JobRecord | None
    """The check that is under way."""


async def verify(
    installation: Installation, agent: str, progress: Progress = unwatched
) -> FixityReport:
    store = installation.store
    async with installation.database.read() as transaction:
        held = await holdings(transaction)
    expected = sorted({holding.sha256 for holding in held})
    size = sum((await asyncio.to_thread(store.sizes, expected)).values())

    def check(told: Progress) -> Findings:
        advance = told("Verifying", size)
        return {sha256: _fault(store, sha256, advance) for sha256 in expected}

    found = await in_thread(check, progress)
    faults: dict[str, Fault | None] = {}
    for start in range(0, len(expected), _ROWS_AT_ONCE):
        batch = {sha256: found[sha256] for sha256 in expected[start : start + _ROWS_AT_ONCE]}
        async with installation.database.write() as transaction:
            faults |= await _record(transaction, store, batch)
    await _forget_unnamed(installation)
    problems = _damage(store, held, faults)
    async with installation.database.write() as transaction:
        still_held = set(await transaction.scalars(select(Artifact.id)))
        checked = (holding.artifact for holding in held if holding.artifact in still_held)
        _add_events(transaction, [None, *checked], problems, agent)
    return FixityReport(
        ok=not problems, at=now(), files=len(expected), bytes=size, problems=problems
    )


async def summary(installation: Installation) -> FixitySummary:
    """Quick enough for every page and scrape."""
    query = select(func.count(), func.count(FileCheck.problem), func.min(FileCheck.at))
    async with installation.database.read() as transaction:
        checked, damaged, oldest = (await transaction.execute(query)).one()
    return FixitySummary(checked=checked, damaged=damaged, oldest_check=oldest)


async def state(installation: Installation) -> FixityState:
    counts = await summary(installation)
    under_way = select(Job).filter_by(kind=KIND).where(Job.state.in_(UNFINISHED))
    async with installation.database.read() as transaction:
        faults = dict(list((await _known_faults(transaction)).items())[:_ROWS_AT_ONCE])
        problems = _damage(installation.store, await users_of(transaction, faults), faults)
        owners = Artifact.id.in_({damage.artifact for damage in problems if damage.artifact})
        rows = await transaction.execute(select(Artifact.id, Artifact.title).where(owners))
        titles = dict(rows.all())
        job = await transaction.scalar(under_way.order_by(Job.created_at).limit(1))
        return FixityState(
            **counts.model_dump(),
            files=len(await named_files(transaction)),
            problems=[
                KnownDamage(**damage.model_dump(), title=titles.get(damage.artifact or ""))
                for damage in problems
            ],
            job=JobRecord.of(job) if job else None,
        )


async def damage_of(installation: Installation, artifact_id: str) -> list[Damage]:
    """As the latest checks found it."""
    async with installation.database.read() as transaction:
        faults = await _known_faults(transaction)
        held = await holdings(transaction, artifact_id) if faults else []
    return _damage(installation.store, held, faults)


def fixity_kind(settings: Settings) -> JobKind:
    pause = min(_SCHEDULE_SECONDS, timedelta(settings.fixity_days).total_seconds())
    # Two, so that a curator's look at mended files need not wait for a check that takes days.
    return JobKind(KIND, _work, at_once=2, schedule=Schedule(pause, _periodic) if pause else None)


async def queue_check(runner: JobRunner, scope: Scope, agent: str) -> JobRecord:
    title = "Fixity check of " + ("the store" if scope == "all" else "the damaged files")
    job = Job(
        kind=KIND, subject=scope, title=title, agent=agent, arguments={"before": now().isoformat()}
    )
    return JobRecord.of(await runner.submit(job))


async def _periodic(installation: Installation) -> list[Job]:
    before = now() - timedelta(installation.settings.fixity_days)
    title, arguments = "Fixity check of the files that are due", {"before": before.isoformat()}
    return [Job(kind=KIND, subject="all", title=title, agent="eaas", arguments=arguments)]


async def _work(job: RunningJob) -> None:
    """Findings are recorded as it goes, so that a restart leaves out what is done."""
    installation, store = job.installation, job.installation.store
    await _forget_unnamed(installation)
    due = await _due(installation, job.subject, datetime.fromisoformat(job.arguments["before"]))
    size = sum((await asyncio.to_thread(store.sizes, due)).values())
    counted, rate = job.progress("Checking", size), installation.settings.fixity_mb_per_second
    waiting = iter(due)

    def check_some(told: Progress) -> Findings:
        advance = _throttled(told("", None), rate * 10**6)
        found: dict[str, Fault | None] = {}
        deadline = time.monotonic() + _RECORDING_SECONDS
        for sha256 in waiting:
            found[sha256] = _fault(store, sha256, advance)
            if len(found) == _ROWS_AT_ONCE or time.monotonic() > deadline:
                break
        return found

    while found := await in_thread(check_some, lambda *_: counted):
        async with installation.database.write() as transaction:
            earlier = await _known_faults(transaction)
            faults = await _record(transaction, store, found)
            # Only news is an event, or each artifact would gain one every few days.
            if news := [name for name, fault in faults.items() if fault != earlier.get(name)]:
                await _tell_news(transaction, store, news, job.agent)


async def _forget_unnamed(installation: Installation) -> None:
    """Their checks would count for ever, since nothing checks them again."""
    async with installation.database.read() as transaction:
        checked = set(await transaction.scalars(select(FileCheck.sha256)))
        unnamed = sorted(checked - await named_files(transaction))
    for start in range(0, len(unnamed), _ROWS_AT_ONCE):
        batch = FileCheck.sha256.in_(unnamed[start : start + _ROWS_AT_ONCE])
        async with installation.database.write() as transaction:
            await transaction.execute(delete(FileCheck).where(batch))


async def _due(installation: Installation, scope: str, before: datetime) -> list[str]:
    """Damaged files that have been replaced since, then the others from the oldest check on."""
    async with installation.database.read() as transaction:
        faults = await _known_faults(transaction)
        named = set(faults) if scope == "damaged" else await named_files(transaction)
        rows = await transaction.execute(select(FileCheck.sha256, FileCheck.at))
        checked = dict(rows.all())
    replaced = partial(_replaced_since, installation.store, checked)
    first = await asyncio.to_thread(lambda: sorted(filter(replaced, named & faults.keys())))
    old = sorted((checked.get(sha256, _NEVER), sha256) for sha256 in named.difference(first))
    return first + [sha256 for at, sha256 in old if at < before]


def _replaced_since(store: Store, checked: Mapping[str, datetime], sha256: str) -> bool:
    try:
        return store.path(sha256).stat().st_ctime > checked[sha256].timestamp()
    except OSError:
        return False


def _throttled(advance: Advance, bytes_a_second: float) -> Advance:
    """Sleeps in short spells, after each of which `advance` may abandon the work."""
    resume_at = time.monotonic()

    def slowly(done: int) -> None:
        nonlocal resume_at
        advance(done)
        resume_at += done / bytes_a_second
        while (pause := resume_at - time.monotonic()) > 0:
            time.sleep(min(pause, 0.2))
            advance(0)

    return slowly


def _fault(store: Store, sha256: str, advance: Advance) -> Fault | None:
    try:
        return None if checksum(store.path(sha256), advance).sha256 == sha256 else "changed"
    except FileNotFoundError:
        return "missing"
    except OSError:
        return "unreadable"


async def _record(transaction: Transaction, store: Store, found: Findings) -> Findings:
    """Those that still count: a file may have been deleted meanwhile, and even stored again."""
    suspects = [sha256 for sha256, fault in found.items() if fault]
    gone = set(suspects) - await held_among(transaction, suspects) if suspects else set()
    there = await asyncio.to_thread(store.sizes, found)
    # A finding counts if the file is as present or absent as it was.
    valid = {
        sha256: fault
        for sha256, fault in found.items()
        if sha256 not in gone
        and (fault == "unreadable" or (fault == "missing") != (sha256 in there))
    }
    await transaction.execute(delete(FileCheck).where(FileCheck.sha256.in_([*valid, *gone])))
    if rows := [{"sha256": name, "at": now(), "problem": fault} for name, fault in valid.items()]:
        await transaction.execute(insert(FileCheck), rows)
    return valid


async def _tell_news(
    transaction: Transaction, store: Store, changed: Collection[str], agent: str
) -> None:
    faults = await _known_faults(transaction)
    users = await users_of(transaction, changed)
    for artifact in dict.fromkeys(holding.artifact for holding in users):
        held = await holdings(transaction, artifact) if artifact else users
        _add_events(transaction, [artifact], _damage(store, held, faults), agent)


def _add_events(
    transaction: Transaction, artifacts: Iterable[str | None], problems: list[Damage], agent: str
) -> None:
    """None stands for the store as a whole."""
    for artifact in dict.fromkeys(artifacts):
        own = [
            damage.model_dump(include={"sha256", "problem", "what"})
            for damage in problems
            if artifact in (None, damage.artifact)
        ]
        detail = {"outcome": "failure" if own else "success", "problems": own}
        transaction.add(
            Event(artifact_id=artifact, type="fixity check", agent=agent, detail=detail)
        )


async def _known_faults(transaction: Transaction) -> Findings:
    query = select(FileCheck.sha256, FileCheck.problem).where(FileCheck.problem.is_not(None))
    rows = await transaction.execute(query.order_by(FileCheck.sha256))
    return dict(rows.all())


def _damage(store: Store, held: Iterable[Holding], faults: Findings) -> list[Damage]:
    return [
        Damage(problem=fault, path=str(store.path(holding.sha256)), **vars(holding))
        for holding in held
        if (fault := faults.get(holding.sha256))
    ]
