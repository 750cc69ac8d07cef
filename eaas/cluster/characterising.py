"""Characterising a collection folder's files on the cluster."""

import asyncio
import functools
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path

from eaas.cluster import batch
from eaas.cluster.connection import Cluster
from eaas.media.characterise.job import Job
from eaas.media.characterise.worker import Request, Worker
from eaas.media.findings import Facts


class ClusterWorker:
    """Made on the event loop, and used from any other thread."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._loop = asyncio.get_running_loop()
        self._pending: set[Future[list[Facts]]] = set()

    def submit(self, requests: Sequence[Request]) -> Future[list[Facts]]:
        files = [(Path(job.data), sha256) for job, sha256 in requests]
        running = batch.run(self._cluster, None, _examine, files)
        future = asyncio.run_coroutine_threadsafe(running, self._loop)
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        return future

    def close(self) -> None:
        for future in list(self._pending):
            future.cancel()


def _examine(bench: batch.Bench, files: list[tuple[Path, str]]) -> list[Facts]:
    requests = [Request(Job(str(path)), sha256) for path, sha256 in files]
    return _worker(bench.surroundings, bench.sandbox).submit(requests).result()


_worker = functools.cache(Worker)
