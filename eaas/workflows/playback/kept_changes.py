"""A signed-in user's changes to a work's disks, kept from one session to the next."""

import asyncio
import dataclasses
import functools
from datetime import datetime

from sqlalchemy import func, select

from eaas.base.dates import now
from eaas.base.errors import Conflict, NotFound, TooMany
from eaas.base.messages import translatable
from eaas.base.models import Model
from eaas.base.text import human_size
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.environments import Revision
from eaas.emulation.emulator import Emulator, medium_disk
from eaas.emulation.environment import Environment
from eaas.sessions.controller import Controller
from eaas.sessions.session import Purpose, Session
from eaas.workflows.accounts import User
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.environments.installed_files import starts_programs
from eaas.workflows.environments.seats import claim
from eaas.workflows.playback.frozen_states import media_of, own_media
from eaas.workflows.playback.view_paths import view_path_of

MOST_BYTES_FOR_AN_ACCOUNT = 4_000_000_000


class ChangesRecord(Model):
    saved_at: datetime
    size: int
    outdated: str | None = None
    """Why they are set aside: they no longer fit the work's media."""


async def save_disks(installation: Installation, emulator: Emulator) -> str:
    """Save the guest's changes, and return their folder among the mutable disks."""
    async with entered_in_thread(installation.mutable_disks.staging()) as staging:
        disks = await emulator.save_changes(staging)
        # Media that were added to the session are not there when it is resumed.
        for place, medium in enumerate(emulator.view_path.media):
            if medium.path.is_relative_to(emulator.context.folder):
                disks.pop(medium_disk(place), None)
        return await asyncio.to_thread(installation.mutable_disks.put, disks, staging)


async def keep(installation: Installation, session: Session, user: User) -> None:
    """Now, and again when the session ends."""
    keeper = session.keeper or functools.partial(_save, installation, session.purpose, user.name)
    async with session.using("keep-changes") as emulator:
        await keeper(emulator)
        session.keeper = keeper
    session.set_state(session.state)


def has_writable_disk(session: Session) -> bool:
    """Media that were added to the session do not count, since they are not kept."""
    view_path, folder = session.emulator.view_path, session.emulator.context.folder
    environment = view_path.environment
    return (
        starts_programs(environment)
        or any(drive.kind == "disk" for drive in environment.drives)
        or any(m.kind == "floppy" and not m.path.is_relative_to(folder) for m in view_path.media)
    )


async def resume(
    installation: Installation,
    controller: Controller,
    artifact_id: str,
    user: User,
    address: str,
    audience: Audience,
) -> Session:
    """In the revision in which the changes were made, even if there is a newer one."""
    await _stop_keepers(controller, artifact_id, user)
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, audience)
        kept = await _find(transaction, artifact.id, user)
        if outdated := why_outdated(kept, artifact):
            raise Conflict(outdated)
        revision = await transaction.get_one(Revision, kept.revision_id)
        licence = await claim(transaction, revision.environment, user, curator=audience.curator)
        environment = Environment.model_validate(revision.description)
        view_path = await view_path_of(transaction, installation.store, artifact, environment)
    disks = await asyncio.to_thread(installation.mutable_disks.disks, kept.folder)
    purpose = Purpose(
        address,
        user.name,
        artifact.id,
        revision.id,
        licence=licence,
        in_reading_room=audience.in_reading_room,
    )
    return await controller.start(
        dataclasses.replace(view_path, changes=disks),
        purpose,
        functools.partial(_save, installation, purpose, user.name),
    )


async def get_changes(installation: Installation, artifact_id: str, user: User) -> ChangesRecord:
    async with installation.database.read() as transaction:
        kept = await _find(transaction, artifact_id, user)
        outdated = why_outdated(kept, await transaction.get_one(Artifact, kept.artifact_id))
    return ChangesRecord(saved_at=kept.saved_at, size=kept.size, outdated=outdated)


def why_outdated(kept: KeptChanges, artifact: Artifact) -> str | None:
    """They fit while each medium that they were made with is in its place."""
    if kept.media is None or media_of(artifact)[: len(kept.media)] == kept.media:
        return None
    return translatable(
        "Your changes are set aside, because this work's media have changed since you kept them."
    )


async def has_changes(installation: Installation, artifact_id: str, user: User) -> bool:
    async with installation.database.read() as transaction:
        return await transaction.get(KeptChanges, (user.name, artifact_id)) is not None


async def discard(
    installation: Installation, controller: Controller, artifact_id: str, user: User
) -> None:
    await _stop_keepers(controller, artifact_id, user)
    async with installation.database.write() as transaction:
        kept = await _find(transaction, artifact_id, user)
        await transaction.delete(kept)
    await asyncio.to_thread(installation.mutable_disks.discard, kept.folder)


async def _stop_keepers(controller: Controller, artifact_id: str, user: User) -> None:
    """Two sessions that kept the same changes would each overwrite the other's."""
    await controller.stop_all(
        lambda place: (
            place.keeps_changes
            and (place.purpose.artifact, place.purpose.account) == (artifact_id, user.name)
        )
    )


async def _find(transaction: Transaction, artifact_id: str, user: User) -> KeptChanges:
    if kept := await transaction.get(KeptChanges, (user.name, artifact_id)):
        return kept
    raise NotFound(translatable("You have kept no changes to this work."))


async def _save(
    installation: Installation, purpose: Purpose, account: str, emulator: Emulator
) -> None:
    mutable_disks = installation.mutable_disks
    folder = await save_disks(installation, emulator)
    unwanted: str | None = folder
    try:
        if not (size := await asyncio.to_thread(mutable_disks.size, folder)):
            raise Conflict(
                translatable(
                    "This work has no disk that it can write to, so there is nothing to keep."
                )
            )
        others = select(func.coalesce(func.sum(KeptChanges.size), 0)).where(
            KeptChanges.account == account, KeptChanges.artifact_id != purpose.artifact
        )
        async with installation.database.write() as transaction:
            if await transaction.get(Artifact, purpose.artifact) is None:
                return  # the work has been deleted
            if size + (await transaction.scalar(others) or 0) > MOST_BYTES_FOR_AN_ACCOUNT:
                limit = human_size(MOST_BYTES_FOR_AN_ACCOUNT)
                raise TooMany(
                    translatable(
                        "You can keep {limit} of changes. Discard those of another work.",
                        limit=limit,
                    )
                )
            earlier = await transaction.get(KeptChanges, (account, purpose.artifact))
            replaced = earlier.folder if earlier else None
            await transaction.merge(
                KeptChanges(
                    account=account,
                    artifact_id=purpose.artifact,
                    revision_id=purpose.revision,
                    media=list(own_media(emulator)),
                    folder=folder,
                    size=size,
                    saved_at=now(),
                )
            )
            # If the connection is lost in the commit, either folder may be the one that is named.
            unwanted = None
        unwanted = replaced
    finally:
        await asyncio.to_thread(mutable_disks.discard, unwanted)
