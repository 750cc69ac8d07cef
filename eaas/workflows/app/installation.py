"""One data folder, opened, with the environments that come with eaas brought up to date."""

import asyncio
import contextlib
import functools
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, cast

from eaas import __version__
from eaas.base import resources
from eaas.base.errors import BadInput
from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings, load_settings
from eaas.base.yaml_file import read_yaml
from eaas.catalog.database import Database, Transaction
from eaas.catalog.engine_selection import prepare
from eaas.catalog.mutable_disks import MutableDisks
from eaas.catalog.revisions import add_revision, current_revisions
from eaas.catalog.store import Store
from eaas.emulation.environment import Environment
from eaas.workflows.app.cluster_link import ClusterLink

T = TypeVar("T")


async def register_shipped_environments(database: Database) -> None:
    paths = sorted(resources.ENVIRONMENTS.glob("*.yaml"))
    shipped = [read_yaml(path).validate(Environment) for path in paths]
    async with database.read() as transaction:
        if not await _outdated(transaction, shipped):
            return
    async with database.write() as transaction:
        for environment in await _outdated(transaction, shipped):
            await add_revision(transaction, environment, f"eaas {__version__}", shipped=True)


async def _outdated(transaction: Transaction, shipped: list[Environment]) -> list[Environment]:
    """Those that are new or changed. One that the institution has revised is left alone."""
    revisions = await current_revisions(transaction)
    return [
        environment
        for environment in shipped
        if (current := revisions.get(environment.id)) is None
        or (current.shipped and current.digest != environment.digest())
    ]


@dataclass(frozen=True)
class Installation:
    folder: Path
    settings: Settings
    database: Database
    store: Store
    cluster: ClusterLink

    _shared: dict[type, Any] = field(default_factory=dict, repr=False, compare=False)

    def shared(self, kind: type[T]) -> T:
        """The one object of this class, such as a cache, for as long as the folder is open."""
        if kind not in self._shared:
            self._shared[kind] = kind()
        return cast(T, self._shared[kind])

    @property
    def mutable_disks(self) -> MutableDisks:
        return MutableDisks(self.folder / "changes")

    @functools.cached_property
    def sandbox(self) -> Sandbox:
        return Sandbox.from_settings(self.settings)


@contextlib.asynccontextmanager
async def open_installation(
    folder: Path, settings: Settings | None = None
) -> AsyncIterator[Installation]:
    """Create the folder if need be, and bring it up to date."""
    settings = settings or load_settings(folder)
    create_folder(folder)
    database = Database(await asyncio.to_thread(prepare, folder, settings))
    cluster = ClusterLink(settings, database)
    try:
        await register_shipped_environments(database)
        yield Installation(folder, settings, database, Store(folder / "store"), cluster)
    finally:
        await cluster.close()
        await database.close()


def create_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except FileExistsError:
        raise BadInput(f"{folder}: a file, so it cannot be the data folder") from None
    except OSError as error:
        raise BadInput(f"{folder}: cannot create the data folder: {error.strerror}") from error
