"""Whether a work can start, and if not, why.

The works of one page are judged afresh. To count and filter a whole collection, each work's own
obstacle is stored, until the work or its environment changes.
"""

import asyncio
from collections.abc import Collection, Sequence
from typing import Any, Literal, get_args

from sqlalchemy import ColumnElement, Select, delete, exists, func, insert, select

from eaas.base.errors import Conflict, Unavailable
from eaas.base.messages import translatable
from eaas.base.models import Model
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revisions
from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.evaluations import Rating
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.jobs import Job
from eaas.catalog.tables.needs import MissingLibrary, StartCheck
from eaas.catalog.tables.trials import Trial
from eaas.emulation.environment import Environment
from eaas.media.findings import Platform
from eaas.media.playable import Content, content_of
from eaas.media.summary import MediaSummary
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.runner import JobKind, RunningJob, Schedule
from eaas.workflows.artifacts.records import SYSTEM_DRIVE
from eaas.workflows.environments.installed_files import installed_startup, starts_programs
from eaas.workflows.environments.readiness import EnvironmentStatus, status, without_advice
from eaas.workflows.needs.missing_libraries import still_missing
from eaas.workflows.needs.proposals import missing_runtime, player_for, program_for
from eaas.workflows.playback.view_paths import file_to_start
from eaas.workflows.review.evaluation import refresh_stale_ratings
from eaas.workflows.review.trials.findings import Attempt, Findings

# A work may play in spite of these, and a curator's good evaluation shows that it does.
_Sign = Literal["nothing-to-start", "missing-library", "failed-trial"]
Cause = Literal["no-environment", "not-ready", "no-runtime", "missing-file", _Sign]

_FOR_VISITORS: dict[Cause, str] = {
    "no-environment": translatable("No computer has been set up to run it."),
    "not-ready": translatable("The computer that it needs has not been set up."),
    "no-runtime": translatable("It needs software that the collection does not have."),
    "missing-library": translatable("It needs software that the collection does not have."),
    "missing-file": translatable("A file that it needs is missing."),
    "nothing-to-start": translatable("No way to start it has been found."),
    "failed-trial": translatable("It did not start properly when it was last tried."),
}
_CHECKS_AT_ONCE = 200
_EVALUATED_WELL = exists().where(
    Rating.artifact_id == Artifact.id, Rating.level.in_(("faithful", "minor-flaws"))
)


class Obstacle(Model):
    cause: Cause
    reason: str
    """A sentence. Only curators are told the particulars."""


class ShownArtifact(ArtifactRecord):
    playable: bool
    """Whether it can start, as far as is known without starting it."""
    obstacle: Obstacle | None


async def with_playability(
    installation: Installation, records: Sequence[ArtifactRecord], audience: Audience
) -> list[ShownArtifact]:
    found = await obstacles(installation, [record.id for record in records])
    if not audience.curator:
        found = {
            id: Obstacle(cause=o.cause, reason=_FOR_VISITORS[o.cause]) for id, o in found.items()
        }
    return [
        ShownArtifact(
            **dict(record), playable=record.id not in found, obstacle=found.get(record.id)
        )
        for record in records
    ]


async def shown(
    installation: Installation, record: ArtifactRecord, audience: Audience
) -> ShownArtifact:
    return (await with_playability(installation, [record], audience))[0]


async def obstacles(installation: Installation, ids: Collection[str]) -> dict[str, Obstacle]:
    """Of those artifacts that cannot start, in words for a curator."""
    chosen = Artifact.id.in_(ids)
    async with installation.database.read() as transaction:
        artifacts = list(await transaction.scalars(select(Artifact).where(chosen)))
        revisions = await current_revisions(transaction)
        used = {artifact.environment for artifact in artifacts}
        environments = {id: status(installation, r) for id, r in revisions.items() if id in used}
        own = await _own_obstacles(transaction, installation.store, artifacts, environments)
        found = {
            artifact.id: obstacle
            for artifact in artifacts
            if (
                obstacle := _unready(environments.get(artifact.environment or ""))
                or _lost_medium(installation.store, artifact)
                or own.get(artifact.id)
            )
        }
    if signs := [id for id, obstacle in found.items() if obstacle.cause in get_args(_Sign)]:
        await refresh_stale_ratings(installation)
        async with installation.database.read() as transaction:
            query = select(Artifact.id).where(Artifact.id.in_(signs), _EVALUATED_WELL)
            for id in await transaction.scalars(query):
                del found[id]
    return found


def _unready(environment: EnvironmentStatus | None) -> Obstacle | None:
    if environment is None:
        return Obstacle(cause="no-environment", reason="It has no environment.")
    if parts := " and ".join(map(without_advice, environment.needs)):
        return Obstacle(cause="not-ready", reason=f"{environment.environment.name} needs {parts}.")
    return None


