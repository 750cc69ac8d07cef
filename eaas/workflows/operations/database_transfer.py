"""Moving an installation's catalogue from its SQLite file to PostgreSQL."""

from pathlib import Path

from eaas.base.errors import BadInput, NotFound
from eaas.base.models import Model
from eaas.base.progress import Progress
from eaas.base.scratch import locked
from eaas.base.settings import load_settings
from eaas.catalog.copying import copy_rows, new_catalogue
from eaas.catalog.engine_selection import SQLITE_FILE, locate, note_postgresql
from eaas.catalog.engines.sqlite import Sqlite
from eaas.catalog.store import sync
from eaas.catalog.upgrading import upgrade_safely


class MoveReport(Model):
    rows: int
    former_catalogue: str
    """The SQLite file, which is no longer used."""


def move_to_postgresql(folder: Path, progress: Progress) -> MoveReport:
    """Blocks."""
    settings = load_settings(folder)
    if not settings.database_url:
        raise BadInput("Set database_url to the empty database that the catalogue should move to.")
    source, target = Sqlite(folder / SQLITE_FILE), locate(folder, settings)
    if not source.path.exists():
        raise NotFound(f"{source.name}: no such file, so there is nothing to move")
    # Whoever opens the folder meanwhile waits for this lock.
    with locked(folder):
        source.fold_in_log()
        upgrade_safely(source, folder)
        with source.transaction(writes=True) as reading, new_catalogue(target) as writing:
            rows = copy_rows(source, reading, target, writing, progress)
        note_postgresql(folder)
        former = source.path.rename(folder / f"{SQLITE_FILE}.moved")
        sync(folder)
    return MoveReport(rows=rows, former_catalogue=str(former))
