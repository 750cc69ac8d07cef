"""Saving the moment from which visitors start, its files, and whether it can still be used."""

import asyncio
import contextlib
import dataclasses
import functools
import logging
import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from eaas.base.dates import now
from eaas.base.errors import BadInput, Conflict, Forbidden, NotFound, Unavailable
from eaas.base.models import Model, Text, validated
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revision
from eaas.catalog.store import Staged, Store, checksum, sync
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.frozen import FrozenState
from eaas.emulation.emulator import Emulator, medium_disk
from eaas.emulation.environment import Environment, Sha256
from eaas.emulation.frozen import Frozen, Moment
from eaas.emulation.image_headers import disk_format
from eaas.metadata.frozen import FrozenRecord
from eaas.sessions.session import Session
from eaas.workflows.accounts.access import STAFF, Audience
from eaas.workflows.app.freeing import free_released, release
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find

log = logging.getLogger(__name__)


_MEMORY = "memory"
_DISK_SUFFIX = ".qcow2"


class _File(Model):
    name: Annotated[Text, Field(max_length=100)]
    size: int
    sha256: Sha256


class _Stored(Model):
    machine: Moment
    files: Annotated[list[_File], Field(max_length=1000)]


def stage_files(frozen: Frozen) -> dict[str, Staged]:
    """By the names under which they are recorded. Blocks."""
    disks = {name + _DISK_SUFFIX: path for name, path in frozen.disks.items()}
    paths = {_MEMORY: frozen.memory, **disks}
    for path in paths.values():
        sync(path)
    return {name: checksum(path) for name, path in paths.items()}


def checked_state(store: Store, state: FrozenState) -> Frozen:
    """Blocks. It may have come from another installation, so nothing in it is trusted."""
    try:
        stored = validated(_Stored, {"machine": state.machine, "files": state.files})
    except BadInput as error:
        raise BadInput(f"Its description cannot be read: {str(error)[:300]}.") from error
    paths = {file.name: _checked_file(store, file) for file in stored.files}
    if (memory := paths.pop(_MEMORY, None)) is None:
        raise BadInput(f"It has no file “{_MEMORY}”.")
    disks = {name.removesuffix(_DISK_SUFFIX): path for name, path in paths.items()}
    return Frozen(stored.machine, memory, disks)


def _checked_file(store: Store, file: _File) -> Path:
    path = store.path(file.sha256)
    try:
        # QEMU would restore changed memory without a word.
        if _sha256(path, _stamp(path.stat())) != file.sha256:
            raise BadInput("is damaged")
        if file.name != _MEMORY and disk_format(path) != "qcow2":
            raise BadInput("is not a qcow2 image")
    except FileNotFoundError as error:
        raise BadInput(f"Its file “{file.name}” is missing.") from error
    except OSError as error:
        raise BadInput(f"Its file “{file.name}” cannot be read: {error.strerror}.") from error
    except BadInput as error:
        raise BadInput(f"Its file “{file.name}” {error}.") from error
    return path


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@functools.lru_cache(maxsize=4096)
def _sha256(path: Path, stamp: tuple[int, ...]) -> str:
    """Read once, and again whenever the file has been touched."""
    return checksum(path).sha256


class FrozenStatus(FrozenRecord):
    available: bool = False
    """Visitors start from it."""
    outdated: str | None = None
    """Why it does not fit the artifact as that is now."""


async def freeze(installation: Installation, session: Session, agent: str) -> FrozenStatus:
    """Make this moment the artifact's frozen state. The session goes on as it was."""
    session.require("freeze")
    if session.emulator.view_path.changes and session.purpose.account != agent:
        raise Forbidden("This session holds changes that someone else has kept for themselves.")
    async with installation.database.read() as transaction:
        await _artifact_of(transaction, session)
    try:
        async with entered_in_thread(installation.store.staging()) as staging:
            async with session.using("freeze") as emulator:
                media = own_media(emulator)
                _refuse_added_media(emulator, len(media))
                frozen = await emulator.freeze(staging)
            added = map(medium_disk, range(len(media), len(emulator.view_path.media)))
            disks = {name: frozen.disks[name] for name in frozen.disks.keys() - set(added)}
            files = await asyncio.to_thread(stage_files, dataclasses.replace(frozen, disks=disks))
            moment = frozen.moment.model_copy(update={"media": media})
            state = await _record(installation, session, moment, files, agent)
    except OSError as error:
        cause = error.strerror or error
        raise Unavailable(f"The state could not be saved: {cause}. Nothing has changed.") from error
    await free_released(installation)
    # So that the first visitor does not wait for the checksums.
    await restorable(installation, state)
    return await get_status(installation, state.artifact_id)


async def find_status(
    installation: Installation, artifact_id: str, audience: Audience = STAFF
) -> FrozenStatus | None:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, audience)
        if (state := await transaction.get(FrozenState, artifact.id)) is None:
            return None
        outdated = await _why_outdated(transaction, artifact, state)
    judged = {"available": not (outdated or state.problem), "outdated": outdated}
    return FrozenStatus.of(state).model_copy(update=judged)


async def get_status(installation: Installation, artifact_id: str) -> FrozenStatus:
    if status := await find_status(installation, artifact_id):
        return status
    raise NotFound("This work has no frozen state.")


async def discard(installation: Installation, artifact_id: str, agent: str) -> None:
    async with installation.database.write() as transaction:
        state = await _find(transaction, artifact_id)
        await transaction.delete(state)
        transaction.add(_event(state, agent, "discarded"))
        release(transaction, (file["sha256"] for file in state.files))
    await free_released(installation)


