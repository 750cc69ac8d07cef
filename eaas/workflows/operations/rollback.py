"""Giving an installation back the catalogue that it had before its last upgrade."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from eaas.base.errors import NotFound
from eaas.base.models import Model
from eaas.base.scratch import locked
from eaas.base.settings import load_settings
from eaas.catalog import upgrading
from eaas.catalog.engine_selection import has_catalogue, own_catalogue


class RollbackReport(Model):
    safety_copy: str
    taken_at: datetime
    replaced_catalogue: str
    """A SQLite file with all that was recorded since."""


def roll_back(folder: Path, confirm: Callable[[datetime], object]) -> RollbackReport:
    """Blocks. `confirm` is told when the safety copy was taken, and may raise."""
    if not has_catalogue(folder):
        raise NotFound(f"{folder}: there is no catalogue here to roll back")
    with locked(folder):
        location = own_catalogue(folder, load_settings(folder))
        copy = upgrading.way_back(location, folder)
        confirm(copy.taken_at)
        replaced = upgrading.roll_back(location, folder, copy)
    return RollbackReport(
        safety_copy=str(copy.path), taken_at=copy.taken_at, replaced_catalogue=str(replaced)
    )
