"""New revisions: from a description, from a disk or ROM, and from earlier revisions."""

import asyncio
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import select

from eaas.base.errors import BadInput, Conflict, Forbidden
from eaas.base.models import validated
from eaas.base.progress import Progress, unwatched
from eaas.base.text import file_name
from eaas.base.threads import entered_in_thread
from eaas.base.yaml_file import parse_yaml, read_yaml
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import add_revision, current_revisions, find_revision
from eaas.catalog.store import Lease, checksum, stage
from eaas.catalog.tables.environments import Revision
from eaas.emulation.environment import DiskLayer, Environment, Software
from eaas.emulation.file_layers import check_layer
from eaas.emulation.images import import_image
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.roms import check_rom
from eaas.workflows.app.freeing import storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.environments.installed_files import has_system_folder
from eaas.workflows.environments.readiness import EnvironmentStatus, get_environment, status


def changed(environment: Environment, fields: Mapping[str, Any]) -> Environment:
    return validated(Environment, environment.document() | dict(fields))


def with_layer(
    environment: Environment,
    sha256: str,
    format: str,
    installed: Sequence[Software],
    fields: Mapping[str, Any],
) -> Environment:
    """What was installed replaces software of the same name."""
    disk = environment.document().get("system_disk", {"layers": []})
    layers = [*disk["layers"], {"sha256": sha256, "format": format}]
    replaced = {software.name.casefold() for software in installed}
    kept = [item for item in environment.software if item.name.casefold() not in replaced]
    added = {"system_disk": disk | {"layers": layers}, "software": [*kept, *installed]}
    return changed(environment, {**added, **fields})


def read_environment(path: Path) -> Environment:
    document = read_yaml(path)
    environment = document.validate(Environment)
    for field, part in (("system_disk", environment.system_disk), ("rom", environment.rom)):
        if part and part.file:
            where = f"{document.where((field, 'file'))}: {field}.file"
            if part.model_dump(exclude={"file"}, exclude_defaults=True):
                raise BadInput(f"{where}: give a file or what is stored already, not both")
            if not _beside(path, part.file).is_file():
                raise BadInput(f"{where}: there is no file {_beside(path, part.file)}")
    return environment


async def add_from_file(installation: Installation, path: Path, agent: str) -> EnvironmentStatus:
    environment = await asyncio.to_thread(read_environment, path)
    disk, rom = (
        _beside(path, part.file) if part and part.file else None
        for part in (environment.system_disk, environment.rom)
    )
    async with storing(installation) as lease:
        fields = await _store_parts(installation, lease, environment, disk, rom, unwatched)
        return await _add(
            installation, changed(environment, fields), agent, f"From {file_name(path)}"
        )


async def add_from_text(
    installation: Installation, text: str, note: str, agent: str, *, administrator: bool
) -> EnvironmentStatus:
    """For someone who is not at this machine, and so may name none of its files or neighbours."""
    environment = await asyncio.to_thread(
        lambda: parse_yaml(text, "The description").validate(Environment)
    )
    disk, rom = environment.system_disk, environment.rom
    if (disk and disk.file) or (rom and rom.file):
        raise BadInput("The description names a file. Leave that out, and upload it afterwards.")
    async with installation.database.read() as transaction:
        stored = await transaction.scalars(select(Revision.description))
        known = [description.get("system_disk", {}) for description in stored]
    # Only an image that has been checked may be opened as a disk.
    layers = [layer for other in known for layer in other.get("layers", [])]
    if disk and any(layer.model_dump() not in layers for layer in disk.layers):
        raise BadInput("system_disk.layers: names an image that no environment here has.")
    if disk and not administrator and disk.nbd not in [None, *(d.get("nbd") for d in known)]:
        raise Forbidden("system_disk.nbd: only an administrator can name a new NBD server.")
    return await _add(installation, environment, agent, note)


async def add_imported(
    installation: Installation, environment: Environment, source: str, agent: str
) -> EnvironmentStatus:
    async with installation.database.write() as transaction:
        await require_new(transaction, environment.id)
        revision = await add_revision(
            transaction, environment, agent, note=f"Imported from {source}"
        )
    return status(installation, revision)


