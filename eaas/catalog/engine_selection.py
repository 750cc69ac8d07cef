"""Which catalogue a data folder has. A folder never gets a second one by a slip in its settings."""

from pathlib import Path

from eaas.base.errors import Conflict, Unavailable
from eaas.base.scratch import locked
from eaas.base.settings import Settings
from eaas.catalog.engines.location import Location
from eaas.catalog.engines.sqlite import Sqlite
from eaas.catalog.schema import version_of
from eaas.catalog.upgrading import upgrade_safely

SQLITE_FILE = "catalog.sqlite"
POSTGRESQL_NOTE = "catalog.postgresql"


def has_catalogue(folder: Path) -> bool:
    return (folder / SQLITE_FILE).exists() or (folder / POSTGRESQL_NOTE).exists()


def locate(folder: Path, settings: Settings) -> Location:
    if not settings.database_url:
        return Sqlite(folder / SQLITE_FILE)
    try:
        from eaas.catalog.engines.postgresql import Postgresql
    except ImportError as error:
        raise Unavailable(
            "database_url is set, but psycopg is not installed: "
            "run `pip install 'eaas[postgresql]'`"
        ) from error
    return Postgresql(settings.database_url.get_secret_value().strip())


def own_catalogue(folder: Path, settings: Settings) -> Location:
    """As `locate`, but refuses settings that contradict the folder. Blocks."""
    location, in_file = locate(folder, settings), (folder / SQLITE_FILE).exists()
    if settings.database_url and in_file:
        raise Conflict(
            f"{folder / SQLITE_FILE}: this is the catalogue, but database_url names another. "
            "Run `eaas move-to-postgresql`, or remove the setting."
        )
    if not in_file and has_catalogue(folder):
        elsewhere = f"{folder}: its catalogue is in PostgreSQL, but"
        if not settings.database_url:
            raise Conflict(f"{elsewhere} database_url is not set")
        if version_of(location) is None:
            raise Conflict(f"{elsewhere} the {location.name} is empty; correct database_url")
    return location


def prepare(folder: Path, settings: Settings) -> Location:
    """The folder's catalogue, created or upgraded if need be. Blocks."""
    with locked(folder):
        location = own_catalogue(folder, settings)
        upgrade_safely(location, folder)
        if settings.database_url:
            note_postgresql(folder)
    return location


def note_postgresql(folder: Path) -> None:
    if not (note := folder / POSTGRESQL_NOTE).exists():
        note.write_text("This folder's catalogue is in the database that database_url names.\n")
