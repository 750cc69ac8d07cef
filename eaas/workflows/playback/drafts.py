"""Preparing an environment: boot it, install something, and save the difference."""

import asyncio
import contextlib
import dataclasses
import functools
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any

from pydantic import Field
from sqlalchemy import select

from eaas.base.dates import now
from eaas.base.errors import BadInput, Conflict, NotFound, Unavailable, needing_room
from eaas.base.models import Model, Text
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import add_revision, current_revisions, find_revision
from eaas.catalog.store import Lease
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.environments import Draft, Revision
from eaas.catalog.tables.media import Medium
from eaas.emulation.emulator import SYSTEM_DISK, Emulator, Image, MountedMedium
from eaas.emulation.environment import DriveKind, Environment, Identifier, Name, Software
from eaas.emulation.images import create_overlay, difference
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.work_settings import WorkSettings, apply_settings
from eaas.emulation.x11.fat_images import write_fat16_disk
from eaas.sessions.controller import Controller
from eaas.sessions.session import Purpose, Session
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import storing
from eaas.workflows.app.gateway import open_controller
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, Line, ProgramPath, apply_description, find
from eaas.workflows.environments.installed_files import (
    has_dos_drives,
    has_system_folder,
    likeliest_program,
    starts_programs,
)
from eaas.workflows.environments.readiness import EnvironmentStatus, status
from eaas.workflows.environments.revisions import changed, require_new, with_layer
from eaas.workflows.environments.seats import claim
from eaas.workflows.needs.knowledge import load_knowledge
from eaas.workflows.playback.installers import own_installers, startup_on
from eaas.workflows.playback.kept_changes import save_disks
from eaas.workflows.playback.view_paths import resolve

_DOS_DISK_MB = 500


class Plan(Model):
    environment: Identifier
    """The one to start from."""
    id: Identifier | None = None
    """A new environment to save it as. By default it becomes the next revision of the same one."""
    name: Name | None = None
    blank_disk_mb: Annotated[int, Field(ge=1, le=128_000)] | None = None
    """Start with a blank disk of this size, and boot the installer."""
    artifacts: Annotated[list[Text], Field(max_length=20)] = []
    """Those whose media go into the disc changer."""
    program: ProgramPath = ""
    """For Wine and DOSBox: the installer to start, on those media. By default the likeliest one."""
    work: Text | None = None
    """The artifact that moves to the environment once that is saved."""
    installs: Annotated[list[Software], Field(max_length=100)] = []
    """What the installer installs. With none, it is the `work` itself, which then starts on C:."""


class Outcome(Model):
    installed: Annotated[list[Software], Field(max_length=100)] = []
    """By default what the draft's plan says that it installs."""
    note: Line = ""
    id: Identifier | None = None
    """Save it as this new environment after all."""


class StartChoice(Model):
    start_from: DriveKind | None = None
    """By default the usual order, in which a disk that began blank is first once it can boot."""


class DraftRecord(Model):
    id: str
    environment: str
    name: str
    base: str
    """As `environment@number`."""
    boots_medium: bool
    artifacts: list[str]
    program: str
    work: str | None
    installs: list[Software]
    has_changes: bool
    agent: str
    changed_at: datetime


async def begin(installation: Installation, plan: Plan, agent: str) -> DraftRecord:
    async with installation.database.read() as transaction:
        base = await find_revision(transaction, plan.environment, None)
        artifacts = [await find(transaction, id, STAFF) for id in plan.artifacts]
        work = (await find(transaction, plan.work, STAFF)).id if plan.work else None
        if plan.id not in (None, base.environment):
            await require_new(transaction, plan.id or "")
    environment = Environment.model_validate(base.description)
    _check(plan, environment)
    fields: dict[str, Any] = {"id": plan.id or environment.id}
    fields["name"] = plan.name or (environment.name if fields["id"] == environment.id else plan.id)
    async with storing(installation) as lease:
        if has_dos_drives(environment):
            fields |= await _dos_disk(installation, lease, environment, plan.blank_disk_mb)
        elif plan.blank_disk_mb:
            fields["system_disk"] = {
                "layers": [await _blank(installation, lease, plan.blank_disk_mb)]
            }
            fields["boot"] = list(dict.fromkeys(["disk", *environment.boot]))
            fields["suits"] = environment.suits.model_dump(exclude={"boots"})
        environment = changed(environment, fields)
        resolve(installation.store, environment, [])
        draft = Draft(
            base_id=base.id,
            description=environment.document(),
            boots_medium=bool(plan.blank_disk_mb) and not starts_programs(environment),
            artifacts=[artifact.id for artifact in artifacts],
            program=await _installer(installation, plan, environment, artifacts),
            work=work,
            installs=[software.model_dump(mode="json") for software in plan.installs],
            agent=agent,
        )
        async with installation.database.write() as transaction:
            transaction.add(draft)
            await transaction.flush()
            return await _record(transaction, draft)


