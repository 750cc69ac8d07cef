"""Bringing a catalogue's tables up to date. Everything here blocks."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

from eaas.base.errors import Unavailable
from eaas.catalog.engines.location import Location

MIGRATIONS = Path(__file__).parent / "migrations"


def version_of(location: Location) -> str | None:
    """None where there is no catalogue yet."""
    with location.transaction() as connection:
        return version_in(connection)


def version_in(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return str(connection.scalar(text("SELECT version_num FROM alembic_version")))


def newest() -> str:
    return max(_known())


def require_known(location: Location, version: str | None) -> None:
    if version is not None and version not in _known():
        raise Unavailable(f"{location.name}: made by a newer eaas (schema {version}); upgrade eaas")


def _known() -> list[str]:
    return [file.name.split("_")[0] for file in MIGRATIONS.glob("versions/[0-9]*.py")]


def upgrade(location: Location) -> None:
    """Without a safety copy: for a new catalogue, or one that is itself a copy."""
    require_known(location, version := version_of(location))
    if version != newest():
        with location.transaction(writes=True) as connection:
            migrate(connection)


def migrate(connection: Connection, version: str = "head") -> None:
    # Imported here because it is slow to load and seldom needed.
    from alembic import command, config

    configuration = config.Config(attributes={"connection": connection})
    configuration.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(configuration, version)