async def retry(installation: Installation, artifact_id: str, agent: str) -> FrozenStatus:
    """Let the next session try a state that could not be restored."""
    async with installation.database.write() as transaction:
        state = await _find(transaction, artifact_id)
        if state.problem:
            state.problem = None
            transaction.add(_event(state, agent, "retried"))
    return await get_status(installation, artifact_id)


async def can_be_frozen(installation: Installation, environment: str | None) -> bool:
    if environment is None:
        return False
    async with installation.database.read() as transaction:
        revision = await current_revision(transaction, environment)
    return "freeze" in Environment.model_validate(revision.description).capabilities


async def state_to_start_from(transaction: Transaction, artifact: Artifact) -> FrozenState | None:
    state = await transaction.get(FrozenState, artifact.id)
    if state is None or state.problem or await _why_outdated(transaction, artifact, state):
        return None
    return state


async def restorable(installation: Installation, state: FrozenState) -> Frozen | None:
    """Its checked files, or None once the curator has been told what is wrong with them."""
    try:
        return await asyncio.to_thread(checked_state, installation.store, state)
    except BadInput as error:
        await report_problem(installation, state, str(error))
        return None


async def report_problem(
    installation: Installation, tried: FrozenState, problem: str, output: str = ""
) -> None:
    log.error(
        "The frozen state of %s cannot be restored: %s %s", tried.artifact_id, problem, output
    )
    # The visitor's work runs all the same, and the next start reports it again.
    with contextlib.suppress(Unavailable):
        async with installation.database.write() as transaction:
            state = await transaction.get(FrozenState, tried.artifact_id)
            if state and state.files == tried.files and not state.problem:
                state.problem = problem
                transaction.add(_event(state, "eaas", "not restored", problem=problem))


async def _find(transaction: Transaction, artifact_id: str) -> FrozenState:
    artifact = await find(transaction, artifact_id, STAFF)
    if state := await transaction.get(FrozenState, artifact.id):
        return state
    raise NotFound("This work has no frozen state.")


async def _why_outdated(
    transaction: Transaction, artifact: Artifact, state: FrozenState
) -> str | None:
    made_in = state.revision
    if made_in.environment != artifact.environment:
        return f"It was saved in {made_in.environment}, which is no longer this work's environment."
    current = await current_revision(transaction, made_in.environment)
    if current.digest != made_in.digest:
        return (
            f"It was saved in revision {made_in.number} of {made_in.environment}, "
            f"which is now at revision {current.number}."
        )
    if state.machine.get("format") == 1 and state.machine.get("media") != media_of(artifact):
        return "The work's media have changed since it was saved."
    return None


def media_of(artifact: Artifact) -> list[str]:
    return [medium.sha256 for medium in artifact.media if medium.sha256]


async def _artifact_of(transaction: Transaction, session: Session) -> Artifact:
    """Refuses a state that no visitor would get, since it would replace one that they do."""
    if session.purpose.artifact is None or session.purpose.draft:
        raise Conflict("This session prepares an environment. Only a work can be frozen.")
    artifact = await find(transaction, session.purpose.artifact, STAFF)
    running = session.emulator.view_path.environment.id
    if running != artifact.environment:
        raise Conflict(
            f"This session runs in {running}. Choose that as the work's environment first."
        )
    if (await current_revision(transaction, running)).id != session.purpose.revision:
        raise Conflict(
            f"This session runs in an older revision of {running}. Start the work again."
        )
    if list(own_media(session.emulator)) != media_of(artifact):
        raise Conflict("The work's media have changed since this session began. Start it again.")
    return artifact


def own_media(emulator: Emulator) -> tuple[str, ...]:
    """The checksums of those that were not added to the session."""
    media, folder = emulator.view_path.media, emulator.context.folder
    return tuple(m.path.name for m in media if not m.path.is_relative_to(folder))


def _refuse_added_media(emulator: Emulator, own: int) -> None:
    for place in emulator.inserted.values():
        if place is not None and place >= own:
            name = emulator.view_path.media[place].name
            raise Conflict(f"“{name}” is not one of this work's media. Eject it first.")


async def _record(
    installation: Installation,
    session: Session,
    moment: Moment,
    files: dict[str, Staged],
    agent: str,
) -> FrozenState:
    async with installation.database.write() as transaction:
        artifact = await _artifact_of(transaction, session)
        if earlier := await transaction.get(FrozenState, artifact.id):
            release(transaction, (file["sha256"] for file in earlier.files))
        # In the transaction, so that they need no lease, and a refusal leaves no file.
        await asyncio.to_thread(installation.store.keep, *files.values())
        state = await transaction.merge(
            FrozenState(
                artifact_id=artifact.id,
                revision_id=session.purpose.revision,
                emulator_version=session.emulator.version,
                files=[
                    {"name": name, "size": file.size, "sha256": file.sha256}
                    for name, file in sorted(files.items())
                ],
                machine=moment.model_dump(mode="json"),
                problem=None,
                agent=agent,
                created_at=now(),
            )
        )
        transaction.add(_event(state, agent, "saved", files=state.files))
    return state


def _event(state: FrozenState, agent: str, action: str, **more: Any) -> Event:
    detail = {"action": action, "outcome": "failure" if "problem" in more else "success", **more}
    return Event(artifact_id=state.artifact_id, type="freeze", agent=agent, detail=detail)