def _lost_medium(store: Store, artifact: Artifact) -> Obstacle | None:
    for medium in artifact.media:
        if medium.sha256 and not store.path(medium.sha256).is_file():
            return Obstacle(cause="missing-file", reason=f"The copy of {medium.name} is missing.")
    return None


async def _own_obstacles(
    transaction: Transaction,
    store: Store,
    artifacts: Sequence[Artifact],
    environments: dict[str, EnvironmentStatus],
) -> dict[str, Obstacle]:
    """Those that would remain if each one's environment were ready."""
    ids = [artifact.id for artifact in artifacts]
    query = select(MissingLibrary.artifact_id).where(MissingLibrary.artifact_id.in_(ids))
    missed_libraries = set(await transaction.scalars(query))
    attempts = await _attempts(transaction, artifacts, environments)
    found = {}
    for artifact in artifacts:
        if artifact.environment not in environments:
            continue
        environment = environments[artifact.environment].environment
        try:
            obstacle = await _obstacle_to_program(transaction, store, artifact, environment)
        except Conflict as refusal:
            obstacle = Obstacle(cause="missing-file", reason=str(refusal))
        except Unavailable:
            reason = f"The system disk of {environment.name} is missing or damaged."
            obstacle = Obstacle(cause="missing-file", reason=reason)
        attempt = attempts.get(artifact.id)
        # A work that plays has often only looked whether a library is there.
        plays = attempt is not None and attempt.verdict == "plays"
        if not (obstacle or plays) and artifact.id in missed_libraries:
            names = " and ".join(await still_missing(transaction, store, artifact, environment))
            reason = f"This work needs {names}, which it asked for and did not find."
            obstacle = Obstacle(cause="missing-library", reason=reason) if names else None
        if not obstacle and attempt and attempt.verdict == "fails":
            obstacle = Obstacle(cause="failed-trial", reason=f"Its trial failed: {attempt.remark}")
        if obstacle:
            found[artifact.id] = obstacle
        await asyncio.sleep(0)  # or a long list would hold up the sessions' sound
    return found


async def _attempts(
    transaction: Transaction,
    artifacts: Sequence[Artifact],
    environments: dict[str, EnvironmentStatus],
) -> dict[str, Attempt]:
    """The trial of each work that has been run just as it would run now."""
    by_id = {each.id: each for each in artifacts}
    tried = Trial.artifact_id.in_(by_id)
    later = await transaction.execute(
        select(Event.artifact_id, Event.detail)
        .join(Trial, Trial.artifact_id == Event.artifact_id)
        .where(tried, Event.type == "modification", Event.at > Trial.created_at)
    )
    outdated = {id for id, detail in later if detail.keys() & {"settings", "media"}}
    found = {}
    for trial in await transaction.scalars(select(Trial).where(tried)):
        artifact = by_id[trial.artifact_id]
        environment = environments.get(artifact.environment or "")
        if artifact.id in outdated or not environment or environment.created_at > trial.created_at:
            continue
        for each in Findings.model_validate(trial.findings).attempts:
            has_run = each.picture or not each.needs
            same_program = artifact.program in (each.stated_program, each.program)
            if has_run and same_program and each.environment == environment.id:
                found[artifact.id] = each
    return found


async def _obstacle_to_program(
    transaction: Transaction, store: Store, artifact: Artifact, environment: Environment
) -> Obstacle | None:
    suits, reading = environment.suits, MediaSummary.model_validate(artifact.reading)
    if await installed_startup(store, environment, artifact.program):
        return None
    if not (suits.runs or suits.played):
        # A CD says whether it boots. A floppy may boot with no sign of it.
        kinds = {medium.kind for medium in artifact.media}
        stuck = (
            suits.boots and kinds == {"cdrom"} and not (reading.boots or environment.system_disk)
        )
        return _nothing_to_start("Its disc does not boot.") if stuck else None
    if not artifact.program:
        if likeliest := program_for(reading, suits):
            return _obstacle_to(environment, likeliest.path, likeliest.runs_on, likeliest.content)
        if _has_desktop(environment):
            return None
        return _nothing_to_start(f"It has nothing that {environment.name} can start.")
    # Most are in the reading, which saves a search of the disc's files.
    if named := [each for each in reading.programs if each.path == artifact.program]:
        sides = [_obstacle_to(environment, p.path, p.runs_on, p.content) for p in named]
        return sides[0] if all(sides) else None
    if start := await file_to_start(transaction, artifact, artifact.media, environment):
        file = start[1]
        return _obstacle_to(environment, file.path, file.runs_on, content_of(file))
    if artifact.program.startswith(SYSTEM_DRIVE) and not _has_desktop(environment):
        return _nothing_to_start(f"{artifact.program} is not installed in {environment.name}.")
    return None


