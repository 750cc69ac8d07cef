"""Sidecars: a file's record as JSON beside it, with a seal that shows whether it was edited."""

import contextlib
import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import select, tuple_, update

from eaas.base.errors import Conflict, EaasError
from eaas.base.progress import Progress, unwatched
from eaas.base.text import read_limited
from eaas.catalog.tables.scans import ScanFile, ScanFolder
from eaas.media.scan_sidecars import FORMAT, SUFFIX, UNFINISHED
from eaas.metadata.bag.members import bag_around
from eaas.workflows.app.installation import Installation
from eaas.workflows.ingest.scan.locks import batches, finish_in_thread, folder_lock
from eaas.workflows.ingest.scan.names import on_disk
from eaas.workflows.ingest.scan.records import FileRecord, Trouble

_VERSION = 1
_LARGEST = 64 * 10**6


def write(path: Path, record: FileRecord) -> None:
    document = {"format": FORMAT, "version": _VERSION, "file": record.model_dump(mode="json")}
    document["seal"] = _seal(document)
    if _replaceable(path, record) == document:
        return
    # One name for a directory, so that what a killed scan left does not pile up.
    unfinished = path.with_name(f".{record.folder}{UNFINISHED}")
    unfinished.unlink(missing_ok=True)
    try:
        with unfinished.open("x", encoding="utf-8") as file:
            file.write(json.dumps(document, indent=2, ensure_ascii=False) + "\n")
            if record.notes:
                file.flush()
                os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError:
        unfinished.unlink(missing_ok=True)
        raise


def remove(path: Path, record: FileRecord) -> None:
    if _replaceable(path, record):
        path.unlink()


def _replaceable(path: Path, record: FileRecord) -> dict[str, Any] | None:
    """The sidecar that is there, if any. Raises where replacing it would lose something."""
    if not os.path.lexists(path):
        return None
    try:
        document: dict[str, Any] = json.loads(read_limited(path, _LARGEST))
        ours = (document["format"], document["version"]) == (FORMAT, _VERSION)
        sealed = document["seal"] == _seal(document)
        folder, notes = document["file"]["folder"], {n["text"] for n in document["file"]["notes"]}
    except (ValueError, KeyError, TypeError, RecursionError):
        ours = False
    if not ours or path.is_symlink():
        raise Conflict("another file has its name")
    if not sealed:
        raise Conflict("the one that is there was edited by hand")
    if folder != record.folder and notes - {note.text for note in record.notes}:
        raise Conflict("the one that is there holds notes from another catalogue")
    return document


def _seal(document: dict[str, Any]) -> str:
    content = {name: value for name, value in document.items() if name != "seal"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


async def write_sidecars(
    installation: Installation,
    folder: ScanFolder,
    progress: Progress = unwatched,
    only: Sequence[int] | None = None,
) -> list[Trouble]:
    """Write those that are due. The caller holds the folder's lock."""
    if folder.sidecars is None:
        return []
    if not await finish_in_thread(on_disk(folder.sidecars).is_dir):
        return [Trouble(path=folder.sidecars, cause="the folder for sidecars is missing")]
    if only is None:
        due = select(ScanFile.id).where(ScanFile.folder_id == folder.id, ScanFile.sidecar_due > 0)
        async with installation.database.read() as transaction:
            only = list(await transaction.scalars(due))
    advance = progress("Writing sidecars", len(only))
    troubles: list[Trouble] = []
    for ids in batches(only):
        async with installation.database.read() as transaction:
            files = list(await transaction.scalars(select(ScanFile).where(ScanFile.id.in_(ids))))
        done = await finish_in_thread(_write_all, folder, files, troubles)
        async with installation.database.write() as transaction:
            await transaction.execute(
                update(ScanFile)
                .where(ScanFile.id.in_(ids), tuple_(ScanFile.id, ScanFile.sidecar_due).in_(done))
                .values(sidecar_due=0)
            )
        advance(len(ids))
    return troubles


async def refresh_sidecars(
    installation: Installation, folder: ScanFolder, files: Sequence[int]
) -> None:
    """After a curator's change. What cannot be written now is left to the next scan."""
    if folder.sidecars:
        with contextlib.suppress(Conflict):
            async with folder_lock(installation, folder.path, wait=False):
                await write_sidecars(installation, folder, only=files)


def _write_all(
    folder: ScanFolder, files: list[ScanFile], troubles: list[Trouble]
) -> list[tuple[int, int]]:
    done = []
    for file in files:
        try:
            _write(folder, FileRecord.of(file))
        except (EaasError, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            troubles.append(Trouble(path=file.path, cause=f"no sidecar was written: {cause}"))
        else:
            done.append((file.id, file.sidecar_due))
    return done


def _write(folder: ScanFolder, record: FileRecord) -> None:
    path = on_disk(f"{folder.sidecars}/{record.path}{SUFFIX}")
    if record.state == "moved":
        remove(path, record)
    elif folder.sidecars != folder.path:
        path.parent.mkdir(parents=True, exist_ok=True)
        write(path, record)
    elif bag_around(path):
        return  # A file that is in no manifest would make the bag invalid.
    elif record.state == "present":
        # Raises where the drive has gone, whose mount point must stay empty.
        on_disk(f"{folder.path}/{record.path}").lstat()
        write(path, record)
    elif path.exists():
        write(path, record)
