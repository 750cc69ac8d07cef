"""Environments, and the missing parts of each on this machine."""

from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revisions, find_revision, history
from eaas.catalog.store import Store
from eaas.catalog.tables.environments import Revision
from eaas.emulation.confinement import confinement_problem
from eaas.emulation.drivers import required_programs, runs_natively
from eaas.emulation.environment import Environment
from eaas.metadata.records import RevisionRecord
from eaas.workflows.app.installation import Installation


class EnvironmentStatus(RevisionRecord):
    id: str
    needs: list[str]
    """Its missing parts on this machine, and how to supply each. Empty where it is ready."""


def missing_parts(store: Store, environment: Environment) -> list[str]:
    missing = [
        f"{program.name} ({program.remedy()})"
        for program in required_programs(environment)
        if not program.find()
    ]
    supply = f"eaas environments supply {environment.id}"
    if (rom := environment.rom) and not (rom.sha256 and store.path(rom.sha256).exists()):
        missing.append(f"a ROM (run `{supply} --rom FILE`)")
    if disk := environment.system_disk:
        stored = all(store.path(layer.sha256).exists() for layer in disk.layers)
        if not ((disk.layers or disk.nbd) and stored):
            missing.append(f"a system disk (run `{supply} --disk FILE`)")
    return missing


def without_advice(need: str) -> str:
    """The missing part alone, without the command that supplies it."""
    return need.partition(" (")[0]


def status(installation: Installation, revision: Revision) -> EnvironmentStatus:
    record = RevisionRecord.of(revision)
    missing = missing_parts(installation.store, record.environment)
    if runs_natively(record.environment) and (why := confinement_problem(installation.settings)):
        missing.append(f"the sandbox ({why})")
    return EnvironmentStatus(id=revision.environment, needs=missing, **dict(record))


async def statuses(transaction: Transaction, installation: Installation) -> list[EnvironmentStatus]:
    revisions = await current_revisions(transaction)
    return [status(installation, revision) for revision in revisions.values()]


async def list_environments(installation: Installation) -> list[EnvironmentStatus]:
    async with installation.database.read() as transaction:
        return await statuses(transaction, installation)


async def get_environment(
    installation: Installation, id: str, number: int | None = None
) -> EnvironmentStatus:
    async with installation.database.read() as transaction:
        return status(installation, await find_revision(transaction, id, number))


async def list_revisions(installation: Installation, id: str) -> list[EnvironmentStatus]:
    async with installation.database.read() as transaction:
        return [status(installation, found) for found in await history(transaction, id)]