def _obstacle_to(
    environment: Environment, path: str, runs_on: list[Platform], content: Content | None
) -> Obstacle | None:
    suits = environment.suits
    if content and (player := player_for(suits, runs_on, content)):
        reason = f"It needs {missing_runtime(content)}."
        return Obstacle(cause="no-runtime", reason=reason) if player.lacks_runtime else None
    # Windows has its own interpreter of batch files, and may open a document that we do not know.
    may_open = suits.runs and (not runs_on or path.lower().endswith(".bat"))
    if may_open or _has_desktop(environment) or not set(runs_on).isdisjoint(suits.runs):
        return None
    return _nothing_to_start(f"{environment.name} cannot start {path}.")


def _has_desktop(environment: Environment) -> bool:
    """It boots a whole system, from which a visitor can open the disc."""
    return environment.system_disk is not None and not starts_programs(environment)


def _nothing_to_start(reason: str) -> Obstacle:
    return Obstacle(cause="nothing-to-start", reason=reason)


async def lacks_environment(
    transaction: Transaction, installation: Installation
) -> ColumnElement[bool]:
    """Holds for an artifact that has none, or one that is not ready."""
    revisions = await current_revisions(transaction)
    ready = [id for id, revision in revisions.items() if not status(installation, revision).needs]
    return Artifact.environment.is_(None) | Artifact.environment.not_in(ready)


async def cannot_start(installation: Installation) -> ColumnElement[bool]:
    """A condition on artifacts. If very many have just changed, it lags until the job has run."""
    await _check_some(installation)
    await refresh_stale_ratings(installation)
    is_sign = StartCheck.cause.in_(get_args(_Sign))
    blocked = select(StartCheck.artifact_id).where(StartCheck.cause > "")
    async with installation.database.read() as transaction:
        return (
            await lacks_environment(transaction, installation)
            | Artifact.id.in_(blocked.where(~is_sign))
            | (Artifact.id.in_(blocked.where(is_sign)) & ~_EVALUATED_WELL)
        )


def _unchecked(revisions: dict[str, Revision]) -> Select[str]:
    current = StartCheck.revision_id.in_([revision.id for revision in revisions.values()])
    checked = exists().where(StartCheck.artifact_id == Artifact.id, current)
    return select(Artifact.id).where(Artifact.environment.in_(revisions), ~checked)


async def _check_some(installation: Installation) -> bool:
    """False if none was left. One that changes between the reading and the writing stays so."""
    async with installation.database.read() as transaction:
        revisions = await current_revisions(transaction)
        ids = list(await transaction.scalars(_unchecked(revisions).limit(_CHECKS_AT_ONCE)))
        if not ids:
            return False
        before = await _states(transaction, ids)
        artifacts = list(await transaction.scalars(select(Artifact).where(Artifact.id.in_(ids))))
        used = {artifact.environment for artifact in artifacts}
        environments = {id: status(installation, r) for id, r in revisions.items() if id in used}
        own = await _own_obstacles(transaction, installation.store, artifacts, environments)
    async with installation.database.write() as transaction:
        unchanged = {row[0] for row in before & await _states(transaction, ids)}
        rows = [
            {
                "artifact_id": each.id,
                "revision_id": revisions[each.environment].id,
                "cause": own[each.id].cause if each.id in own else "",
            }
            for each in artifacts
            if each.environment in revisions and each.id in unchanged
        ]
        await transaction.execute(delete(StartCheck).where(StartCheck.artifact_id.in_(ids)))
        if rows:
            await transaction.execute(insert(StartCheck), rows)
    return True


async def _states(transaction: Transaction, ids: Sequence[str]) -> set[tuple[Any, ...]]:
    """Each artifact's id, with what changes whenever its check must be made again."""
    query = (
        select(Artifact.id, Artifact.updated_at, Artifact.reading_version)
        .add_columns(func.max(Trial.created_at), func.count(MissingLibrary.name))
        .outerjoin(Trial, Trial.artifact_id == Artifact.id)
        .outerjoin(MissingLibrary, MissingLibrary.artifact_id == Artifact.id)
        .where(Artifact.id.in_(ids))
        .group_by(Artifact.id)
    )
    return {tuple(row) for row in await transaction.execute(query)}


async def _due(installation: Installation) -> list[Job]:
    """Only for more than the work list checks by itself."""
    async with installation.database.read() as transaction:
        many = _unchecked(await current_revisions(transaction)).offset(_CHECKS_AT_ONCE).limit(1)
        if await transaction.scalar(many) is None:
            return []
    title = "Checking which works can start"
    return [Job(kind=START_CHECKS.name, subject="works", title=title, agent="eaas")]


async def _check_all(job: RunningJob) -> None:
    while await _check_some(job.installation):
        pass


START_CHECKS = JobKind("start-checks", _check_all, schedule=Schedule(60, _due))
