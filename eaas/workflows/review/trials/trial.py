"""One work's trial: its candidates in turn, and then the choice and the thumbnail."""

import asyncio
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select

from eaas.base.errors import EaasError, describe_os_error
from eaas.base.progress import Progress
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revision
from eaas.catalog.store import Blob
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.base import new_id
from eaas.catalog.tables.captures import Capture
from eaas.catalog.tables.trials import Trial
from eaas.media.summary import FAMILIES, FAMILY_NAMES
from eaas.sessions.session import END_MESSAGES
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import free_released, release, storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.pictures import apply_thumbnail, encode_still
from eaas.workflows.artifacts.records import Description, apply_description, find
from eaas.workflows.environments.readiness import EnvironmentStatus, statuses
from eaas.workflows.needs.missing_libraries import recorder
from eaas.workflows.needs.proposals import Choice, propose_for
from eaas.workflows.review.first_look.look import ShuttingDown
from eaas.workflows.review.first_look.spare_sessions import GiveWay, SpareSessions
from eaas.workflows.review.trials.behaviour import Behaviour, observe
from eaas.workflows.review.trials.candidates import (
    AGENT,
    best_of,
    candidates_of,
    chosen_by_curator,
    is_worth_trying,
    last_setters,
)
from eaas.workflows.review.trials.findings import Attempt, Candidate, Findings, Need


@dataclass(frozen=True)
class _Made:
    attempt: Attempt
    png: bytes | None = None


async def try_work(
    installation: Installation, sessions: SpareSessions, id: str, progress: Progress
) -> None:
    began = time.monotonic()
    choices = {choice.id: choice for choice in (await propose_for(installation, id)).environments}
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        environments = {each.id: each for each in await statuses(transaction, installation)}
        chosen = await chosen_by_curator(transaction, artifact)
    made: list[_Made] = []
    for candidate in candidates_of(artifact, list(environments.values()), chosen):
        if is_worth_trying(candidate, [each.attempt for each in made]):
            progress(f"Trying {candidate.program or 'it'} in {candidate.environment}", None)
            status, choice = environments[candidate.environment], choices.get(candidate.environment)
            made.append(await _attempt(installation, sessions, id, candidate, status, choice))
    attempts, seconds = [each.attempt for each in made], round(time.monotonic() - began, 1)
    findings = Findings(attempts=attempts, curator_chose=chosen, seconds=seconds)
    await _record(installation, artifact, findings, made)


async def _attempt(
    installation: Installation,
    sessions: SpareSessions,
    id: str,
    candidate: Candidate,
    status: EnvironmentStatus,
    choice: Choice | None,
) -> _Made:
    # What the proposal says holds for its own program alone.
    choice = choice if choice and choice.program == candidate.program else None
    if needs := _missing_parts(status, choice):
        remark = f"It cannot start without {' and '.join(need.name for need in needs)}."
        return _Made(Attempt(**dict(candidate), verdict="fails", remark=remark, needs=needs))
    libraries: list[str] = []
    seen = await _run(installation, sessions, id, candidate, libraries)
    verdict, remark = seen.verdict, seen.remark
    if verdict == "plays" and not (candidate.program or status.environment.suits.boots):
        verdict, remark = "fails", "There is no program to start, so it shows only the system."
    elif verdict == "plays" and choice and not choice.dependable:
        verdict, remark = "unsure", f"{remark} This environment may play only a part of it."
    # A work that plays has often only looked whether a library is there.
    libraries = [] if verdict == "plays" else libraries
    lacking = [*libraries, *(lack.name for lack in (choice.lacks if choice else ()))]
    attempt = Attempt(
        **dict(candidate),
        verdict=verdict,
        remark=remark,
        moves=seen.moves,
        sounds=seen.sounds,
        libraries=libraries,
        needs=[Need(name=name, environment=status.id) for name in dict.fromkeys(lacking)],
        picture=None if seen.picture is None else new_id(),
    )
    if seen.picture is None:
        return _Made(attempt)
    return _Made(attempt, await asyncio.to_thread(encode_still, seen.picture))