def _check(plan: Plan, environment: Environment) -> None:
    if "keep-changes" not in environment.capabilities:
        raise Conflict(f"The emulator of {environment.id} has no disk that can be saved.")
    if has_system_folder(environment):
        if plan.blank_disk_mb:
            raise BadInput(f"{environment.id} brings its own system, and takes no blank disk.")
        return
    if has_dos_drives(environment):
        largest = emulator_descriptions()[environment.emulator].x11.largest_disk_mb
        if (plan.blank_disk_mb or 0) > largest:
            raise BadInput(f"{environment.id} takes a disk of at most {largest} MB.")
        if environment.system_disk is None and plan.id in (None, environment.id):
            raise BadInput(f"{environment.id} has no system disk: give a new id.")
        return
    if plan.program:
        raise BadInput(
            f"program: {environment.id} boots a system, in which you start the installer"
        )
    if plan.blank_disk_mb and not plan.artifacts:
        raise BadInput("A blank disk needs an installer to boot.")
    if environment.system_disk is None and not (plan.blank_disk_mb and plan.id):
        raise BadInput(f"{environment.id} has no system disk: give a blank disk and a new id.")


async def _installer(
    installation: Installation, plan: Plan, environment: Environment, artifacts: list[Artifact]
) -> str:
    if not starts_programs(environment):
        return ""
    knowledge = await asyncio.to_thread(load_knowledge, installation.folder)
    async with installation.database.read() as transaction:
        if plan.program:
            return (await startup_on(transaction, _media(artifacts), plan.program)).path
        for artifact in artifacts[:1]:
            if found := await own_installers(transaction, knowledge, artifact, environment):
                return found[0]
    return ""


def _media(artifacts: list[Artifact]) -> list[Medium]:
    return [medium for artifact in artifacts for medium in artifact.media if medium.sha256]


async def _blank(installation: Installation, lease: Lease, megabytes: int) -> dict[str, str]:
    async with entered_in_thread(installation.store.staging()) as folder:
        image = await create_overlay(installation.sandbox, folder / "blank", [], megabytes << 20)
        blob = await asyncio.to_thread(lease.add, image.path)
    return {"sha256": blob.sha256, "format": image.format}


async def _dos_disk(
    installation: Installation, lease: Lease, environment: Environment, megabytes: int | None
) -> dict[str, Any]:
    """The fields that make a formatted system disk of C:, which was a blank drive."""
    if environment.system_disk and not megabytes:
        return {}
    drives = list(environment.drives)
    blank = next((drive for drive in drives if drive.kind == "disk"), None)
    if blank and not environment.system_disk:
        drives.remove(blank)
    size = (megabytes or (blank.size_mb if blank else None) or _DOS_DISK_MB) << 20
    async with entered_in_thread(installation.store.staging()) as folder:
        await asyncio.to_thread(write_fat16_disk, folder / "raw", size)
        await difference(installation.sandbox, [], Image(folder / "raw"), folder / "blank")
        blob = await asyncio.to_thread(lease.add, folder / "blank")
    return {
        "drives": [drive.model_dump(exclude_none=True) for drive in drives],
        "system_disk": {"layers": [{"sha256": blob.sha256, "format": "qcow2"}]},
    }


