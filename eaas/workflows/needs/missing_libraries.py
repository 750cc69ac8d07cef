"""The libraries that a work has asked for in vain, until they are supplied."""

import contextlib
from collections.abc import Sequence
from pathlib import PurePosixPath

from sqlalchemy import select

from eaas.base.errors import Unavailable
from eaas.catalog.database import Transaction
from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.needs import MissingLibrary
from eaas.emulation.environment import Environment
from eaas.sessions.session import LibraryReport
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import SYSTEM_DRIVE
from eaas.workflows.environments.installed_files import installed_files

_MOST = 20
_SEARCHED = ("windows", "windows/system", "windows/system32")


def recorder(installation: Installation, artifact: Artifact) -> LibraryReport:
    """For a session of the artifact as it is now. What it says after a change is out of date."""

    async def record(names: Sequence[str]) -> None:
        async with installation.database.write() as transaction:
            present = await transaction.get(Artifact, artifact.id)
            if present and _how_it_runs(present) == _how_it_runs(artifact):
                known = await _recorded(transaction, artifact.id)
                new = [name for name in names if name not in known][: _MOST - len(known)]
                transaction.add_all(MissingLibrary(artifact_id=artifact.id, name=n) for n in new)

    return record


async def still_missing(
    transaction: Transaction, store: Store, artifact: Artifact, environment: Environment
) -> list[str]:
    """Without those that a later revision has put where Windows looks for them."""
    if not (names := await _recorded(transaction, artifact.id)):
        return []
    folders = set(map(PurePosixPath, _SEARCHED))
    if artifact.program.startswith(SYSTEM_DRIVE):
        folders.add(PurePosixPath(artifact.program.removeprefix(SYSTEM_DRIVE).lower()).parent)
    supplied = set()
    with contextlib.suppress(Unavailable):  # the desk says elsewhere that the disk is missing
        paths = (PurePosixPath(path.lower()) for path in await installed_files(store, environment))
        supplied = {path.name for path in paths if path.parent in folders}
    return [name for name in names if name.lower() not in supplied]


async def _recorded(transaction: Transaction, id: str) -> list[str]:
    query = select(MissingLibrary.name).filter_by(artifact_id=id).order_by(MissingLibrary.name)
    return list(await transaction.scalars(query))


def _how_it_runs(artifact: Artifact) -> list[object]:
    return [getattr(artifact, name) for name in MissingLibrary.DEPENDS_ON]
