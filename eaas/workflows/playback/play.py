"""From an artifact to a running session."""

import dataclasses

from sqlalchemy.orm.attributes import set_committed_value

from eaas.base.errors import Conflict, Forbidden, Unavailable
from eaas.base.messages import translatable
from eaas.catalog.revisions import current_revision
from eaas.emulation.environment import Environment
from eaas.sessions.controller import Controller
from eaas.sessions.session import LibraryReport, Purpose, Session
from eaas.workflows.accounts import User
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Merged, find
from eaas.workflows.environments.readiness import status
from eaas.workflows.environments.seats import claim
from eaas.workflows.needs.missing_libraries import recorder
from eaas.workflows.playback import frozen_states
from eaas.workflows.playback.view_paths import view_path_of


async def start_session(
    installation: Installation,
    controller: Controller,
    artifact_id: str,
    user: User | None,
    address: str,
    audience: Audience,
    *,
    boot: bool = False,
    environment: str | None = None,
    program: str | None = None,
    ticket: str | None = None,
    library_report: LibraryReport | None = None,
) -> Session:
    """From its frozen state, unless asked to `boot` or to try another `environment`."""
    if environment and not audience.curator:
        raise Forbidden("Only curators can try a work in another environment.")
    async with installation.database.read() as transaction:
        try:
            artifact = await find(transaction, artifact_id, audience)
        except Merged as merged:
            artifact = await find(transaction, merged.successor, audience)
        if program is not None:
            # For this session alone: it is never written.
            set_committed_value(artifact, "program", program)
        if (chosen := environment or artifact.environment) is None:
            raise Conflict(translatable("No environment has been chosen for this work yet."))
        revision = await current_revision(transaction, chosen)
        if not audience.curator and status(installation, revision).needs:
            raise Unavailable(
                translatable(
                    "This work cannot be played here yet: its computer has not been set up."
                )
            )
        licence = await claim(transaction, revision.environment, user, curator=audience.curator)
        described = Environment.model_validate(revision.description)
        view_path = await view_path_of(transaction, installation.store, artifact, described)
        state = None
        if not boot and revision.environment == artifact.environment:
            state = await frozen_states.state_to_start_from(transaction, artifact)
    if state:
        frozen = await frozen_states.restorable(installation, state)
        view_path = dataclasses.replace(view_path, frozen=frozen)
    purpose = Purpose(
        address,
        user.name if user else None,
        artifact.id,
        revision.id,
        licence=licence,
        unattended=user is None and audience.curator,
        in_reading_room=audience.in_reading_room,
    )
    is_trial = revision.environment != artifact.environment
    report = library_report or (None if is_trial else recorder(installation, artifact))
    session = await controller.start(view_path, purpose, ticket=ticket, library_report=report)
    if state and (failure := session.emulator.restore_failure):
        problem, version = str(failure), session.emulator.version
        if version != state.emulator_version:
            problem += f" It was saved by version {state.emulator_version}, and this is {version}."
        await frozen_states.report_problem(installation, state, problem, failure.output)
    return session