async def start(
    installation: Installation,
    controller: Controller,
    id: str,
    account: str,
    address: str,
    *,
    boot: bool = False,
    unattended: bool = False,
    start_from: DriveKind | None = None,
) -> Session:
    """What the guest writes stays with the draft, however the session ends.

    With `boot` it starts the system without the installer, which in Wine is a file manager.
    """
    if start_from:
        _require_choice(start_from, await start_choices(installation, id))
    await stop(controller, id)
    async with installation.database.read() as transaction:
        draft = await _find(transaction, id)
        media = _media([await find(transaction, a, STAFF) for a in draft.artifacts])
        starts = draft.program and not boot
        startup = await startup_on(transaction, media, draft.program) if starts else None
        work = await transaction.get(Artifact, draft.work) if draft.work else None
        base = await transaction.get_one(Revision, draft.base_id)
        licence = await claim(transaction, base.environment, None, curator=True)
    environment = Environment.model_validate(draft.description)
    if draft.boots_medium:
        kinds = [kind for kind in ("cdrom", "floppy") if any(m.kind == kind for m in media)]
        environment = changed(environment, {"boot": [*kinds, "disk"]})
    disks = await asyncio.to_thread(installation.mutable_disks.disks, draft.folder)
    view_path = resolve(installation.store, environment, media, startup)
    if work:
        # An installer wants the work's Windows version and code page, but not how it is started.
        own = WorkSettings.model_validate(work.settings)
        options = {name: value for name, value in own.options.items() if name != "writable_copy"}
        view_path = apply_settings(view_path, WorkSettings(options=options, display=own.display))
    if unattended:
        # Nobody is there to press the key for which DOSBox would wait.
        view_path = apply_settings(view_path, WorkSettings(options={"after_program": "end"}))
    elif has_dos_drives(environment):
        # The curator may have to answer a usage message, or run the work's own set-up.
        view_path = apply_settings(view_path, WorkSettings(options={"after_program": "prompt"}))
    return await controller.start(
        dataclasses.replace(
            view_path, changes=disks, start_from=start_from, prefers_disk=draft.boots_medium
        ),
        Purpose(address, account, None, draft.base_id, draft.id, licence),
        functools.partial(_keep, installation, draft.id),
    )


async def start_choices(installation: Installation, id: str) -> list[DriveKind]:
    """The kinds of drive from which its machine can be told to start."""
    async with installation.database.read() as transaction:
        draft = await _find(transaction, id)
        artifacts = [await transaction.get(Artifact, each) for each in draft.artifacts]
        media = _media([artifact for artifact in artifacts if artifact])
    return _choices(Environment.model_validate(draft.description), media)


def _choices(environment: Environment, media: Sequence[Medium | MountedMedium]) -> list[DriveKind]:
    if starts_programs(environment):
        return []
    given = {medium.kind for medium in media}
    kinds: list[DriveKind] = ["disk"]
    kinds += [drive.kind for drive in environment.drives if drive.kind in given]
    return list(dict.fromkeys(kinds))


def _require_choice(kind: DriveKind, choices: Sequence[DriveKind]) -> None:
    if kind not in choices:
        offered = f"starts only from {' or '.join(choices)}" if choices else "boots no system"
        raise BadInput(f"start_from: this draft {offered}")


async def choose_start(session: Session, kind: DriveKind | None) -> None:
    """For its restarts from now on. None is the usual order."""
    view_path = session.emulator.view_path
    if not session.purpose.draft:
        raise Conflict("Only the session of a draft can be told what to start from.")
    if kind:
        _require_choice(kind, _choices(view_path.environment, view_path.media))
    await session.choose_start(kind)


async def running_session(controller: Controller, id: str) -> str | None:
    """Its id, at whichever gateway."""
    places = await controller.admission.places()
    return next((p.id for p in places if p.purpose.draft == id and not p.ending), None)


async def stop(controller: Controller, id: str) -> None:
    await controller.stop_all(lambda place: place.purpose.draft == id)


async def finish(controller: Controller, id: str) -> None:
    """Stop its session, but not before its changes are safe: on a full disk it goes on."""
    for session in controller.sessions:
        if session.purpose.draft == id and session.keeper and session.state != "starting":
            with contextlib.suppress(Conflict):  # it has ended meanwhile
                async with session.using() as emulator:
                    await session.keeper(emulator)
    await stop(controller, id)


