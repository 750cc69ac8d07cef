"""The recorded measurements."""

import time
from collections.abc import Iterable
from typing import Any

from sqlalchemy import insert, select

from eaas.catalog.database import Database
from eaas.catalog.tables.conversions import ConversionMeasurement
from eaas.conversion.broker import Outcome, Task
from eaas.conversion.registry import Chain

REMEMBERED_RUNS = 1000
_SECONDS_BETWEEN_WRITES = 2


def key_of(chain: Chain) -> str:
    return " > ".join(f"{step.converter.id} {step.converter.version}" for step in chain)


def is_complete(run: ConversionMeasurement) -> bool:
    """Whether it worked, and the evaluator had its turn."""
    return run.evaluated and bool(run.measurements.get("stability"))


class History:
    """Rows are written in batches, because a commit takes longer than most conversions."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._unwritten: list[dict[str, Any]] = []
        self._written_at = time.monotonic()

    async def add(self, task: Task, sha256: str | None, outcome: Outcome) -> None:
        self._unwritten.append(
            {
                "source_format": task.original.format.id,
                "source_puid": task.original.puid,
                "source_sha256": sha256,
                "path": key_of(task.chain),
                "evaluated": task.evaluate,
                "measurements": outcome.measurements,
            }
        )
        if time.monotonic() - self._written_at > _SECONDS_BETWEEN_WRITES:
            await self.write()

    async def write(self) -> None:
        rows, self._unwritten, self._written_at = self._unwritten, [], time.monotonic()
        if rows:
            async with self._database.write() as transaction:
                await transaction.execute(insert(ConversionMeasurement), rows)

    async def runs(
        self, format: str, paths: Iterable[str], sha256: str | None = None
    ) -> dict[str, list[ConversionMeasurement]]:
        """The latest of each path, newest first; with `sha256`, only those on that file."""
        await self.write()
        latest = (
            select(ConversionMeasurement)
            .filter_by(source_format=format)
            .order_by(ConversionMeasurement.id.desc())
        )
        if sha256:
            latest = latest.filter_by(source_sha256=sha256)
        async with self._database.read() as transaction:
            return {
                path: list(
                    await transaction.scalars(latest.filter_by(path=path).limit(REMEMBERED_RUNS))
                )
                for path in paths
            }

    async def formats(self) -> dict[str, list[str | None]]:
        """Each source format that has been measured, with the PUIDs of those files."""
        await self.write()
        columns = ConversionMeasurement.source_format, ConversionMeasurement.source_puid
        found: dict[str, list[str | None]] = {}
        async with self._database.read() as transaction:
            rows = await transaction.execute(select(*columns).distinct().order_by(*columns))
            for format, puid in rows:
                found.setdefault(format, []).append(puid)
        return found
