"""Reading new and changed files, and recording them a batch at a time."""

import time
from collections.abc import Generator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import insert, update

from eaas.base.dates import now
from eaas.base.progress import Progress
from eaas.catalog.tables.scans import ScanFile, ScanFolder
from eaas.media.characterise import characterise_files
from eaas.media.characterise.loose import Examiner
from eaas.media.findings import Facts
from eaas.workflows.app.installation import Installation
from eaas.workflows.ingest.scan.compare import Differences, Unread, stamp
from eaas.workflows.ingest.scan.locks import BATCH, finish_in_thread
from eaas.workflows.ingest.scan.names import on_disk
from eaas.workflows.ingest.scan.records import Trouble
from eaas.workflows.ingest.scan.walk import Entry

_SECONDS_BETWEEN_SAVES = 1
_FINE_TICK_NS = 50 * 10**6
_COARSE_TICK_NS = 2 * 10**9 + _FINE_TICK_NS


@dataclass
class _Batch:
    inserts: list[dict[str, Any]] = field(default_factory=list)
    updates: list[dict[str, Any]] = field(default_factory=list)
    size: int = 0


async def read_files(
    installation: Installation, folder: ScanFolder, differences: Differences, progress: Progress
) -> list[Trouble]:
    """Clears the digest of each directory that holds a file to be read again next time."""
    troubles: list[Trouble] = []
    advance = progress("Reading files", len(differences.unread))
    elsewhere = None
    if differences.unread and (cluster := await installation.cluster.get()):
        from eaas.cluster.characterising import ClusterWorker

        elsewhere = ClusterWorker(cluster)
    reading = _read(installation, folder, differences, troubles, elsewhere)
    try:
        while batch := await finish_in_thread(lambda: next(reading, None)):
            async with installation.database.write() as transaction:
                if batch.inserts:
                    await (await transaction.connection()).execute(insert(ScanFile), batch.inserts)
                if batch.updates:
                    await transaction.execute(update(ScanFile), batch.updates)
                    await transaction.execute(
                        update(ScanFile)
                        .where(ScanFile.id.in_([row["id"] for row in batch.updates]))
                        .values(sidecar_due=ScanFile.sidecar_due + 1)
                    )
            advance(batch.size)
    finally:
        await finish_in_thread(reading.close)
    return sorted(troubles, key=lambda trouble: trouble.path)


def _read(
    installation: Installation,
    folder: ScanFolder,
    differences: Differences,
    troubles: list[Trouble],
    elsewhere: Examiner | None,
) -> Generator[_Batch, None, None]:
    root = on_disk(folder.path)
    above = {directory: root / on_disk(directory) for directory in differences.digests}
    files = {above[file.directory] / file.entry[0]: file for file in differences.unread}
    began = time.time_ns()
    batch, saved = _Batch(), time.monotonic()
    for path, facts in characterise_files(list(files), root, installation.sandbox, elsewhere):
        file = files[path]
        if facts.sha256 is None:
            troubles.append(Trouble(path=file.path, cause=facts.problem or "it cannot be read"))
        settled = facts.sha256 is not None and is_settled(file.entry, began, time.time_ns())
        if not settled:
            differences.digests[file.directory] = ""
        row = _row(folder, file, facts) | {"stamp": stamp(file.entry) if settled else ""}
        (batch.updates if file.known else batch.inserts).append(row)
        batch.size += 1
        if batch.size >= BATCH or time.monotonic() - saved > _SECONDS_BETWEEN_SAVES:
            yield batch
            batch, saved = _Batch(), time.monotonic()
    yield batch


def is_settled(entry: Entry, began: int, ended: int) -> bool:
    """Whether a write after the reading began is sure to have given the file other times.

    One within the same tick of the drive's clock is not. FAT's tick is two seconds, exFAT's 10 ms.
    """
    _, _, modified, changed = entry
    tick = _FINE_TICK_NS if changed % 10**7 else _COARSE_TICK_NS
    return not any(began - tick < moment < ended + tick for moment in (modified, changed))


def _row(folder: ScanFolder, file: Unread, facts: Facts) -> dict[str, Any]:
    known = file.known
    stayed = known is not None and known.state in ("present", "excluded")
    row: dict[str, Any] = {"state": "present"}
    if known is None:
        place = {"folder_id": folder.id, "directory": file.directory, "path": file.path}
        row |= place | {"first_seen": now()}
    else:
        row["id"] = known.id
        if stayed and known.sha256 and facts.sha256 is None:
            # What was learnt while it could be read still stands.
            return row
    if known is None or known.sha256 != facts.sha256:
        row |= {"sha256": facts.sha256, "ingest_due": True}
    if not stayed or "sha256" in row:
        row |= {"arrival": "changed" if stayed else "added", "arrived_in": folder.scans + 1}
    return row | {
        "size": file.entry[1],
        "modified": _date(file.entry[2]),
        "facts": facts.model_dump(mode="json", exclude_defaults=True, exclude={"sha256"}),
    }


def _date(nanoseconds: int) -> datetime | None:
    try:
        return datetime.fromtimestamp(nanoseconds / 10**9, UTC)
    except (OverflowError, ValueError, OSError):
        return None
