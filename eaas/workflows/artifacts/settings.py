"""Changing the settings of one work."""

from collections.abc import Callable, Mapping
from typing import Any

from eaas.base.errors import BadInput, Conflict
from eaas.base.models import validated
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.events import Event
from eaas.emulation.environment import Environment
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.work_settings import DISPLAY, STARTUP, WorkSettings, misfits
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find, get_artifact


async def get_settings(installation: Installation, id: str) -> WorkSettings:
    return (await get_artifact(installation, id, STAFF)).settings


async def replace_settings(
    installation: Installation, id: str, settings: WorkSettings, agent: str
) -> WorkSettings:
    return await _set(installation, id, lambda _: settings, agent)


async def change_settings(
    installation: Installation, id: str, typed: Mapping[str, str], agent: str, *, reset: bool
) -> WorkSettings:
    """Each by its own name. An empty value gives it back to the environment."""

    def merged(old: WorkSettings) -> WorkSettings:
        fields: dict[str, Any] = {"options": {}, "display": {}}
        for name, value in (({} if reset else old.values()) | dict(typed)).items():
            group = (
                fields if name in STARTUP else fields["display" if name in DISPLAY else "options"]
            )
            if value != "":
                group[name] = value
        return validated(WorkSettings, fields)

    return await _set(installation, id, merged, agent)


async def _set(
    installation: Installation, id: str, change: Callable[[WorkSettings], WorkSettings], agent: str
) -> WorkSettings:
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        settings = change(WorkSettings.model_validate(artifact.settings))
        if settings.values():
            if artifact.environment is None:
                raise Conflict("Choose an environment for this work first.")
            revision = await current_revision(transaction, artifact.environment)
            settings = _checked(settings, Environment.model_validate(revision.description))
        if (document := settings.document()) != artifact.settings:
            detail = {"settings": {"from": artifact.settings, "to": document}}
            artifact.settings = document
            transaction.add(
                Event(artifact_id=artifact.id, type="modification", agent=agent, detail=detail)
            )
    return settings


def _checked(settings: WorkSettings, environment: Environment) -> WorkSettings:
    """With each option spelt as its emulator spells it."""
    if problems := misfits(settings, environment):
        raise BadInput("; ".join(f"{name}: {cause}" for name, cause in problems.items()))
    declared = emulator_descriptions()[environment.emulator].options
    options = {n: declared[n].read(value, (n,)) for n, value in settings.options.items()}
    return settings.model_copy(update={"options": options})
