"""Running conversions on the cluster."""

import asyncio
import dataclasses
import functools
from pathlib import Path

from eaas.base.scratch import scratch_folder
from eaas.base.threads import entered_in_thread
from eaas.cluster import batch
from eaas.cluster.connection import Cluster
from eaas.conversion.broker import Outcome, Task, deliver, run_chain
from eaas.conversion.worker import Worker


class ClusterPool:
    def __init__(self, cluster: Cluster, scratch: Path) -> None:
        self.size = batch.AT_ONCE
        self._cluster, self._scratch = cluster, scratch
        self._slots = asyncio.Semaphore(self.size)

    async def run(self, task: Task) -> Outcome:
        sent = dataclasses.replace(task, destination=None)
        async with self._slots, entered_in_thread(scratch_folder(self._scratch)) as inbox:
            wanted = task.destination is not None
            outcome, copy = await batch.run(self._cluster, inbox, _convert, sent, wanted)
            if outcome.report and copy:
                await asyncio.to_thread(deliver, copy, task.destination)
        return outcome

    def close(self) -> None:
        """The cluster's workers are Ray's to end."""


def _convert(bench: batch.Bench, task: Task, wanted: bool) -> tuple[Outcome, Path | None]:
    copy = bench.folder / "copy" if wanted else None
    worker = _worker(bench.sandbox, bench.surroundings / "converting")
    return run_chain(dataclasses.replace(task, destination=copy), worker), copy


_worker = functools.cache(Worker)