async def supply(
    installation: Installation,
    id: str,
    agent: str,
    *,
    disk: Path | None = None,
    rom: Path | None = None,
    nbd: str | None = None,
    progress: Progress = unwatched,
) -> EnvironmentStatus:
    environment = (await get_environment(installation, id)).environment
    if (disk or nbd) and environment.system_disk is None and not has_system_folder(environment):
        raise Conflict(f"{environment.id} has no system disk. Fork an environment that has one.")
    async with storing(installation) as lease:
        fields = await _store_parts(installation, lease, environment, disk, rom, progress)
        if nbd:
            fields["system_disk"] = {"nbd": nbd}
        # Read again: storing a disk takes long enough for a colleague to have made a revision.
        environment = (await get_environment(installation, id)).environment
        names = [nbd, *(file_name(path) for path in (disk, rom) if path)]
        note = f"Supplied {' and '.join(filter(None, names))}"
        return await _add(installation, changed(environment, fields), agent, note)


async def fork(
    installation: Installation, id: str, number: int | None, new: Mapping[str, str], agent: str
) -> EnvironmentStatus:
    """`new` has the fork's id, and perhaps its name."""
    async with installation.database.write() as transaction:
        base = await find_revision(transaction, id, number)
        environment = Environment.model_validate(base.description)
        environment = changed(environment, {"name": new["id"], **new})
        await require_new(transaction, environment.id)
        revision = await add_revision(transaction, environment, agent, note="Forked", parent=base)
    return status(installation, revision)


async def revert(installation: Installation, id: str, number: int, agent: str) -> EnvironmentStatus:
    """The revisions since stay in the history."""
    async with installation.database.write() as transaction:
        base = await find_revision(transaction, id, number)
        environment = Environment.model_validate(base.description)
        note = f"Reverted to revision {number}"
        revision = await add_revision(transaction, environment, agent, note=note, parent=base)
    return status(installation, revision)


async def require_new(transaction: Transaction, id: str) -> None:
    if id in await current_revisions(transaction):
        raise Conflict(f"There is an environment “{id}” already. Choose another id.")


async def _add(
    installation: Installation, environment: Environment, agent: str, note: str
) -> EnvironmentStatus:
    async with installation.database.write() as transaction:
        revision = await add_revision(transaction, environment, agent, note=note)
    return status(installation, revision)


async def _store_parts(
    installation: Installation,
    lease: Lease,
    environment: Environment,
    disk: Path | None,
    rom: Path | None,
    progress: Progress,
) -> dict[str, Any]:
    """The fields of a description that name these files in the store."""
    fields: dict[str, Any] = {}
    if rom:
        emulator = emulator_descriptions()[environment.emulator]
        await asyncio.to_thread(check_rom, emulator, rom, str(rom))
        fields["rom"] = {"sha256": (await asyncio.to_thread(lease.add, rom)).sha256}
    if disk and has_system_folder(environment):
        await asyncio.to_thread(check_layer, disk, str(disk))
        layer = await asyncio.to_thread(lease.add, disk)
        fields["system_disk"] = {"layers": [DiskLayer(sha256=layer.sha256, format="tar")]}
    elif disk:
        async with entered_in_thread(installation.store.staging()) as workspace:
            progress(f"Examining {file_name(disk)}", None)
            found = await asyncio.to_thread(disk.resolve)
            image = await import_image(installation.sandbox, found, workspace, str(disk))
            advance = progress(f"Storing {file_name(disk)}", image.path.stat().st_size)
            if image.path.is_relative_to(workspace):
                staged = await asyncio.to_thread(checksum, image.path, advance)
            else:
                staged = await asyncio.to_thread(stage, image.path, workspace, advance)
            await asyncio.to_thread(lease.keep, staged)
        fields["system_disk"] = {"layers": [DiskLayer(sha256=staged.sha256, format=image.format)]}
    return fields


def _beside(description: Path, name: str) -> Path:
    return (description.parent / name.replace("\\", "/")).resolve()
