"""Sharing a folder, the database and the event loop with others."""

import asyncio
import contextlib
import hashlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar, TypeVarTuple

from eaas.base.errors import Conflict
from eaas.base.progress import Progress, unwatched
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.locks import if_free, lock_file, when_free

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

BATCH = 500
"""Rows for one transaction."""


def folder_lock(
    installation: Installation, folder: str, *, wait: bool, progress: Progress = unwatched
) -> contextlib.AbstractAsyncContextManager[None]:
    """Be the only one, in any process, who scans this folder."""

    def on_wait() -> None:
        if not wait:
            raise Conflict(f"{folder}: it is being scanned; try again afterwards")
        progress("Waiting for another scan of this folder", None)

    return when_free(_lock(installation, folder), on_wait)


def is_taken(installation: Installation, folder: str) -> bool:
    with if_free(_lock(installation, folder)) as free:
        return not free


def _lock(installation: Installation, folder: str) -> Path:
    return lock_file(installation, f"scan-{hashlib.sha256(folder.encode()).hexdigest()}")


async def finish_in_thread(work: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
    """If cancelled, waits for the thread, so that no work outlasts the lock it was begun under."""
    running = asyncio.get_running_loop().run_in_executor(None, work, *arguments)
    try:
        return await asyncio.shield(running)
    except asyncio.CancelledError:
        await asyncio.gather(running, return_exceptions=True)
        raise


def batches(items: Sequence[T], size: int = BATCH) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))
