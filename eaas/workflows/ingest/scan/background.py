"""Scans that the server runs: at intervals, and when a curator asks."""

import asyncio
import contextlib
import logging
import math
from collections.abc import AsyncIterator
from datetime import datetime

from eaas.base.dates import now
from eaas.base.errors import EaasError
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs import if_free, lock_file
from eaas.workflows.ingest.scan.folders import list_folders, register, resolved
from eaas.workflows.ingest.scan.names import on_disk
from eaas.workflows.ingest.scan.records import FolderRecord, Summary
from eaas.workflows.ingest.scan.run import scan

log = logging.getLogger(__name__)

_LONGEST_SLEEP = 60


class Scanner:
    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self._running: dict[str, asyncio.Task[None]] = {}

    @classmethod
    @contextlib.asynccontextmanager
    async def open(cls, installation: Installation) -> AsyncIterator["Scanner"]:
        for path in installation.settings.scan_folders:
            root = await asyncio.to_thread(resolved, installation.folder / path.expanduser())
            async with installation.database.write() as transaction:
                await register(transaction, root)
        scanner = cls(installation)
        interval = installation.settings.scan_interval
        timers = [asyncio.create_task(scanner._repeat(interval))] if interval else []
        try:
            yield scanner
        finally:
            tasks = [*timers, *scanner._running.values()]
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def start(self, folder: FolderRecord, agent: str, *, ingest: bool) -> asyncio.Task[None]:
        """Begin a scan, unless this server is already running one of the folder."""
        if folder.id not in self._running:
            task = asyncio.create_task(self._scan(folder, agent, ingest))
            task.add_done_callback(lambda _: self._running.pop(folder.id))
            self._running[folder.id] = task
        return self._running[folder.id]

    def status(self, folder: FolderRecord) -> FolderRecord:
        """Counts a scan as running from the moment that it is asked for."""
        return folder.model_copy(update={"scanning": folder.scanning or folder.id in self._running})

    async def _scan(self, folder: FolderRecord, agent: str, ingest: bool) -> None:
        try:
            report = await scan(
                self._installation, on_disk(folder.path), agent=agent, ingest=ingest
            )
        except (EaasError, OSError) as error:
            log.warning("Could not scan %s", error)
        except Exception:
            log.exception("The scan of %s failed", folder.path)
        else:
            if report.added or report.changed or report.moved or report.removed:
                log.info("Scanned %s: %s", folder.path, Summary.of(report))

    async def _repeat(self, interval: float) -> None:
        """Goes by each folder's last scan, so that a restart neither delays nor repeats one."""
        tried: dict[str, datetime] = {}
        ingest = self._installation.settings.scan_ingest
        while True:
            try:
                # Or two servers would both find a folder due, and scan it one after the other.
                with if_free(lock_file(self._installation, "periodic-scans")) as free:
                    while free and (folder := await self._next_due(tried, interval)):
                        tried[folder.id] = now()
                        await self.start(folder, "periodic scan", ingest=ingest)
            except (EaasError, OSError) as error:
                log.warning("Could not list the folders to scan: %s", error)
            await asyncio.sleep(min(interval, _LONGEST_SLEEP))

    async def _next_due(self, tried: dict[str, datetime], interval: float) -> FolderRecord | None:
        """The one that has waited longest."""

        def waited(folder: FolderRecord) -> float:
            times = [time for time in (folder.scanned_at, tried.get(folder.id)) if time]
            return (now() - max(times)).total_seconds() if times else math.inf

        folders = await list_folders(self._installation)
        due = [folder for folder in folders if not folder.scanning and waited(folder) >= interval]
        return max(due, key=waited, default=None)
