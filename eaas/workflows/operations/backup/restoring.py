"""Checking a snapshot, and making a new installation of it. Everything here blocks."""

import contextlib
import os
from datetime import datetime
from pathlib import Path

import yaml

from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.base.models import Model
from eaas.base.progress import Advance, Progress, unwatched
from eaas.base.scratch import locked, scratch_folder
from eaas.base.settings import SETTINGS_FILE, load_settings
from eaas.base.yaml_file import read_yaml
from eaas.catalog.copying import copy_rows, new_catalogue, require_empty
from eaas.catalog.engine_selection import SQLITE_FILE, locate, note_postgresql
from eaas.catalog.engines.location import Location
from eaas.catalog.engines.sqlite import Sqlite
from eaas.catalog.schema import upgrade
from eaas.catalog.store import stage, sync
from eaas.workflows.app.installation import create_folder
from eaas.workflows.operations.backup.archive import FILE_SYSTEMS_OWN, Archive, Entry, Manifest

_WORKSPACE = "restoring"
_FORMER_SETTINGS = "settings.from-backup.yaml"
_NAMES_SHOWN = 10


class RestoreReport(Model):
    snapshot: str
    created_at: datetime
    files: int
    bytes: int
    warnings: list[str] = []


def check(source: Path, snapshot: str | None, progress: Progress = unwatched) -> RestoreReport:
    archive = Archive(source)
    with archive.reading():
        report, manifest = _choose(archive, snapshot)
        advance = progress("Checking", report.bytes)
        _refuse_damage(archive, [e for e in manifest.entries if not archive.is_sound(e, advance)])
    return report


def restore(
    source: Path, snapshot: str | None, folder: Path, progress: Progress = unwatched
) -> RestoreReport:
    """The folder gets nothing until every file has been copied and found sound."""
    archive = Archive(source)
    with archive.reading():
        report, manifest = _choose(archive, snapshot)
        target = locate(folder, load_settings(folder))
        create_folder(folder)
        # Whoever opens the folder meanwhile waits for this lock.
        with locked(folder):
            _require_unused(folder, target)
            try:
                with scratch_folder(folder / _WORKSPACE) as new:
                    advance = progress("Restoring", report.bytes)
                    _unpack(archive, manifest, new, advance)
                    warnings = _settle_settings(new, folder)
                    _load_catalogue(new, target, progress)
                    _move_in(new, folder)
            finally:
                with contextlib.suppress(OSError):
                    (folder / _WORKSPACE).rmdir()
    return report.model_copy(update={"warnings": warnings})


def _choose(archive: Archive, wanted: str | None) -> tuple[RestoreReport, Manifest]:
    snapshots, beginning = archive.snapshots(), Path(wanted or "").name.removesuffix(".json")
    if not (matching := [name for name in snapshots if name.startswith(beginning)]):
        latest = ", ".join(snapshots[-_NAMES_SHOWN:])
        raise NotFound(f"{archive.root}: has no snapshot “{wanted}”; its latest are {latest}")
    manifest = archive.manifest(matching[-1])
    report = RestoreReport(
        snapshot=matching[-1],
        created_at=manifest.created_at,
        files=len(manifest.entries),
        bytes=sum(entry.size for entry in manifest.entries),
    )
    return report, manifest


def _require_unused(folder: Path, target: Location) -> None:
    names = {path.name for path in folder.iterdir()}
    if others := names - {SETTINGS_FILE, _WORKSPACE, FILE_SYSTEMS_OWN}:
        raise Conflict(
            f"{folder}: not empty (it has {min(others)}); give a new data folder with --data"
        )
    if not isinstance(target, Sqlite):
        with target.transaction() as connection:
            require_empty(target, connection)


def _unpack(archive: Archive, manifest: Manifest, new: Path, advance: Advance) -> None:
    damaged = []
    for entry in manifest.entries:
        if archive.size_of(entry.sha256) != entry.size:
            damaged.append(entry)
            continue
        copy = stage(archive.files.path(entry.sha256), new, advance)
        if copy.sha256 != entry.sha256:
            damaged.append(entry)
            continue
        sync(copy.path)
        copy.path.chmod(entry.mode)
        (place := new / entry.relative_path).parent.mkdir(parents=True, exist_ok=True)
        copy.path.rename(place)
    _refuse_damage(archive, damaged)
    for directory, _, _ in os.walk(new):
        sync(Path(directory))


def _refuse_damage(archive: Archive, damaged: list[Entry]) -> None:
    if damaged:
        lines = [f"{archive.root}: {len(damaged)} of its files missing or damaged"]
        lines += [f"{archive.files.path(e.sha256)} ({e.path})" for e in damaged[:_NAMES_SHOWN]]
        raise BadInput("\n".join(lines))


def _settle_settings(new: Path, folder: Path) -> list[str]:
    """The restored site must never write to the database of the site that was backed up."""
    theirs = new / SETTINGS_FILE
    if not theirs.exists():
        return []
    aside = f"The backup's settings are in {folder / _FORMER_SETTINGS}."
    if (folder / SETTINGS_FILE).exists():
        theirs.replace(new / _FORMER_SETTINGS)
        return [f"{SETTINGS_FILE} was there already, and stays as it is. {aside}"]
    try:
        fields = read_yaml(theirs).fields
    except BadInput:
        theirs.replace(new / _FORMER_SETTINGS)
        return [f"{SETTINGS_FILE} could not be read, and is left out. {aside}"]
    if fields.pop("database_url", None) is None:
        return []
    theirs.replace(new / _FORMER_SETTINGS)
    theirs.touch(0o600)
    theirs.write_text(yaml.safe_dump(fields, allow_unicode=True, sort_keys=False), "utf-8")
    sync(theirs)
    return [f"database_url is left out of {SETTINGS_FILE}. {aside}"]


def _load_catalogue(new: Path, target: Location, progress: Progress) -> None:
    copy = Sqlite(new / SQLITE_FILE)
    upgrade(copy)
    if not isinstance(target, Sqlite):
        with copy.transaction() as reading, new_catalogue(target) as writing:
            copy_rows(copy, reading, target, writing, progress)
        copy.path.unlink()
        note_postgresql(new)


def _move_in(new: Path, folder: Path) -> None:
    """The catalogue last, so that it never names a file that is not there."""
    for path in sorted(new.iterdir(), key=lambda path: path.name.startswith("catalog.")):
        path.rename(folder / path.name)
    sync(folder)
