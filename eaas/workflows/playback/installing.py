"""What the desk offers to install for one work, and doing it."""

import asyncio
import contextlib
from pathlib import Path

from eaas.base.errors import Conflict, NotFound, Unavailable, needing_room
from eaas.base.models import Model
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import add_revision, current_revision, current_revisions
from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.emulation.environment import Environment, Software
from eaas.emulation.file_layers import write_layer
from eaas.emulation.work_settings import WorkSettings
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.files import find_file, opened_file
from eaas.workflows.artifacts.records import Description, apply_description, find
from eaas.workflows.artifacts.settings import change_settings
from eaas.workflows.environments.installed_files import (
    has_system_folder,
    installed_programs,
    starts_programs,
)
from eaas.workflows.environments.revisions import with_layer
from eaas.workflows.needs.gaps import work_gap
from eaas.workflows.needs.knowledge import load_knowledge, slug
from eaas.workflows.needs.missing_libraries import still_missing
from eaas.workflows.playback import installers
from eaas.workflows.playback.drafts import Plan
from eaas.workflows.playback.installers import Source


class SoftwareOffer(Model):
    name: str
    """What the work lacks."""
    source: Source
    plan: Plan
    """For `POST /drafts`."""


class LibraryNeed(Model):
    name: str
    source: Source | None
    """A disc that holds it."""


class Offers(Model):
    """Empty unless the work's environment can start an installer, as Wine and DOSBox can."""

    own: list[Plan] = []
    """For `POST /drafts`: one for each installer of the work itself, the likeliest first."""
    software: list[SoftwareOffer] = []
    libraries: list[LibraryNeed] = []
    """Those that it has asked for in vain."""
    programs: list[str] = []
    """Those that are installed in its environment."""


async def offers_for(installation: Installation, id: str) -> Offers:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        environment = await _environment_of(transaction, artifact)
    if environment is None:
        return Offers()
    knowledge = await asyncio.to_thread(load_knowledge, installation.folder)
    lacks = (await work_gap(installation, artifact.id)).lacks
    store, software, programs = installation.store, [], []
    with contextlib.suppress(Unavailable):  # the desk says elsewhere that the disk is missing
        programs = await installed_programs(installation, environment)
    async with installation.database.read() as transaction:
        for lack in lacks if has_system_folder(environment) else ():
            wanted = knowledge.recognise(lack.name)
            if wanted is None or wanted.product.kind != "software":
                continue
            if source := await installers.installer_of(transaction, knowledge, wanted, artifact.id):
                item = Software(name=wanted.product.name, version=source.version, kind="library")
                plan = await _plan(transaction, artifact, environment, item)
                fields = {"artifacts": [source.artifact], "program": source.path}
                plan = plan.model_copy(update=fields)
                software.append(SoftwareOffer(name=lack.name, source=source, plan=plan))
        libraries = [
            LibraryNeed(
                name=name, source=await installers.holder_of(transaction, name, artifact.id)
            )
            for name in await still_missing(transaction, store, artifact, environment)
        ]
        plan = await _plan(transaction, artifact, environment, None)
        own = [
            plan.model_copy(update={"artifacts": [artifact.id], "program": path})
            for path in await installers.own_installers(
                transaction, knowledge, artifact, environment
            )
        ]
    return Offers(own=own, software=software, libraries=libraries, programs=programs)


async def supply_library(installation: Installation, id: str, name: str, agent: str) -> None:
    """From the work's own disc as a setting, and from another as a layer of its environment."""
    offered = (await offers_for(installation, id)).libraries
    need = next((each for each in offered if each.name == name.upper()), None)
    if need is None or need.source is None:
        raise NotFound(f"This work does not need {name[:60]}, or no disc here holds it.")
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
    if need.source.artifact == artifact.id:
        names = [*WorkSettings.model_validate(artifact.settings).libraries, need.name]
        await change_settings(installation, id, {"libraries": ",".join(names)}, agent, reset=False)
        return
    medium, file = await find_file(installation, need.source.artifact, str(need.source.file))
    store = installation.store
    async with storing(installation) as lease:
        with needing_room(f"{need.name} could not be stored"):
            async with entered_in_thread(store.staging()) as folder:
                made = await asyncio.to_thread(_layer_of, store, medium, file, need.name, folder)
                layer = (await asyncio.to_thread(lease.add, made)).sha256
        async with installation.database.write() as transaction:
            artifact = await find(transaction, id, STAFF)
            if (environment := await _environment_of(transaction, artifact)) is None:
                raise Conflict("The work has moved to another environment meanwhile.")
            base = await current_revision(transaction, environment.id)
            item = Software(name=need.name, kind="library")
            plan = await _plan(transaction, artifact, environment, item)
            named = plan.model_dump(include={"id", "name"}, exclude_none=True)
            environment = with_layer(environment, layer, "tar", [item], named)
            note = f"Added {need.name} from {need.source.title}"[:500]
            await add_revision(transaction, environment, agent, note=note, parent=base)
            await apply_description(
                transaction, artifact, Description(environment=environment.id), agent
            )


def _layer_of(store: Store, medium: Medium, file: MediumFile, name: str, folder: Path) -> Path:
    """Blocks. 16- and 32-bit programs both look in C:\\windows."""
    library, layer = folder / "library", folder / "layer"
    with opened_file(store, medium, file) as entry, library.open("wb") as copy:
        copy.writelines(entry.data.chunks())
    write_layer(layer, {f"windows/{name}": library})
    return layer


async def _environment_of(transaction: Transaction, artifact: Artifact) -> Environment | None:
    if artifact.environment is None:
        return None
    revision = await current_revision(transaction, artifact.environment)
    environment = Environment.model_validate(revision.description)
    return environment if starts_programs(environment) else None


async def _plan(
    transaction: Transaction, work: Artifact, base: Environment, software: Software | None
) -> Plan:
    """For a new environment, so that no other work changes, unless the work has its own."""
    plan = Plan(environment=base.id, work=work.id, installs=[software] if software else [])
    if work.id in base.id:
        return plan
    taken, added = await current_revisions(transaction), software.name if software else work.title
    id = stem = f"{base.id[:36]}-{slug(added)[:20] if software else work.id}"
    for number in range(2, len(taken) + 2):
        id = f"{stem}-{number}" if id in taken else id
    joint = "and" if " with " in base.name else "with"
    name = f"{base.name.partition(',')[0]} {joint} {added}"[:200]
    return plan.model_copy(update={"id": id, "name": name})