async def _keep(installation: Installation, id: str, emulator: Emulator) -> None:
    unwanted: str | None = await save_disks(installation, emulator)
    async with installation.database.write() as transaction:
        if draft := await transaction.get(Draft, id):
            draft.folder, unwanted, draft.changed_at = unwanted, draft.folder, now()
    await asyncio.to_thread(installation.mutable_disks.discard, unwanted)


async def save(
    installation: Installation, id: str, outcome: Outcome, agent: str
) -> EnvironmentStatus:
    async with installation.database.read() as transaction:
        draft = await _find(transaction, id)
    disks = await asyncio.to_thread(installation.mutable_disks.disks, draft.folder)
    if SYSTEM_DISK not in disks:
        raise Conflict("Nothing has been installed yet: start the draft, then shut it down.")
    async with storing(installation) as lease:
        with needing_room("The draft is kept but could not be saved as an environment"):
            blob = await asyncio.to_thread(lease.add, disks[SYSTEM_DISK])
        format = disks[SYSTEM_DISK].suffix.removeprefix(".")
        installed = outcome.installed or [Software.model_validate(item) for item in draft.installs]
        before = Environment.model_validate(draft.description)
        named = {"id": outcome.id or before.id}
        environment = with_layer(before, blob.sha256, format, installed, named)
        moved = {"environment": environment.id}
        if draft.work and starts_programs(environment) and not draft.installs:
            program = await likeliest_program(installation, environment, before)
            moved |= {"program": program} if program else {}
        names = [" ".join(filter(None, [item.name, item.version])) for item in installed]
        note = outcome.note or (f"Installed {', '.join(names)}" if names else "Changed the disk")
        async with installation.database.write() as transaction:
            current = (await current_revisions(transaction)).get(environment.id)
            if current and current.id != draft.base_id:
                raise Conflict(
                    f"{environment.id} is now at revision {current.number}, which this draft did "
                    "not start from. Save it under a new id."
                )
            base = await transaction.get_one(Revision, draft.base_id)
            revision = await add_revision(transaction, environment, agent, note=note, parent=base)
            await transaction.delete(await _find(transaction, id))
            if draft.work and (work := await transaction.get(Artifact, draft.work)):
                await apply_description(transaction, work, Description.model_validate(moved), agent)
    await asyncio.to_thread(installation.mutable_disks.discard, draft.folder)
    return status(installation, revision)


async def discard(installation: Installation, id: str) -> None:
    async with installation.database.write() as transaction:
        draft = await _find(transaction, id)
        await transaction.delete(draft)
    await asyncio.to_thread(installation.mutable_disks.discard, draft.folder)


async def get_draft(installation: Installation, id: str) -> DraftRecord:
    async with installation.database.read() as transaction:
        return await _record(transaction, await _find(transaction, id))


async def list_drafts(installation: Installation) -> list[DraftRecord]:
    async with installation.database.read() as transaction:
        drafts = await transaction.scalars(select(Draft).order_by(Draft.changed_at.desc()))
        return [await _record(transaction, draft) for draft in drafts.all()]


async def _find(transaction: Transaction, id: str) -> Draft:
    if draft := await transaction.get(Draft, id):
        return draft
    raise NotFound(f"There is no draft “{id[:100]}”.")


async def _record(transaction: Transaction, draft: Draft) -> DraftRecord:
    base = await transaction.get_one(Revision, draft.base_id)
    return DraftRecord(
        id=draft.id,
        environment=draft.description["id"],
        name=draft.description["name"],
        base=f"{base.environment}@{base.number}",
        boots_medium=draft.boots_medium,
        artifacts=draft.artifacts,
        program=draft.program,
        work=draft.work,
        installs=[Software.model_validate(item) for item in draft.installs],
        has_changes=draft.folder is not None,
        agent=draft.agent,
        changed_at=draft.changed_at,
    )


async def run_until_switched_off(
    installation: Installation, draft: str, agent: str, start_from: DriveKind | None = None
) -> None:
    async with open_controller(installation) as controller:
        session = await start(
            installation, controller, draft, agent, "local", unattended=True, start_from=start_from
        )
        await controller.wait(session)
    if session.end_reason != "switched-off":
        raise Unavailable(f"{session.end_message} What it wrote is kept in the draft {draft}.")