def _missing_parts(status: EnvironmentStatus, choice: Choice | None) -> list[Need]:
    needs, environment = [], status.environment
    if status.needs:
        runs, name = environment.suits.runs, environment.name
        if runs and not environment.standing_in:
            name = f"a {FAMILY_NAMES[FAMILIES[runs[0]]]} system ({name})"
        parts = " and ".join(re.sub(r" \(.*", "", need) for need in status.needs)
        needs.append(Need(name=name, detail=parts, environment=status.id))
    for runtime in choice.needs if choice else ():
        if runtime not in status.needs:
            name, _, version = runtime.partition(", ")
            needs.append(Need(name=name, detail=version, environment=status.id))
    return needs


async def _run(
    installation: Installation,
    sessions: SpareSessions,
    id: str,
    candidate: Candidate,
    libraries: list[str],
) -> Behaviour:
    async def note(names: Sequence[str]) -> None:
        libraries[:] = names

    while True:
        try:
            async with sessions.session(
                id, candidate.environment, candidate.stated_program, note
            ) as session:
                return await observe(session, installation.sandbox, sessions.check)
        except GiveWay:
            continue
        except OSError as error:
            return Behaviour("fails", describe_os_error(error))
        except EaasError as error:
            if str(error) == END_MESSAGES["shutdown"]:
                raise ShuttingDown from error
            return Behaviour("fails", str(error))


async def _record(
    installation: Installation, before: Artifact, findings: Findings, made: Sequence[_Made]
) -> None:
    best = best_of(findings.attempts) if made else None
    async with storing(installation) as lease:
        pictures = {
            each.attempt.picture: await asyncio.to_thread(lease.add, each.png)
            for each in made
            if each.png
        }
        async with installation.database.write() as transaction:
            artifact = await find(transaction, before.id, STAFF)
            await _replace_pictures(transaction, artifact, findings.attempts, pictures)
            record = Trial(artifact_id=artifact.id, findings=findings.model_dump(mode="json"))
            if earlier := await transaction.get(Trial, artifact.id):
                await transaction.delete(earlier)
                await transaction.flush()
            transaction.add(record)
            # A curator may have chosen while the trial ran.
            if best and _setup(artifact) == _setup(before):
                await _keep(transaction, artifact, best, pictures.get(best.picture))
    if best and best.libraries and _setup(artifact) == (best.environment, best.stated_program):
        await recorder(installation, artifact)(best.libraries)
    await free_released(installation)


def _setup(artifact: Artifact) -> tuple[str | None, str]:
    return artifact.environment, artifact.program


async def _replace_pictures(
    transaction: Transaction,
    artifact: Artifact,
    attempts: Sequence[Attempt],
    pictures: dict[str | None, Blob],
) -> None:
    earlier = select(Capture).filter_by(artifact_id=artifact.id, agent=AGENT, automatic=True)
    for capture in list(await transaction.scalars(earlier)):
        release(transaction, [capture.sha256])
        await transaction.delete(capture)
    for attempt in attempts:
        if blob := pictures.get(attempt.picture):
            revision = await current_revision(transaction, attempt.environment)
            transaction.add(
                Capture(
                    id=attempt.picture,
                    artifact_id=artifact.id,
                    revision_id=revision.id,
                    kind="screenshot",
                    mime="image/png",
                    sha256=blob.sha256,
                    size=blob.size,
                    automatic=True,
                    agent=AGENT,
                )
            )


async def _keep(
    transaction: Transaction, artifact: Artifact, best: Attempt, picture: Blob | None
) -> None:
    chosen = await chosen_by_curator(transaction, artifact)
    wanted = {"environment": best.environment, "program": best.stated_program}
    if any(getattr(artifact, name) != wanted[name] for name in chosen):
        return
    await apply_description(transaction, artifact, Description.model_validate(wanted), AGENT)
    setter = (await last_setters(transaction, artifact)).get("thumbnail", "")
    is_free = artifact.thumbnail is None or setter.endswith("(automatic)")
    if picture and is_free and best.verdict != "fails" and picture.sha256 != artifact.thumbnail:
        apply_thumbnail(transaction, artifact, picture.sha256, AGENT)
