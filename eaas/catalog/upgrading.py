"""Upgrading a catalogue after taking a safety copy, and going back to that copy.

A copy is a SQLite file, whichever engine it came from. Everything here blocks, and needs the lock
on the data folder.
"""

import contextlib
import logging
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from sqlalchemy import Connection, exc

from eaas.base.dates import now
from eaas.base.errors import EaasError, NotFound, Unavailable, describe_os_error
from eaas.base.progress import unwatched
from eaas.base.scratch import scratch_folder
from eaas.base.text import human_size
from eaas.catalog import schema
from eaas.catalog.copying import copy_rows, new_catalogue, tables_in
from eaas.catalog.engines.location import Location
from eaas.catalog.engines.sqlite import Sqlite
from eaas.catalog.store import sync

log = logging.getLogger(__name__)

Occasion = Literal["upgrade", "rollback"]

# Backups pass over names that begin like the catalogue's, in earlier releases too.
_PREFIX = "catalog.sqlite"
_TIME = "%Y%m%dT%H%M%SZ"
_SPARE_BYTES = 16 * 10**6


@dataclass(frozen=True, order=True)
class SafetyCopy:
    taken_at: datetime
    version: str
    path: Path


def upgrade_safely(location: Location, folder: Path) -> None:
    """In one transaction, so that a process that is killed leaves the catalogue as it was."""
    if (version := schema.version_of(location)) is None:
        schema.upgrade(location)
    elif version != schema.newest():
        schema.require_known(location, version)
        with _unchanged_on_failure(location, "upgraded"), location.alone() as connection:
            # A process that does not share the folder's lock may have been first.
            if (version := schema.version_in(connection)) == schema.newest():
                return
            earlier = [copy for copy in _copies(folder) if copy.version == version]
            path = _save(location, connection, folder, "upgrade")
            # Or an upgrade that fails at each restart would fill the disk.
            for superseded in {copy.path for copy in earlier} - {path}:
                superseded.unlink()
            log.warning("Upgrading the catalogue. Its safety copy is %s", path)
            schema.migrate(connection)
        log.warning("The catalogue is upgraded from schema %s to %s.", version, schema.newest())


def way_back(location: Location, folder: Path) -> SafetyCopy:
    """The copy from before the last upgrade."""
    schema.require_known(location, version := schema.version_of(location))
    if older := [copy for copy in _copies(folder) if version and copy.version < version]:
        return max(older)
    raise NotFound(
        f"{folder}: it has no safety copy with an older schema than the catalogue's, "
        "so there is no upgrade to roll back"
    )


def roll_back(location: Location, folder: Path, copy: SafetyCopy) -> Path:
    """In one transaction. Gives a copy of the catalogue that it replaces."""
    source = Sqlite(copy.path)
    with _unchanged_on_failure(location, "rolled back"):
        if schema.version_of(source) != copy.version:
            raise Unavailable(f"{copy.path}: not a catalogue of schema {copy.version}")
        with source.transaction() as reading, location.alone() as writing:
            replaced = _save(location, writing, folder, "rollback")
            # The copy's list, since a database may also hold tables that are not ours.
            with Sqlite(replaced).transaction() as saved:
                for table in reversed(tables_in(saved)):
                    table.drop(writing)
            writing.exec_driver_sql("DROP TABLE alembic_version")
            schema.migrate(writing, copy.version)
            copy_rows(source, reading, location, writing, unwatched, tables_in(reading))
    return replaced


def _copies(folder: Path) -> list[SafetyCopy]:
    found = []
    for path in folder.glob(f"{_PREFIX}.before-upgrade.*"):
        with contextlib.suppress(ValueError):
            *_, version, time = path.name.split(".")
            taken_at = datetime.strptime(time, _TIME).replace(tzinfo=UTC)
            found.append(SafetyCopy(taken_at, version, path))
    return found


def _save(location: Location, connection: Connection, folder: Path, occasion: Occasion) -> Path:
    """The copy gets its name only when it is whole and on the disk."""
    version = str(schema.version_in(connection))
    path = folder / f"{_PREFIX}.before-{occasion}.{version}.{now():{_TIME}}"
    workspace = folder / f"{_PREFIX}.copying"
    try:
        with scratch_folder(workspace) as scratch:
            _require_room(folder, location.size(connection))
            copy = Sqlite(scratch / _PREFIX)
            copy.path.touch(0o600)
            if isinstance(location, Sqlite):
                location.copy_to(copy.path)
            else:
                with new_catalogue(copy, version) as writing:
                    copy_rows(location, connection, copy, writing, unwatched, tables_in(writing))
            copy.fold_in_log()
            sync(copy.path)
            copy.path.rename(path)
    finally:
        with contextlib.suppress(OSError):
            workspace.rmdir()
    sync(folder)
    return path


def _require_room(folder: Path, size: int) -> None:
    # Once for the copy, and once for SQLite's log of what is written.
    needed, free = 2 * size + _SPARE_BYTES, shutil.disk_usage(folder).free
    if free < needed:
        raise Unavailable(
            f"{folder}: no room for a safety copy, which needs {human_size(needed)} "
            f"where {human_size(free)} are free"
        )


@contextlib.contextmanager
def _unchanged_on_failure(location: Location, done: str) -> Iterator[None]:
    try:
        yield
    except (EaasError, OSError, exc.DBAPIError) as error:
        if isinstance(error, exc.DBAPIError):
            cause = f"{location.name}: {error.orig}".partition("\n")[0]
        else:
            cause = describe_os_error(error) if isinstance(error, OSError) else str(error)
        raise Unavailable(f"The catalogue was not {done}, and is unchanged. {cause}") from error
