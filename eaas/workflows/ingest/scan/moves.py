"""Moves: a file that left, and files with its checksum that have arrived since.

They are worked out from the records each time, so none outlasts the files that it speaks of.
"""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import select, update

from eaas.base.errors import Conflict
from eaas.catalog.database import Transaction
from eaas.catalog.tables.scans import ScanFile, ScanFolder, ScanNote
from eaas.workflows.app.installation import Installation
from eaas.workflows.ingest.scan.files import file_at, find_file
from eaas.workflows.ingest.scan.folders import find_folder
from eaas.workflows.ingest.scan.locks import batches, finish_in_thread
from eaas.workflows.ingest.scan.records import FileRecord, Move
from eaas.workflows.ingest.scan.sidecars import refresh_sidecars

MOST_CANDIDATES = 20
_MOVES_AT_ONCE = 100


class _End(NamedTuple):
    scan: int
    path: str
    id: int
    sha256: str


class Pending(NamedTuple):
    move: Move
    found_in: int
    """The latest scan that gave it a candidate."""


async def pending_moves(transaction: Transaction, folder: ScanFolder) -> list[Pending]:
    # All empty files have one checksum, which therefore says nothing.
    ours = (ScanFile.folder_id == folder.id, ScanFile.size > 0)
    end = (ScanFile.path, ScanFile.id, ScanFile.sha256)
    missing = select(ScanFile.sought_from, *end).where(
        *ours, ScanFile.state == "missing", ScanFile.sought_from <= folder.scans
    )
    left = await transaction.execute(missing)
    arrived = await transaction.execute(
        select(ScanFile.arrived_in, *end).where(
            *ours,
            ScanFile.state == "present",
            ScanFile.sha256.in_(missing.with_only_columns(ScanFile.sha256).correlate(None)),
            # Adding zero keeps SQLite to the index of checksums.
            ScanFile.arrived_in + 0 <= folder.scans,
        )
    )
    return await finish_in_thread(_pair, map(_End._make, left), map(_End._make, arrived))


def _pair(left: Iterable[_End], arrived: Iterable[_End]) -> list[Pending]:
    targets: dict[str, list[_End]] = defaultdict(list)
    for end in sorted(arrived):
        targets[end.sha256].append(end)
    sources: dict[str, list[_End]] = defaultdict(list)
    for end in left:
        if end.sha256 in targets and targets[end.sha256][-1].scan >= end.scan:
            sources[end.sha256].append(end)
    found = []
    for sha256, rivals in sources.items():
        same = targets[sha256]
        for source in rivals:
            first = bisect.bisect_left(same, source.scan, key=lambda end: end.scan)
            listed = [end.path for end in same[first : first + MOST_CANDIDATES]]
            fields = {
                "file": source.id,
                "from": source.path,
                "to": listed[0] if len(rivals) == len(listed) == 1 else None,
                "candidates": listed,
                "more_candidates": len(same) - first - len(listed),
            }
            found.append(Pending(Move.model_validate(fields), same[-1].scan))
    return sorted(found, key=lambda pending: pending.move.source)


async def list_moves(installation: Installation, folder_id: str) -> list[Move]:
    async with installation.database.read() as transaction:
        folder = await find_folder(transaction, folder_id)
        return [pending.move for pending in await pending_moves(transaction, folder)]


async def confirm_move(installation: Installation, file_id: int, to: str | None) -> FileRecord:
    """`to` may be any file of the folder, for one that was edited as well as moved."""
    async with installation.database.read() as transaction:
        source = await _missing_file(transaction, file_id)
        folder = await find_folder(transaction, source.folder_id)
        to = to or await _only_candidate(transaction, folder, source)
    async with installation.database.write() as transaction:
        source = await _missing_file(transaction, file_id)
        target = await file_at(transaction, folder.id, to)
        if target.state != "present":
            raise Conflict(f"{to}: not there at the last scan, so nothing can have moved to it")
        await _carry_over(transaction, source, target)
        await transaction.refresh(target, ["notes"])
    await refresh_sidecars(installation, folder, [target.id, source.id])
    return FileRecord.of(target)


async def confirm_clear_moves(installation: Installation, folder_id: str) -> list[Move]:
    """Confirm every move that is not ambiguous."""
    clear = [move for move in await list_moves(installation, folder_id) if move.to]
    confirmed = []
    for moves in batches(clear, _MOVES_AT_ONCE):
        async with installation.database.write() as transaction:
            folder = await find_folder(transaction, folder_id)
            files = await _files_of(transaction, folder, moves)
            for move in moves:
                source, target = files[move.source], files[move.candidates[0]]
                # A scan or a colleague may have come between.
                as_listed = (source.state, target.state) == ("missing", "present")
                if as_listed and source.sha256 == target.sha256 and target.arrived_in:
                    await _carry_over(transaction, source, target)
                    confirmed.append(move)
        await refresh_sidecars(installation, folder, [file.id for file in files.values()])
    return confirmed


async def reject_move(installation: Installation, file_id: int) -> FileRecord:
    """The file counts as removed and keeps its notes. It is still sought among later arrivals."""
    async with installation.database.write() as transaction:
        source = await _missing_file(transaction, file_id)
        source.sought_from = (await find_folder(transaction, source.folder_id)).scans + 1
    return FileRecord.of(source)


async def _missing_file(transaction: Transaction, id: int) -> ScanFile:
    file = await find_file(transaction, id)
    if file.state != "missing":
        raise Conflict(f"{file.path}: it is not missing, so no move of it is waiting")
    return file


async def _only_candidate(transaction: Transaction, folder: ScanFolder, source: ScanFile) -> str:
    for move, _ in await pending_moves(transaction, folder):
        if move.file == source.id:
            if move.to is None:
                raise Conflict(
                    f"{source.path}: several files are identical, so say where this one went: "
                    + ", ".join(move.candidates)
                )
            return move.to
    raise Conflict(f"{source.path}: no new file has its checksum, so say where it went")


async def _files_of(
    transaction: Transaction, folder: ScanFolder, moves: Sequence[Move]
) -> dict[str, ScanFile]:
    paths = [path for move in moves for path in (move.source, move.to)]
    query = select(ScanFile).where(ScanFile.folder_id == folder.id, ScanFile.path.in_(paths))
    return {file.path: file for file in await transaction.scalars(query)}


async def _carry_over(transaction: Transaction, source: ScanFile, target: ScanFile) -> None:
    # The old record stays, emptied, because a scan that is under way may be about to update it.
    target.earlier_paths = [*target.earlier_paths, *source.earlier_paths, source.path]
    target.first_seen = min(source.first_seen, target.first_seen)
    target.arrived_in = None
    if source.artifact_id and target.ingest_due:
        target.artifact_id = source.artifact_id
        target.ingest_due = source.ingest_due or source.sha256 != target.sha256
    source.state, source.earlier_paths = "moved", []
    source.artifact_id, source.ingest_due = None, True
    source.sidecar_due += 1
    target.sidecar_due += 1
    if source.notes:
        await transaction.execute(
            update(ScanNote).where(ScanNote.file_id == source.id).values(file_id=target.id)
        )
